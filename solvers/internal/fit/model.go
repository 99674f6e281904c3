// Package fit bounds sums of squares in which most parameters enter linearly. For given values of the others the best
// linear ones follow from a projection (variable projection; Golub and Pereyra 1973). So the search needs to split only the few
// nonlinear parameters, and the linear ones need no bounds.
package fit

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

const maxLinear, maxNonlinear, maxNodes = 12, 4, 20_000

// model is an objective constant + Σ weightᵢ·(Σⱼ Aᵢⱼ(p)·xⱼ + Aᵢₖ(p))², for k linear parameters x and the nonlinear p.
type model struct {
	graph    expr.Graph
	constant float64
	// scales are the roots of the weights, and entries the matrix A by rows.
	scales  []interval.Interval
	entries []expr.ID
	// linear and nonlinear list the parameters among the variables.
	linear, nonlinear []int
}

// newModel gives nil unless the objective of m is such a sum.
func newModel(m *expr.Model) *model {
	objective := m.Objectives[0].Body
	if m.Op(objective) != expr.OpSum || m.Len() > maxNodes {
		return nil
	}
	f := &model{constant: m.Param(objective)}
	var residuals []expr.ID
	for k, square := range m.Args(objective) {
		weight := m.Coefs(objective)[k]
		if weight <= 0 || m.Op(square) != expr.OpPow || m.Param(square) != 2 {
			return nil
		}
		residuals, f.scales = append(residuals, m.Args(square)[0]), append(f.scales, interval.Point(weight).Sqrt())
	}
	residuals = f.graph.Import(&m.Graph, residuals, f.definitions(m, residuals))
	nodes := f.graph.Reachable(residuals...)
	slices.Sort(nodes)
	if !f.classify(nodes) || len(residuals) <= len(f.linear)+len(f.nonlinear) {
		return nil
	}
	f.separate(nodes, residuals)
	return f
}

// definitions replaces a variable of the residuals by what an equation makes it, if no other constraint has it.
// Many modellers give each prediction or residual a variable.
func (f *model) definitions(m *expr.Model, residuals []expr.ID) func(j int) expr.ID {
	uses, inResidual := make([]int, m.Len()), make([]bool, m.Len())
	for _, id := range m.Reachable(residuals...) {
		inResidual[id] = true
	}
	for id := range expr.ID(m.Len()) {
		for _, arg := range m.Args(id) {
			if !inResidual[id] && id != m.Objectives[0].Body && (m.Op(id) != expr.OpPow || !slices.Contains(residuals, arg)) {
				uses[arg]++
			}
		}
	}
	defined := map[int]expr.ID{}
	for _, c := range m.Constraints {
		k := slices.IndexFunc(m.Args(c.Body), func(id expr.ID) bool { return m.Op(id) == expr.OpVar && inResidual[id] && uses[id] == 1 })
		if k < 0 || c.Lower != c.Upper || m.Op(c.Body) != expr.OpSum {
			continue
		}
		x := m.Args(c.Body)[k]
		if slices.Contains(m.Reachable(slices.Delete(slices.Clone(m.Args(c.Body)), k, k+1)...), x) {
			continue
		}
		j := m.VarIndex(x)
		rest := f.graph.Import(&m.Graph, []expr.ID{c.Body}, func(other int) expr.ID {
			if other == j {
				return f.graph.Const(0)
			}
			return f.graph.Var(other)
		})[0]
		defined[j] = f.graph.Div(f.graph.Sub(f.graph.Const(c.Lower), rest), f.graph.Const(m.Coefs(c.Body)[k]))
	}
	return func(j int) expr.ID {
		if definition, found := defined[j]; found {
			return definition
		}
		return f.graph.Var(j)
	}
}

// classify makes one variable after the other a linear parameter, if the residuals stay affine in those.
func (f *model) classify(nodes []expr.ID) bool {
	for _, id := range nodes {
		if f.graph.Op(id) != expr.OpVar {
			continue
		}
		j := f.graph.VarIndex(id)
		if f.linear = append(f.linear, j); !f.isAffine(nodes) {
			f.linear, f.nonlinear = f.linear[:len(f.linear)-1], append(f.nonlinear, j)
		}
		if len(f.linear) > maxLinear || len(f.nonlinear) > maxNonlinear {
			return false
		}
	}
	return len(f.linear) > 0 && len(f.nonlinear) > 0
}

func (f *model) isAffine(nodes []expr.ID) bool {
	g, varies := &f.graph, make([]bool, f.graph.Len())
	for _, id := range nodes {
		args := g.Args(id)
		varies[id] = slices.ContainsFunc(args, func(arg expr.ID) bool { return varies[arg] })
		switch op := g.Op(id); {
		case op == expr.OpVar:
			varies[id] = slices.Contains(f.linear, g.VarIndex(id))
		case !varies[id], op == expr.OpSum, op == expr.OpMul && varies[args[0]] != varies[args[1]], op == expr.OpDiv && !varies[args[1]]:
		default:
			return false
		}
	}
	return true
}

// separate builds the entries: for each node, the coefficient of each linear parameter, and last its value where those are 0.
func (f *model) separate(nodes, residuals []expr.ID) {
	g, k := &f.graph, len(f.linear)
	zero, parts := g.Const(0), map[expr.ID][]expr.ID{}
	varies := func(id expr.ID) bool {
		return slices.ContainsFunc(parts[id][:k], func(part expr.ID) bool { return part != zero })
	}
	for _, id := range nodes {
		op, args := g.Op(id), slices.Clone(g.Args(id))
		parts[id] = append(slices.Repeat([]expr.ID{zero}, k), id)
		if op == expr.OpVar && slices.Contains(f.linear, g.VarIndex(id)) {
			parts[id][slices.Index(f.linear, g.VarIndex(id))], parts[id][k] = g.Const(1), zero
		}
		if !slices.ContainsFunc(args, varies) {
			continue
		}
		if op == expr.OpMul && varies(args[1]) {
			args[0], args[1] = args[1], args[0]
		}
		for j := range k + 1 {
			switch part := parts[args[0]][j]; {
			case op == expr.OpSum:
				parts[id][j] = f.partOfSum(id, j == k, func(arg expr.ID) expr.ID { return parts[arg][j] })
			case part == zero:
				parts[id][j] = zero
			default:
				parts[id][j] = g.Apply(op, part, args[1])
			}
		}
	}
	for _, residual := range residuals {
		f.entries = append(f.entries, parts[residual]...)
	}
}

func (f *model) partOfSum(sum expr.ID, withConstant bool, part func(expr.ID) expr.ID) expr.ID {
	var terms []expr.Term
	for k, arg := range f.graph.Args(sum) {
		terms = append(terms, expr.Term{Coef: f.graph.Coefs(sum)[k], Node: part(arg)})
	}
	if withConstant {
		return f.graph.Linear(f.graph.Param(sum), terms...)
	}
	return f.graph.Linear(0, terms...)
}
