package judge

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
)

// Point evaluates x in the model, and enters its objective and worst violation in the claim.
func Point(claim *result.Claim, m *expr.Model, x []float64) {
	checker := expr.NewChecker(m)
	objective, violations := checker.Check(x)
	claim.Objective = &objective
	values := m.Eval(x, nil)
	for _, v := range violations {
		amount := v.Amount
		if !math.IsInf(amount, 0) {
			amount /= scale(m, x, values, v)
		}
		if amount > claim.Violation {
			claim.Violation = amount
			if amount > feasibilityTolerance {
				claim.Violated = fmt.Sprintf("%s %s", v.Condition, checker.Name(v))
			}
		}
	}
	claim.Rounded = rounded(m, x)
}

// rounded makes the integers of x whole, and judges that point.
func rounded(m *expr.Model, x []float64) *result.Rounded {
	x = slices.Clone(x)
	for j, v := range m.Variables {
		if v.Integer {
			x[j] = math.Round(x[j])
		}
	}
	objective, violations := expr.NewChecker(m).Check(x)
	values := m.Eval(x, nil)
	for _, v := range violations {
		// A big M would hide just what the solver has gained, so a row with integers is not scaled.
		allowed := feasibilityTolerance
		if v.Condition != expr.Satisfied || !hasIntegers(m, m.Constraints[v.Index].Body) {
			allowed *= scale(m, x, values, v)
		}
		if math.IsInf(v.Amount, 0) || v.Amount > allowed {
			return &result.Rounded{}
		}
	}
	return &result.Rounded{Objective: &objective}
}

func hasIntegers(m *expr.Model, body expr.ID) bool {
	return slices.ContainsFunc(m.Reachable(body), func(id expr.ID) bool { return m.Op(id) == expr.OpVar && m.Variables[m.VarIndex(id)].Integer })
}

// scale is what a violation is relative to: the side that it passes or, in a constraint,
// the largest linear term, where those exceed 1. Solvers measure feasibility on scaled rows.
func scale(m *expr.Model, x, values []float64, v expr.Violation) float64 {
	switch v.Condition {
	case expr.InBounds:
		variable := m.Variables[v.Index]
		return max(1, passedSide(x[v.Index], variable.Lower, variable.Upper))
	case expr.Satisfied:
		row := m.Constraints[v.Index]
		return max(1, passedSide(values[row.Body], row.Lower, row.Upper), largestLinearTerm(m, x, row.Body))
	}
	return 1
}

// passedSide is the magnitude of the end of [lower, upper] that value lies beyond.
func passedSide(value, lower, upper float64) float64 {
	if value < lower {
		return math.Abs(lower)
	}
	return math.Abs(upper)
}

func largestLinearTerm(m *expr.Model, x []float64, body expr.ID) float64 {
	terms, coefs := []expr.ID{body}, []float64{1}
	if m.Op(body) == expr.OpSum {
		terms, coefs = m.Args(body), m.Coefs(body)
	}
	largest := 0.0
	for k, term := range terms {
		if m.Op(term) == expr.OpVar {
			largest = max(largest, math.Abs(coefs[k]*x[m.VarIndex(term)]))
		}
	}
	return largest
}
