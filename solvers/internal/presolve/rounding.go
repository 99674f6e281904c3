package presolve

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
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

// isRoot reports whether a function is 0 at v but for rounding. As a coefficient, what is left of it would fix a variable.
func isRoot(rule operator.Unary, p, v float64) bool {
	const noise = 1e-12
	near := interval.Interval{Lo: 1 - roundoff, Hi: 1 + roundoff}.Scale(v)
	return math.Abs(rule.Value(v, p)) < noise && rule.Defined(near, p) &&
		rule.Value(near.Lo, p)*rule.Value(near.Hi, p) < 0
}

// allowForCancellation widens a row whose body has a coefficient that is little more than rounding. Dividing by that would
// magnify the rounding of the row's constant too, and 5e-16·x ≤ 0 would fix a variable that the model leaves free.
func allowForCancellation(row *expr.Constraint, body form) {
	const share, most = 1e-10, 1e-8 // far above the rounding, and far below the tolerance for a constraint
	if body.cancelled > 0 {
		slack := min(share*(body.cancelled+math.Abs(body.constant)), most)
		row.Lower, row.Upper = interval.SubDown(row.Lower, slack), interval.AddUp(row.Upper, slack)
	}
}
