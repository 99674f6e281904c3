package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() { table[IsZero] = entry{name: "iszero", whole: true, unary: zeroTest{}} }

type zeroTest struct{ total }

// withoutZero moves an end of x off 0.
func withoutZero(x span) span {
	if x.Lo == 0 {
		x.Lo = interval.NextUp(0)
	}
	if x.Hi == 0 {
		x.Hi = interval.NextDown(0)
	}
	return x.Intersect(reals)
}

func (zeroTest) Value(x, _ float64) float64 { return 1 - math.Abs(sign(x)) }

func (zeroTest) Derivatives(_, _ float64) (first, second float64) { return 0, 0 }

func (zeroTest) Range(x span, _ float64) span {
	switch {
	case x.IsEmpty():
		return interval.Empty()
	case isZero(x):
		return interval.Point(1)
	case x.Contains(0):
		return between(0, 1)
	}
	return span{}
}

func (zeroTest) Preimage(y, x span, _ float64) span {
	points := interval.Empty()
	if y.Contains(0) {
		points = withoutZero(x)
	}
	if y.Contains(1) {
		points = points.Hull(x.Intersect(span{}))
	}
	return points
}

func (z zeroTest) DerivativeRanges(x span, p float64) (first, second span, ok bool) {
	return span{}, span{}, z.Range(x, p).IsPoint()
}

func (z zeroTest) Shape(x span, p float64) (Curvature, Monotonicity) {
	if z.Range(x, p).IsPoint() {
		return Affine, Increasing | Decreasing
	}
	return 0, monotonicityOf(x.Neg())
}

func (z zeroTest) Estimate(x span, _ float64, side Side, p float64) (Line, bool) {
	if side == Over && (x.Lo == 0) != (x.Hi == 0) && x.Mag() > tiny {
		fall := interval.DivDown(1, x.Mag())
		return side.line(math.Copysign(fall, x.Lo+x.Hi), -1)
	}
	return side.level(z.Range(x, p))
}

func (zeroTest) Break(x span, at, _ float64) (Split, bool) {
	switch {
	case !x.Contains(0) || x.IsPoint():
		return Split{}, false
	case x.Hi == 0 || x.Lo < 0 && at < 0:
		return splitBelow(0), true
	}
	return splitAbove(0), true
}
