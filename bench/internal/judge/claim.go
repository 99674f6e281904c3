// Package judge checks a solver's point against the model, and its claim against what is known.
package judge

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/minlplib"
)

const (
	feasibilityTolerance = 1e-5
	// referenceTolerance allows for the rounding of reference values, and the tolerances behind them.
	referenceTolerance = 1e-4
	// superoptimalGap is how far a point that is feasible within tolerance may pass a proven bound.
	superoptimalGap = 1e-2
)

// Slack is how far from value another may be and still agree with it within a relative gap.
func Slack(value, gap float64) float64 { return (gap + referenceTolerance) * max(1, math.Abs(value)) }

// Claim gives the verdict on a record's claim, and the reason for one that is Wrong.
// Without a reference, only the point and the claim's own gap can be checked.
func Claim(r *result.Record) (result.Verdict, string) {
	if r.Verdict == result.Unsupported {
		return r.Verdict, r.Reason
	}
	if r.Status == result.Error {
		return result.Failed, r.Reason
	}
	c := claim{r.Claim, r.Model.Sense(), r.Settings.Gap, minlplib.Reference{}}
	if r.Reference != nil {
		c.known = *r.Reference
	}
	if flaw := c.flaw(); flaw != "" {
		return result.Wrong, flaw
	}
	if r.Status == result.Limit {
		return result.Open, ""
	}
	return result.Solved, ""
}

type claim struct {
	result.Claim
	sense, gap float64
	known      minlplib.Reference
}

// exceeds reports whether a is worse than b, both being present, by more than the slack of the given one.
func (c claim) exceeds(a, b, anchor *float64, gap float64) bool {
	return a != nil && b != nil && c.sense*(*a-*b) > Slack(*anchor, gap)
}

func (c claim) flaw() string {
	if c.Status == result.Infeasible || c.Status == result.Unbounded {
		confirmed := c.known.Infeasible && c.Status == result.Infeasible || c.known.Unbounded && c.Status == result.Unbounded
		if confirmed || c.known == (minlplib.Reference{}) {
			return ""
		}
		return fmt.Sprintf("claims %s; known: %v", c.Status, c.known)
	}
	best, proven := c.known.Primal, c.known.Dual
	switch {
	case c.Violation > feasibilityTolerance:
		return fmt.Sprintf("the point violates %s by %.3g", c.Violated, c.Violation)
	case c.exceeds(c.Bound, best, best, 0):
		return fmt.Sprintf("the bound %.9g cuts off the known point %.9g", *c.Bound, *best)
	case c.exceeds(proven, c.Objective, proven, superoptimalGap):
		return fmt.Sprintf("the objective %.9g passes the proven bound %.9g", *c.Objective, *proven)
	case c.Status == result.Optimal:
		return c.flawOfOptimum()
	}
	return ""
}

func (c claim) flawOfOptimum() string {
	switch best := c.known.Primal; {
	case c.Objective == nil:
		return "claims optimal without a point"
	case c.Bound == nil:
		return "claims optimal without a bound (see --allow-missing-bound)"
	case c.known.Infeasible || c.known.Unbounded:
		return fmt.Sprintf("claims optimal; known: %v", c.known)
	case c.exceeds(c.Objective, c.Bound, c.Objective, c.gap):
		return fmt.Sprintf("claims optimal with objective %.9g and bound %.9g", *c.Objective, *c.Bound)
	case c.exceeds(c.Objective, best, best, c.gap):
		return fmt.Sprintf("claims optimal at %.9g; known: %v", *c.Objective, c.known)
	}
	return ""
}
