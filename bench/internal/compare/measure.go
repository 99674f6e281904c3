package compare

import (
	"math"

	"github.com/sunder-solver/sunder/bench/internal/judge"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

// ChargedTime is the time of a solved run, and the limit for any other.
func ChargedTime(r *result.Record) float64 {
	if r.Verdict == result.Solved {
		return min(r.Seconds, r.Settings.TimeLimit)
	}
	return r.Settings.TimeLimit
}

// distance is |a − b| / max(|a|, |b|), at most 1.
func distance(a, b float64) float64 {
	if a == b {
		return 0
	}
	return min(1, math.Abs(a-b)/max(math.Abs(a), math.Abs(b)))
}

// RemainingGap is the distance between objective and bound: 0 if solved, and 1 if either is
// missing or not to be trusted.
func RemainingGap(r *result.Record) float64 {
	switch {
	case r.Verdict == result.Solved:
		return 0
	case r.Verdict != result.Open || r.Objective == nil || r.Bound == nil:
		return 1
	}
	return distance(*r.Objective, *r.Bound)
}

// HasPoint reports whether the run ended with a point that stood its check.
func HasPoint(r *result.Record) bool { return r.Trusted() && r.Objective != nil }

// HasGoodPoint reports whether the run's point is within 1% of the best known, or within 1e-4 of it.
func (in Instance) HasGoodPoint(r *result.Record) bool {
	const tolerance = 0.01
	return HasPoint(r) && in.Best != nil && in.Sense*(*r.Objective-*in.Best) <= tolerance*max(tolerance, math.Abs(*in.Best))
}

// PrimalIntegral is the integral, up to the time limit, of the distance between the run's best
// point so far and the best known (Berthold 2013, "Measuring the impact of primal heuristics").
// It is NaN if no point is known, or the instance has no optimum.
func (in Instance) PrimalIntegral(r *result.Record) float64 {
	limit := r.Settings.TimeLimit
	if in.Best == nil || r.Reference != nil && (r.Reference.Infeasible || r.Reference.Unbounded) {
		return math.NaN()
	}
	if !HasPoint(r) {
		return limit
	}
	area, clock, gap := 0.0, 0.0, 1.0
	step := func(seconds, objective float64) {
		seconds = min(max(seconds, clock), limit)
		area, clock = area+gap*(seconds-clock), seconds
		if in.Sense*(objective-*in.Best) <= judge.Slack(*in.Best, r.Settings.Gap) {
			objective = *in.Best // or a point within tolerance of an optimum of 0 would count as none
		}
		gap = min(gap, distance(objective, *in.Best))
	}
	for _, point := range r.Incumbents {
		// Only the final point was checked, so no earlier one gets more credit.
		step(min(point.Seconds, r.Seconds), in.Sense*max(in.Sense*point.Objective, in.Sense**r.Objective))
	}
	step(r.Seconds, *r.Objective)
	return area + gap*(limit-clock)
}

// GapClosed is the share of base's distance from its bound to the best known point that r has
// closed, or minus the share of r's that base has, so from -1 to 1 (Müller et al. 2022, "On generalized
// surrogate duality in mixed-integer nonlinear programming"). It is NaN if both solved the instance.
func (in Instance) GapClosed(r, base *result.Record) float64 {
	if in.Best == nil || r.Verdict == result.Solved && base.Verdict == result.Solved {
		return math.NaN()
	}
	left, was := in.dualGap(r), in.dualGap(base)
	switch {
	case left == was:
		return 0
	case left < was:
		return 1 - left/was
	}
	return was/left - 1
}

func (in Instance) dualGap(r *result.Record) float64 {
	switch {
	case r.Verdict == result.Solved:
		return 0
	case r.Verdict != result.Open || r.Bound == nil || in.Best == nil:
		return math.Inf(1)
	}
	return max(0, in.Sense*(*in.Best-*r.Bound))
}

// mean averages the values that are not NaN, and is NaN if there are none.
func mean(values []float64) float64 {
	sum, n := 0.0, 0.0
	for _, v := range values {
		if !math.IsNaN(v) {
			sum, n = sum+v, n+1
		}
	}
	return sum / n
}

// shiftedGeometricMean is exp(mean log(v + shift)) − shift. The shift keeps tiny values from dominating.
func shiftedGeometricMean(values []float64, shift float64) float64 {
	logs := make([]float64, len(values))
	for k, v := range values {
		logs[k] = math.Log1p(v / shift)
	}
	return shift * math.Expm1(mean(logs))
}
