package lift

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/univariate"
)

// A composite is an expression in which one node, its stem, occurs several times, and nothing
// else does. As one term it has an exact range and true envelopes, which its parts do not give.
type composite struct {
	stem expr.ID
	rule operator.Unary
}

// Larger expressions are lifted operator by operator.
const maxCompositeSize = 200

// stem is the deepest node of which another is a function alone.
type stem struct {
	node expr.ID
	// repeats says that the stem occurs more than once; size counts nodes, shared ones again.
	repeats bool
	size    int32
}

func findStems(g *expr.Graph) []stem {
	stems := make([]stem, g.Len())
	for id := range expr.ID(g.Len()) {
		stems[id] = stemOf(g, id, stems)
	}
	return stems
}

func stemOf(g *expr.Graph, id expr.ID, stems []stem) stem {
	own, joined := stem{node: id}, stem{node: None, size: 1}
	for _, arg := range g.Args(id) {
		switch s := stems[arg]; {
		case g.Op(arg) == expr.OpConst:
		case joined.node == None:
			joined.node, joined.repeats, joined.size = s.node, s.repeats, joined.size+s.size
		case joined.node == s.node:
			joined.repeats, joined.size = true, joined.size+s.size
		default:
			return own
		}
	}
	if joined.node == None || joined.size > maxCompositeSize || enclose.Jumps(g.Op(id)) {
		return own
	}
	return joined
}

// compileComposite reports whether a node is lifted as one term.
func (b *builder) compileComposite(id expr.ID, stems []stem) bool {
	if _, done := b.composites[id]; done {
		return true
	}
	s := &stems[id]
	domain := b.facts.Range(s.node)
	if !s.repeats || domain.IsEmpty() || b.facts.Binary(s.node) || isQuadraticIn(&b.model.Graph, id, s.node) && domain.IsBounded() {
		return false
	}
	b.surveys += b.surveysPerComposite
	rule, ok := univariate.CompileWithin(&b.model.Graph, id, s.node, domain, &b.surveys)
	if s.repeats = ok; ok {
		b.composites[id] = composite{s.node, rule}
	}
	return ok
}

// isQuadraticIn reports whether a node is a·x² + b·x + c, whose parts give its envelopes and may be shared.
func isQuadraticIn(g *expr.Graph, id, x expr.ID) bool {
	for _, arg := range g.Args(id) {
		if arg != x && (g.Op(arg) != expr.OpPow || g.Param(arg) != 2 || g.Args(arg)[0] != x) {
			return false
		}
	}
	return g.Op(id) == expr.OpSum
}

// groupUnivariates nests, in each constraint and the objective, the terms that have one stem.
func groupUnivariates(m *expr.Model) *expr.Model {
	m = m.Clone()
	stems, facts := findStems(&m.Graph), enclose.New(m)
	for i := range m.Constraints {
		m.Constraints[i].Body = groupSum(&m.Graph, m.Constraints[i].Body, stems, facts)
	}
	m.Objectives[0].Body = groupSum(&m.Graph, m.Objectives[0].Body, stems, facts)
	return m
}

func groupSum(g *expr.Graph, id expr.ID, stems []stem, facts *enclose.Nodes) expr.ID {
	if g.Op(id) != expr.OpSum || stems[id].node != id || isLinear(g, id) {
		return id
	}
	groups := map[expr.ID][]expr.Term{}
	var order []expr.ID
	for k, arg := range g.Args(id) {
		s := stems[arg].node
		if groups[s] == nil {
			order = append(order, s)
		}
		groups[s] = append(groups[s], expr.Term{Coef: g.Coefs(id)[k], Node: arg})
	}
	var terms []expr.Term
	for _, s := range order {
		if group := groups[s]; worthGrouping(group, s, facts) {
			terms = append(terms, expr.Term{Coef: 1, Node: g.Linear(0, group...)})
		} else {
			terms = append(terms, group...)
		}
	}
	return g.Linear(g.Param(id), terms...)
}

// worthGrouping: a linear term does not change an envelope, and matters only to an unbounded range.
func worthGrouping(group []expr.Term, s expr.ID, facts *enclose.Nodes) bool {
	hasLinearTerm := len(group) == 2 && (group[0].Node == s || group[1].Node == s)
	return len(group) > 1 && !facts.Binary(s) && (!hasLinearTerm || !facts.Range(s).IsBounded())
}

func isLinear(g *expr.Graph, sum expr.ID) bool {
	for _, arg := range g.Args(sum) {
		if g.Op(arg) != expr.OpVar {
			return false
		}
	}
	return true
}
