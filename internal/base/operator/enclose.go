package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

type span = interval.Interval

const (
	ulp = 0x1p-52 // the largest relative spacing of floating-point numbers

	// libraryError bounds, in ulps and with room to spare, the error of a well-conditioned
	// formula of a few library calls.
	libraryError = 6

	// Outside these magnitudes a formula may have lost everything to underflow or overflow.
	tiny = 1e-300
	huge = 1e290
)

var (
	inf         = math.Inf(1)
	minusZero   = math.Copysign(0, -1)
	reals       = interval.Entire()
	nonnegative = between(0, inf)
	nonpositive = between(-inf, 0)
	unit        = between(-1, 1)
	floats      = between(-math.MaxFloat64, math.MaxFloat64)
	pi          = between(math.Pi, interval.NextUp(math.Pi))
)

func between(lo, hi float64) span { return span{Lo: lo, Hi: hi} }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func isWhole(v float64) bool { return v == math.Trunc(v) }

func isOdd(v float64) bool { return isWhole(v) && !isWhole(v/2) }

func isZero(x span) bool { return x.Lo == 0 && x.Hi == 0 }

func straddlesZero(x span) bool { return x.Lo < 0 && x.Hi > 0 }

// plusZero turns −0 into 0.
func plusZero(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}

// signed is sign·x for a sign of ±1.
func signed(sign float64, x span) span {
	if sign < 0 {
		return x.Neg()
	}
	return x
}

// realPart drops an interval that holds nothing but an infinity.
func realPart(x span) span {
	if x.Lo == inf || x.Hi == -inf {
		return interval.Empty()
	}
	return x
}

// wholePart is the hull of the whole numbers in x.
func wholePart(x span) span { return between(math.Ceil(x.Lo), math.Floor(x.Hi)) }

// padded encloses a number that was computed as v with a relative error of so many ulps.
// Such an error keeps the sign, even that of a result which underflowed to zero.
func padded(v, ulps float64) span {
	relative := ulps * ulp
	if !(relative < 0.5) || math.IsNaN(v) {
		return reals
	}
	size := math.Abs(v)
	enclosure := between(huge, inf)
	if size < inf {
		enclosure = between(max(0, size-size*relative-tiny), size+size*relative+tiny)
	}
	if math.Signbit(v) {
		return enclosure.Neg()
	}
	return enclosure
}

// widened adds an absolute error to an enclosure.
func widened(x span, by float64) span {
	if by == 0 {
		return x
	}
	return x.Add(between(-by, by))
}

// isLandmark reports whether v is 0, ±1 or ±∞. Where an elementary function takes
// one landmark to another, as in exp 0, log 1 or tanh ∞, it does so exactly.
func isLandmark(v float64) bool {
	v = math.Abs(v)
	return v == 0 || v == 1 || v == inf
}

// enclosed encloses the value of an elementary function at x that the library gave as v.
func enclosed(x, v float64) span {
	if isLandmark(x) && isLandmark(v) {
		return interval.Point(v)
	}
	return padded(v, libraryError)
}

// monotonicityOf is what a range of the first derivative proves.
func monotonicityOf(slope span) (m Monotonicity) {
	if slope.Lo >= 0 {
		m |= Increasing
	}
	if slope.Hi <= 0 {
		m |= Decreasing
	}
	return m
}

// curvatureOf is what a range of the second derivative proves.
func curvatureOf(bend span) (c Curvature) {
	if bend.Lo >= 0 {
		c |= Convex
	}
	if bend.Hi <= 0 {
		c |= Concave
	}
	return c
}

// breakAtZero splits x at a pole or kink at 0.
func breakAtZero(x span) (Split, bool) { return Split{}, straddlesZero(x) }

// splitBelow separates v from the numbers below it.
func splitBelow(v float64) Split { return Split{interval.NextDown(v), v} }

// splitAbove separates v from the numbers above it.
func splitAbove(v float64) Split { return Split{v, interval.NextUp(v)} }
