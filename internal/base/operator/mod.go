package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() { table[Mod] = entry{name: "mod", binary: remainder{}} }

// remainder is x − k·|y|, where k counts the whole times that |y| goes into x.
type remainder struct{}

// wholeTimes encloses k for a divisor ≥ 0. It is exact wherever k is representable.
func wholeTimes(x, divisor float64) span {
	if x == 0 {
		return span{}
	}
	size := math.Abs(x)
	k := interval.Point(math.Floor(interval.DivDown(size, divisor)))
	if k.Lo >= 1<<53 || size == inf {
		k.Hi = interval.DivUp(size, divisor)
	}
	return signed(x, k)
}

func timesRange(x, y span) span {
	if x.IsEmpty() || y.IsEmpty() || isZero(y) {
		return interval.Empty()
	}
	least, greatest := plusZero(y.Abs().Lo), y.Mag()
	return wholeTimes(x.Lo, least).Hull(wholeTimes(x.Lo, greatest)).
		Hull(wholeTimes(x.Hi, least)).Hull(wholeTimes(x.Hi, greatest))
}

// divisorSign is the factor that turns y into |y|, if y has one sign.
func divisorSign(y span) float64 { return math.Copysign(1, plusZero(y.Lo)) }

func (remainder) Value(x, y float64) float64 { return math.Mod(x, y) }

func (remainder) Derivatives(x, y float64) Partials {
	return Partials{X: 1, Y: -sign(y) * wholeTimes(x, math.Abs(y)).Lo}
}

func (remainder) Defined(_, y span) bool { return !y.Contains(0) }

func (remainder) Range(x, y span) span {
	sawtooth := x.Hull(span{}).Intersect(between(-y.Mag(), y.Mag()))
	return x.Sub(timesRange(x, y).Mul(y.Abs())).Intersect(sawtooth)
}

func (r remainder) Preimage(z, x, y span) (xs, ys span) {
	z = z.Intersect(r.Range(x, y))
	if z.Lo > 0 || z.Hi < 0 {
		x = x.Intersect(z.Mul(between(1, inf)))
	}
	ys = withMagnitude(between(z.Abs().Lo, inf), y)
	k, size := timesRange(x, ys), ys.Abs()
	// The first and the last tooth may be cut off before they reach z.
	k = k.Intersect(wholePart(quotient{}.Range(x.Sub(z), size)))
	xs = x.Intersect(z.Add(k.Mul(size)))
	return box(xs, withMagnitude(factorOf(xs.Sub(z), k, size), ys))
}

func (remainder) GradientRange(x, y span) (dx, dy span, ok bool) {
	k := timesRange(x, y)
	if !k.IsPoint() || y.Contains(0) {
		return reals, reals, false
	}
	return interval.Point(1), signed(-divisorSign(y), k), true
}

func (r remainder) Shape(x, y span) (c Curvature, inX, inY Monotonicity) {
	if _, dy, ok := r.GradientRange(x, y); ok {
		return Affine, Increasing, monotonicityOf(dy)
	}
	return 0, 0, 0
}

// Estimate extends the last tooth to the left, or the first to the right.
func (r remainder) Estimate(x, y span, atX, atY float64, side Side) (Plane, bool) {
	best := side.floorOf(r.Range(x, y))
	if k := timesRange(x, y); !straddlesZero(y) && !k.IsEmpty() {
		tooth := Plane{X: side.sign(), Y: -divisorSign(y) * signed(side.sign(), k).Hi}
		if k.IsPoint() {
			return side.plane(tooth)
		}
		best = higher(best, tooth, atX, atY)
	}
	return side.plane(best)
}

// Break splits at a middle jump if one operand is fixed. Otherwise the jumps are slanted.
func (remainder) Break(x, y span) (operand int, split Split, ok bool) {
	if straddlesZero(y) {
		return 1, Split{}, true
	}
	k := timesRange(x, y)
	middle := min(math.Floor(k.Mid()), k.Hi-1)
	if !(k.Lo < k.Hi) || math.Abs(middle) >= 1<<52 {
		return 0, Split{}, false
	}
	beyond := func(x, y float64) bool { return wholeTimes(x, math.Abs(y)).Lo > middle }
	switch {
	case y.IsPoint():
		return 0, boundary(x, func(t float64) bool { return beyond(t, y.Lo) }), true
	case x.IsPoint():
		atEnd := beyond(x.Lo, y.Hi)
		return 1, boundary(y, func(t float64) bool { return beyond(x.Lo, t) == atEnd }), true
	}
	return 0, Split{}, false
}
