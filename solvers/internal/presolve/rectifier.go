package presolve

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// recognizeRectifiers rewrites x·y ≤ 0, for nonnegative x and y with a·x − b·y = u in an equation, as a·x = max(u, 0).
// That is how a neural network's ReLU is written as a complementarity. Bounds on u then pass to x and y, layer by layer,
// the relaxation is the convex hull of the graph, and one branching settles it.
func (s *state) recognizeRectifiers() (changed bool) {
	m := s.model
	var equations map[expr.ID][]int // by variable
	for i := range m.Constraints {
		x, y, ok := s.complementaryPair(&m.Constraints[i])
		if !ok {
			continue
		}
		if equations == nil {
			equations = linearEquations(m)
		}
		for _, e := range equations[y] {
			equation := &m.Constraints[e]
			f := formOf(&m.Graph, equation.Body)
			a, b := f.coefOf(x), f.coefOf(y)
			if a*b >= 0 || len(equations[x]) > 1 && len(equations[y]) > 1 {
				continue
			}
			f.terms = slices.DeleteFunc(f.terms, func(t expr.Term) bool { return t.Node == x || t.Node == y })
			var u form // the value of x where y is 0
			f.constant -= equation.Lower
			u.add(-1/a, f)
			c := &m.Constraints[i]
			c.Lower, c.Body, c.Upper, changed = 0, m.Sub(x, m.Apply(expr.OpMax, u.node(&m.Graph), m.Const(0))), 0, true
			break
		}
	}
	return changed
}

// complementaryPair recognises a constraint that makes one of two nonnegative variables 0, where not both have upper bounds.
func (s *state) complementaryPair(c *expr.Constraint) (x, y expr.ID, ok bool) {
	m := s.model
	if len(m.Args(c.Body)) > 2 {
		return 0, 0, false
	}
	f := formOf(&m.Graph, c.Body)
	if len(f.terms) != 1 || m.Op(f.terms[0].Node) != expr.OpMul || c.Lower > f.constant || c.Upper < f.constant {
		return 0, 0, false
	}
	args := m.Args(f.terms[0].Node)
	ok = f.terms[0].Coef > 0 && c.Upper == f.constant || f.terms[0].Coef < 0 && c.Lower == f.constant
	unbounded := false
	for _, arg := range args {
		ok = ok && m.Op(arg) == expr.OpVar && m.Variables[m.VarIndex(arg)].Lower == 0
		unbounded = unbounded || ok && m.Variables[m.VarIndex(arg)].Upper == infinity
	}
	return args[0], args[1], ok && unbounded
}

func linearEquations(m *expr.Model) map[expr.ID][]int {
	equations := map[expr.ID][]int{}
	for i, c := range m.Constraints {
		if c.Lower == c.Upper && m.Op(c.Body) == expr.OpSum && !slices.ContainsFunc(m.Args(c.Body), func(id expr.ID) bool { return m.Op(id) != expr.OpVar }) {
			for _, x := range m.Args(c.Body) {
				equations[x] = append(equations[x], i)
			}
		}
	}
	return equations
}

func (f form) coefOf(id expr.ID) float64 {
	if k := slices.IndexFunc(f.terms, func(t expr.Term) bool { return t.Node == id }); k >= 0 {
		return f.terms[k].Coef
	}
	return 0
}
