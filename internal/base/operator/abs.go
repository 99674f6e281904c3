package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() { table[Abs] = entry{name: "abs", unary: absolute{}} }

// total gives the domain of a function that is defined everywhere.
type total struct{}

func (total) Defined(span, float64) bool { return true }

type absolute struct{ total }

// withMagnitude encloses the points of x whose magnitude lies in size.
func withMagnitude(size, x span) span {
	size = size.Intersect(nonnegative)
	return x.Intersect(size).Hull(x.Intersect(size.Neg()))
}

// shareAbove is the slope of the secant of max(t, level) over x, or its limit.
func shareAbove(x span, level float64) float64 {
	switch {
	case x.Hi <= level:
		return 0
	case x.Lo >= level || x.Hi == inf:
		return 1
	}
	return (x.Hi/2 - level/2) / max(x.Hi/2-x.Lo/2, math.SmallestNonzeroFloat64)
}

func (absolute) Value(x, _ float64) float64 { return math.Abs(x) }

func (absolute) Derivatives(x, _ float64) (first, second float64) {
	return math.Copysign(1, plusZero(x)), 0
}

func (absolute) Range(x span, _ float64) span { return x.Abs() }

func (absolute) Preimage(y, x span, _ float64) span { return withMagnitude(y, x) }

func (absolute) DerivativeRanges(x span, _ float64) (first, second span, ok bool) {
	if straddlesZero(x) {
		return unit, reals, false
	}
	return interval.Point(math.Copysign(1, plusZero(x.Lo))), span{}, true
}

func (absolute) Shape(x span, _ float64) (Curvature, Monotonicity) {
	if straddlesZero(x) {
		return Convex, 0
	}
	return Affine, monotonicityOf(x)
}

func (absolute) Estimate(x span, at float64, side Side, _ float64) (Line, bool) {
	slope := 2*shareAbove(x, 0) - 1
	switch {
	case !straddlesZero(x):
		return Line{Slope: slope}, true
	case side == Under:
		return Line{Slope: math.Copysign(1, plusZero(at))}, true
	}
	// |x| − slope·x is (1 − slope)·x on the right and (1 + slope)·|x| on the left.
	excess := max(interval.MulUp(interval.SubUp(1, slope), x.Hi), interval.MulUp(interval.AddUp(1, slope), -x.Lo))
	return side.line(-slope, -excess)
}

func (absolute) Break(x span, _, _ float64) (Split, bool) { return breakAtZero(x) }
