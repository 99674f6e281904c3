package presolve

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// The simplifier's algebra rounds: (x/5)³ is 1 at x = 5, but 0.2³·x³ is more. That must not decide
// whether acos of it is defined, or whether its logarithm is 0.

// ontoDomain moves an operand that misses a function's domain by rounding alone onto its edge, which is a whole number.
func (s *simplifier) ontoDomain(rule operator.Unary, p float64, a form) form {
	if rule.Defined(interval.Entire(), p) {
		return a
	}
	span := s.facts.Range(s.node(a))
	if span.IsEmpty() || !rule.Range(span, p).IsEmpty() {
		return a
	}
	for _, end := range []float64{span.Lo, span.Hi} {
		if edge := math.Round(end); math.Abs(end-edge) <= roundoff && rule.Defined(interval.Point(edge), p) {
			a.constant += edge - end
			break
		}
	}
	return a
}

// nearEdges marks the nodes below an operand that may reach the edge of a domain where rounding could take it past, as the
// operand of √(c − x) does. If a variable there is replaced by a multiple of an integer, nothing is left to make up for that.
func nearEdges(m *expr.Model, facts *enclose.Nodes) []bool {
	near := make([]bool, m.Len())
	for id := expr.ID(m.Len()) - 1; id >= 0; id-- {
		args, rule := m.Args(id), operator.UnaryRule(m.Op(id))
		for edge := -1.0; edge <= 1 && rule != nil; edge++ {
			around := interval.Interval{Lo: edge - num.Touching, Hi: edge + num.Touching}
			isEdge := rule.Defined(interval.Point(edge), m.Param(id)) && !rule.Defined(around, m.Param(id))
			if isEdge && (edge != 0 || m.Op(args[0]) == expr.OpSum) && !facts.Range(args[0]).Intersect(around).IsEmpty() {
				near[id] = true
			}
		}
		for _, arg := range args {
			near[arg] = near[arg] || near[id]
		}
	}
	return near
}

// MissesDomainByRounding reports whether some function of a model is undefined at x only because its operand is just past an edge.
func MissesDomainByRounding(m *expr.Model, x []float64) bool {
	values := m.Eval(x, nil)
	for id, value := range values {
		if rule := operator.UnaryRule(m.Op(expr.ID(id))); rule != nil && math.IsNaN(value) {
			operand := values[m.Args(expr.ID(id))[0]]
			if edge := math.Round(operand); math.Abs(operand-edge) <= num.Touching && rule.Defined(interval.Point(edge), m.Param(expr.ID(id))) {
				return true
			}
		}
	}
	return false
}

// isRoot reports whether a function is 0 at v but for rounding. As a coefficient, what is left of it would fix a variable.
func isRoot(rule operator.Unary, p, v float64) bool {
	const noise = 1e-12
	near := interval.Interval{Lo: 1 - roundoff, Hi: 1 + roundoff}.Scale(v)
	return math.Abs(rule.Value(v, p)) < noise && rule.Defined(near, p) &&
		rule.Value(near.Lo, p)*rule.Value(near.Hi, p) < 0
}

// allowForCancellation widens a row whose body has a coefficient that may be little more than rounding.
// So may a body that is only a constant.
func allowForCancellation(row *expr.Constraint, body form) {
	if body.cancelled || body.isConstant() {
		row.Lower, row.Upper = row.Lower-enclose.CancellationSlack, row.Upper+enclose.CancellationSlack
	}
}
