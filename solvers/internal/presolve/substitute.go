package presolve

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Substitution must not magnify the tolerance of a constraint by more than this.
const maxPivotRatio = 1e3

// substituter picks variables that a constraint defines in terms of others.
type substituter struct {
	*state
	uses    []occurrence
	gone    []bool         // eliminated
	busy    []bool         // eliminated, or needed by an eliminated variable
	cleared []bool         // by node: all variables below it are busy, and none is gone
	facts   *enclose.Nodes // nil until it is needed
	near    []bool         // by node, as nearEdges gives it; nil until it is needed
	scanned int            // terms looked at for implied bounds
	defined []int
	images  []expr.ID
}

// substitute eliminates the variables that appear, linearly, in one constraint only (an
// objective variable, a slack), and one variable of each equation between two.
func (s *state) substitute() bool {
	u := substituter{state: s, uses: occurrences(s.model), busy: make([]bool, len(s.model.Variables)), gone: make([]bool, len(s.model.Variables))}
	u.cleared = make([]bool, s.model.Len())
	for i := range s.model.Constraints {
		row := &s.model.Constraints[i]
		body := formOf(&s.model.Graph, row.Body)
		if k, side, ok := u.findSingleton(row, body); ok {
			u.eliminate(row, body, k, side)
		} else if k, ok := u.findDoubleton(row, body); ok {
			u.eliminate(row, body, k, row.Lower)
		}
	}
	if len(u.defined) > 0 {
		u.apply()
	}
	return len(u.defined) > 0
}

// findSingleton gives the term of a variable that the row alone determines, and the side that holds.
func (u *substituter) findSingleton(row *expr.Constraint, body form) (term int, side float64, ok bool) {
	for k, t := range body.terms {
		j, isVariable := u.variable(t)
		if use := u.uses; !isVariable || u.busy[j] || use[j].rows != 1 || use[j].nonlinear || u.model.Variables[j].Integer {
			continue
		}
		if math.Abs(t.Coef) > maxPivotRatio || math.Abs(t.Coef) < 1/maxPivotRatio {
			continue
		}
		// The objective pushes an unbounded variable against the row's side.
		cost, stated := u.uses[j].cost, u.stated[j]
		pushed := cost > 0 && stated.Lo == -infinity || cost < 0 && stated.Hi == infinity || u.rowStopsFirst(row, body, k)
		// Without a cost, a variable that can go any distance away from a side makes that side hold.
		switch {
		case cost == 0 && row.Lower == -infinity && row.Upper < infinity && stated.Scale(t.Coef).Lo == -infinity:
			return k, row.Upper, true
		case cost == 0 && row.Upper == infinity && row.Lower > -infinity && stated.Scale(t.Coef).Hi == infinity:
			return k, row.Lower, true
		case row.Lower == row.Upper, pushed && cost*t.Coef > 0 && row.Lower > -infinity:
			return k, row.Lower, true
		case pushed && cost*t.Coef < 0 && row.Upper < infinity:
			return k, row.Upper, true
		}
	}
	return 0, 0, false
}

// rowStopsFirst reports whether the objective pushes a term's variable against the row's side before it can reach its own bound.
// It is then as good as free.
func (u *substituter) rowStopsFirst(row *expr.Constraint, body form, k int) bool {
	t, j := body.terms[k], u.model.VarIndex(body.terms[k].Node)
	if u.uses[j].cost == 0 || row.Lower == row.Upper || !u.options.Columns || u.scanned > u.model.Len() {
		return false
	}
	if u.scanned += len(body.terms); u.facts == nil {
		u.facts = enclose.New(u.model)
	}
	rest, own := spanOf(u.facts, body).without(u.facts.Range(t.Node).Scale(t.Coef)), u.stated[j].Scale(t.Coef)
	if u.uses[j].cost*t.Coef > 0 {
		return interval.SubDown(row.Lower, rest.Hi) >= own.Lo
	}
	return interval.SubUp(row.Upper, rest.Lo) <= own.Hi
}

// findDoubleton gives the term to eliminate from a linear equation between two variables.
func (u *substituter) findDoubleton(row *expr.Constraint, body form) (term int, ok bool) {
	if row.Lower != row.Upper || len(body.terms) != 2 {
		return 0, false
	}
	best := -1
	for k, t := range body.terms {
		other := body.terms[1-k]
		j, isVariable := u.variable(t)
		i, otherIsVariable := u.variable(other)
		if !isVariable || !otherIsVariable {
			return 0, false
		}
		slope, shift := other.Coef/t.Coef, (row.Lower-body.constant)/t.Coef
		staysWhole := u.model.Variables[i].Integer && enclose.IsWhole(slope) && enclose.IsWhole(shift)
		wellScaled := math.Abs(slope) <= maxPivotRatio && math.Abs(slope) >= 1/maxPivotRatio
		if u.busy[j] || u.uses[j].underJump || !wellScaled || u.model.Variables[j].Integer && !staysWhole || u.leavesNoRoom(j, i) {
			continue
		}
		// A shift inside a product or a power would spoil its shape, and cancel digits.
		if !u.uses[j].nonlinear || best < 0 && (shift == 0 || u.model.Variables[i].Integer) {
			best = k
		}
	}
	return best, best >= 0
}

// leavesNoRoom reports whether an integer would take the place of a continuous variable near the edge of a domain.
func (u *substituter) leavesNoRoom(replaced, other int) bool {
	m := u.model
	if !u.uses[replaced].nonlinear || m.Variables[replaced].Integer || !m.Variables[other].Integer {
		return false
	}
	if u.near == nil {
		u.near = nearEdges(m, enclose.New(m))
	}
	return u.near[m.Var(replaced)]
}

// eliminate solves body = side for its k-th term. The row then holds the variable's stated bounds.
func (u *substituter) eliminate(row *expr.Constraint, body form, k int, side float64) {
	m := u.model
	pivot := body.terms[k]
	j := m.VarIndex(pivot.Node)
	rest := form{constant: (side - body.constant) / pivot.Coef}
	for _, t := range slices.Delete(body.terms, k, k+1) {
		rest.terms = append(rest.terms, expr.Term{Coef: -t.Coef / pivot.Coef, Node: t.Node})
	}
	if !u.reserve(rest) {
		return // a later round can take it
	}
	image := rest.node(&m.Graph)
	stated := u.stated[j]
	if u.uses[j].cost == 0 && row.Lower < row.Upper { // then its bound only moves it further from the side
		row.Body, row.Lower, row.Upper = image, -infinity, infinity
		image = clamp(&m.Graph, image, stated)
	} else {
		row.Body, row.Lower, row.Upper = image, stated.Lo, stated.Hi
	}
	u.busy[j], u.gone[j] = true, true
	u.defined, u.images = append(u.defined, j), append(u.images, image)
}

func clamp(m *expr.Graph, e expr.ID, to interval.Interval) expr.ID {
	if to.Lo > -infinity {
		e = m.Apply(expr.OpMax, e, m.Const(to.Lo))
	}
	if to.Hi < infinity {
		e = m.Apply(expr.OpMin, e, m.Const(to.Hi))
	}
	return e
}

// reserve makes the variables of f busy, unless one is gone. It visits shared nodes once for all rows.
func (u *substituter) reserve(f form) bool {
	m := u.model
	var found []expr.ID
	visit := func(id expr.ID) {
		if !u.cleared[id] {
			u.cleared[id], found = true, append(found, id)
		}
	}
	for _, t := range f.terms {
		visit(t.Node)
	}
	ok := true
	for k := 0; k < len(found) && ok; k++ {
		ok = m.Op(found[k]) != expr.OpVar || !u.gone[m.VarIndex(found[k])]
		for _, arg := range m.Args(found[k]) {
			visit(arg)
		}
	}
	for _, id := range found {
		if u.cleared[id] = ok; ok && m.Op(id) == expr.OpVar {
			u.busy[m.VarIndex(id)] = true
		}
	}
	return ok
}

func variablesOf(m *expr.Model, roots ...expr.ID) []int {
	var variables []int
	for _, id := range m.Reachable(roots...) {
		if m.Op(id) == expr.OpVar {
			variables = append(variables, m.VarIndex(id))
		}
	}
	return variables
}

func (u *substituter) apply() {
	m := u.model
	out := emptyLike(m)
	images := make(map[int]expr.ID, len(u.defined))
	for k, image := range out.Import(&m.Graph, u.images, out.Var) {
		images[u.defined[k]] = image
	}
	setBodies(out, m, out.Import(&m.Graph, lift.Bodies(m), func(j int) expr.ID {
		if image, ok := images[j]; ok {
			return image
		}
		return out.Var(j)
	}))
	step := substitution{variables: u.defined}
	step.images = step.graph.Import(&m.Graph, u.images, step.graph.Var)
	u.steps = append(u.steps, step)
	for _, j := range u.defined {
		u.fix(j, 0)
	}
	u.model = out
}
