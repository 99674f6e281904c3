package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// middle is where to bisect x: at 0 if it can, and by order of magnitude while x spans several.
func middle(x interval.Interval) float64 {
	switch {
	case straddlesZero(x):
		return 0
	case x.Lo < 0:
		return -middle(x.Neg())
	case x.Lo < 1 && x.Hi > 16:
		return 1
	case x.Lo == 0:
		return x.Hi * min(x.Hi, 0.25) / 2
	case x.Hi > math.MaxFloat64:
		return min(x.Lo*max(x.Lo, 16), math.MaxFloat64)
	case x.Hi > 8*x.Lo:
		return math.Sqrt(x.Lo) * math.Sqrt(x.Hi)
	}
	return x.Mid()
}

// interpolate is where the line through (a, atA) and (b, atB) has the value target.
func interpolate(a, b, atA, atB, target float64) float64 {
	return a + (b-a)*((target-atA)/(atB-atA))
}

// solve finds where in x the derivative of the given order, 0 or 1, equals target, by Newton's
// method with bisection as a safeguard. Times sign, that derivative increases on x.
// The result is a finite point of x, and only an approximation.
func (p program) solve(order int, target, sign float64, x interval.Interval, start float64) float64 {
	const maxIterations, tolerance = 100, 1e-9
	t, lastStep := start, inf
	if !finite(t) || !x.Contains(t) {
		t = middle(x)
	}
	for range maxIterations {
		derivatives := p.taylor(t)
		residual := derivatives[order] - target
		switch {
		case residual == 0:
			return t
		case sign*residual < 0 || math.IsNaN(residual) && t < 0: // overflow happens far out
			x.Lo = t
		default:
			x.Hi = t
		}
		next := t - residual/derivatives[order+1]
		step := math.Abs(next - t)
		if step <= tolerance*min(math.Abs(t), x.Hi-x.Lo) && finite(derivatives[order+1]) {
			return x.Clamp(next)
		}
		if !(x.Lo < next && next < x.Hi && step < 0.7*lastStep) {
			if next = middle(x); !(x.Lo < next && next < x.Hi) || math.Abs(next) > horizon {
				return t
			}
			step = math.Abs(next - t)
		}
		t, lastStep = next, step
	}
	return t
}

// retreat walks from t toward limit in growing steps, and gives the first point at which
// proved holds, or else limit. The first step is relative·|t|.
func retreat(t, limit, relative float64, proved func(float64) bool) float64 {
	step := relative * max(math.Abs(t), singularZero)
	for growth := 8.0; step < math.Abs(limit-t); growth *= 2 {
		if at := t + math.Copysign(step, limit-t); finite(at) && math.Abs(at-t) < math.Abs(limit-t) && proved(at) {
			return at
		}
		step *= growth
	}
	return limit
}

// bracketSlope narrows x, on which sign·f is convex, around t. Left of the result sign·f′ is at
// most slope, and right of it at least.
func (p program) bracketSlope(slope, sign float64, x interval.Interval, t float64) interval.Interval {
	const relative = 1e-12
	return interval.Interval{
		Lo: retreat(t, x.Lo, relative, func(at float64) bool { return p.knotAt(at).slope.Scale(sign).Hi <= slope }),
		Hi: retreat(t, x.Hi, relative, func(at float64) bool { return p.knotAt(at).slope.Scale(sign).Lo >= slope }),
	}
}
