package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// The powers that models use most replace parts of the general curve by closed forms.

type radical struct{ *curve }

var squareRoot = radical{&curve{
	value:   plain(math.Sqrt),
	enclose: func(x, _ float64) span { return interval.Point(x).Sqrt() },
	derivatives: func(x, _ float64) (float64, float64) {
		first := 0.5 / math.Sqrt(x)
		return first, -0.5 * first / x
	},
	form: always(oneArc(nonnegative, concaveRise)),
}}

func (radical) Range(x span, _ float64) span { return x.Sqrt() }

func (radical) Preimage(y, x span, _ float64) span {
	return y.Intersect(nonnegative).Square().Intersect(x)
}

type reciprocal struct{ *curve }

func (reciprocal) Range(x span, _ float64) span { return interval.Point(1).Div(x) }

func (reciprocal) Preimage(y, x span, _ float64) span {
	if points := factorOf(interval.Point(1), y, x); !isZero(points) {
		return points
	}
	return interval.Empty()
}

type cube struct{ *curve }

func (cube) Value(x, _ float64) float64 { return x * x * x }

func (cube) Range(x span, _ float64) span {
	if x.IsEmpty() {
		return interval.Empty()
	}
	below := func(t float64) float64 {
		if t < 0 {
			return interval.MulDown(interval.MulUp(t, t), t)
		}
		return interval.MulDown(interval.MulDown(t, t), t)
	}
	return between(below(x.Lo), 0-below(-x.Hi))
}

// identity is x¹, which is its own estimator even on the whole line.
type identity struct{ *curve }

func (identity) Estimate(span, float64, Side, float64) (Line, bool) { return Line{Slope: 1}, true }

// square is x², the most common function by far.
type square struct{ *curve }

func (square) Value(x, _ float64) float64 { return x * x }

func (square) Derivatives(x, _ float64) (first, second float64) { return 2 * x, 2 }

func (square) Defined(span, float64) bool { return true }

func (square) Range(x span, _ float64) span { return x.Square() }

func (square) Preimage(y, x span, _ float64) span { return withMagnitude(y.Sqrt(), x) }

func (square) DerivativeRanges(x span, _ float64) (first, second span, ok bool) {
	return x.Scale(2), interval.Point(2), true
}

func (square) Estimate(x span, at float64, side Side, _ float64) (Line, bool) {
	if side == Under {
		at = reference(x, at)
		return side.line(2*at, -interval.MulUp(at, at))
	}
	// On [l, u] the line (l+u)·x − l·u is the secant; the rounding of l+u is paid for at the ends.
	slope := x.Lo + x.Hi
	excess := func(t float64) float64 { return interval.Point(t).Shift(-slope).Scale(t).Hi }
	return side.line(-slope, -max(excess(x.Lo), excess(x.Hi)))
}
