package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() {
	table[Sin] = entry{name: "sin", unary: sine}
	table[Cos] = entry{name: "cos", unary: cosine}
	table[Tan] = entry{name: "tan", unary: tangent}
}

// wave is sin(x + wave·π/2). Adding 1 gives its derivative, and adding 2 its negative.
type wave int

const (
	sine   wave = 0
	cosine wave = 1
)

// reductionError bounds the absolute error with which package math reduces x to one period.
func reductionError(x float64) float64 {
	switch x = math.Abs(x); {
	case x < math.Pi/4:
		return 0
	case x < 1<<29:
		return x * 0x1p-96
	}
	return 4 * ulp
}

func (w wave) Value(x, _ float64) float64 {
	switch w & 3 {
	case 0:
		return math.Sin(x)
	case 1:
		return math.Cos(x)
	case 2:
		return -math.Sin(x)
	}
	return -math.Cos(x)
}

func (w wave) valueAt(x float64) span {
	return widened(enclosed(x, w.Value(x, 0)), reductionError(x)).Intersect(unit)
}

func (w wave) jet(x float64) (value, slope, bend float64) {
	value = w.Value(x, 0)
	return value, (w + 1).Value(x, 0), -value
}

func (w wave) Derivatives(x, _ float64) (first, second float64) {
	_, first, second = w.jet(x)
	return first, second
}

func (wave) Defined(span, float64) bool { return true }

// Range finds the extremes from the signs of the slope at the ends, in parts too short for two.
func (w wave) Range(x span, _ float64) span {
	switch width := x.Width(); {
	case x.IsEmpty():
		return interval.Empty()
	case width >= 2*math.Pi || !x.IsBounded():
		return unit
	case width == 0:
		return w.valueAt(x.Lo)
	case width > 3:
		mid := x.Mid()
		if mid == x.Lo || mid == x.Hi {
			return unit
		}
		return w.Range(between(x.Lo, mid), 0).Hull(w.Range(between(mid, x.Hi), 0))
	}
	values := w.valueAt(x.Lo).Hull(w.valueAt(x.Hi))
	entering, leaving := (w + 1).valueAt(x.Lo), (w + 1).valueAt(x.Hi)
	if entering.Hi > 0 && leaving.Lo < 0 {
		values.Hi = 1
	}
	if entering.Lo < 0 && leaving.Hi > 0 {
		values.Lo = -1
	}
	return values
}

func (w wave) Preimage(y, x span, _ float64) span {
	switch y = y.Intersect(unit); {
	case y.IsEmpty():
		return y
	case y == unit:
		return x
	case w == sine:
		angles := enclosed(y.Lo, asin(y.Lo)).Hull(enclosed(y.Hi, asin(y.Hi)))
		return periodicPreimage(x, angles, pi.Sub(angles))
	}
	angles := enclosed(y.Lo, acos(y.Lo)).Hull(enclosed(y.Hi, acos(y.Hi)))
	return periodicPreimage(x, angles.Neg(), angles)
}

// periodicPreimage encloses the points of x that lie in a or b up to a multiple of 2π.
// Both lie within [−π, 3π/2].
func periodicPreimage(x, a, b span) span {
	if x.IsEmpty() {
		return x
	}
	first := func(from float64, a, b span) float64 {
		if math.Abs(from) > 1<<48 {
			return from
		}
		least := inf
		period := math.Floor(from / (2 * math.Pi))
		for k := period - 1; k <= period+2; k++ {
			shift := pi.Scale(2 * k)
			for _, part := range [...]span{a.Add(shift), b.Add(shift)} {
				if part.Hi >= from {
					least = min(least, part.Lo)
				}
			}
		}
		return least
	}
	return x.Intersect(between(first(x.Lo, a, b), 0-first(-x.Hi, a.Neg(), b.Neg())))
}

func (w wave) DerivativeRanges(x span, _ float64) (first, second span, ok bool) {
	return (w + 1).Range(x, 0), (w + 2).Range(x, 0), true
}

func (w wave) Shape(x span, _ float64) (Curvature, Monotonicity) {
	first, second, _ := w.DerivativeRanges(x, 0)
	return curvatureOf(second), monotonicityOf(first)
}

func (w wave) Estimate(x span, at float64, side Side, _ float64) (Line, bool) {
	if x.IsEmpty() {
		return Line{}, false
	}
	if side == Over {
		w += 2
	}
	at = reference(x, at)
	lowest := w.Range(x, 0).Lo
	if slope := unit.Clamp(w.envelopeSlope(x, at)); slope != 0 && finite(slope) {
		if constant := w.intercept(x, slope); slope*at+constant > lowest {
			return side.line(slope, constant)
		}
	}
	return side.line(0, lowest)
}

// envelopeSlope looks only at the part of x between the two troughs around at. There the envelope
// runs straight from the higher end to the convex quarter wave that leads into the other trough.
func (w wave) envelopeSlope(x span, at float64) float64 {
	const quarter, period = math.Pi / 2, 2 * math.Pi
	phase := -float64(w+1) * quarter
	trough := phase + period*math.Floor((at-phase)/period)
	if x.Lo <= trough && x.Hi >= trough+period {
		return 0
	}
	x = x.Intersect(between(min(trough, at), max(trough+period, at)))
	anchor, far, convex := x.Lo, x.Hi, between(trough+period-quarter, inf)
	if w.Value(x.Lo, 0) < w.Value(x.Hi, 0) {
		anchor, far, convex = x.Hi, x.Lo, between(-inf, trough+quarter)
	}
	switch {
	case convex.Contains(anchor) || x.IsPoint():
		return (w + 1).Value(at, 0)
	case convex.Contains(far):
		slope, _ := bridgeSlope(w.jet, anchor, convex.Clamp(at), far)
		return slope
	}
	return (w.Value(x.Hi, 0) - w.Value(x.Lo, 0)) / (x.Hi - x.Lo)
}

// intercept bounds w − slope·x from below. It is least at an end of x, or where the wave
// has that slope and the value −√(1 − slope²).
func (w wave) intercept(x span, slope float64) float64 {
	period := pi.Scale(2)
	lag := enclosed(slope, acos(slope)).Add(pi.Scale(float64(w) / 2))
	touches := period.Mul(wholePart(x.Add(lag).Div(period))).Sub(lag).Intersect(x)
	least := inf
	if !touches.IsEmpty() {
		s := interval.Point(slope)
		depth := s.Shift(1).Mul(s.Neg().Shift(1)).Sqrt()
		least = depth.Add(touches.Scale(slope)).Neg().Lo
	}
	for _, end := range [...]float64{x.Lo, x.Hi} {
		if finite(end) {
			least = min(least, intercept(w.valueAt(end), slope, end))
		}
	}
	return least
}

func (wave) Break(span, float64, float64) (Split, bool) { return Split{}, false }

// tangentRule adds the periods to the curve of one branch.
type tangentRule struct{ *curve }

var tangent = tangentRule{&curve{
	value: plain(tan),
	derivatives: func(x, _ float64) (float64, float64) {
		v := tan(x)
		return 1 + v*v, 2 * v * (1 + v*v)
	},
	extraError: func(x, _ float64) float64 {
		if math.Abs(x) < math.Pi/4 {
			return 0
		}
		// The cube pays for placing the inflection point on the nearest number.
		sin, cos := math.Sincos(x)
		spacing := math.Abs(x) * ulp
		return (reductionError(x) + spacing*spacing*spacing) / math.Abs(sin*cos) / ulp
	},
	form: func(x span, _ float64) form {
		f := steepening(reals)
		if f.torn = holdsTangentPole(x); !f.torn {
			f.turn = math.Pi * math.Round((x.Mid()-math.Atan(tan(x.Mid())))/math.Pi)
			f.turn -= math.Atan(tan(f.turn))
		}
		return f
	},
}}

// tan keeps its relative accuracy next to a pole.
func tan(x float64) float64 {
	sin, cos := math.Sincos(x)
	return sin / cos
}

// holdsTangentPole is false for a point, as no pole is a floating-point number.
func holdsTangentPole(x span) bool { return !x.IsPoint() && cosine.Range(x, 0).Contains(0) }

func (tangentRule) Preimage(y, x span, _ float64) span {
	if y.IsEmpty() {
		return y
	}
	angles := enclosed(y.Lo, math.Atan(y.Lo)).Hull(enclosed(y.Hi, math.Atan(y.Hi)))
	return periodicPreimage(x, angles, angles.Add(pi))
}

func (tangentRule) Break(x span, at, _ float64) (Split, bool) {
	if !holdsTangentPole(x) {
		return Split{}, false
	}
	// A window too short for two poles holds the nearest one, unless the numbers are sparser still.
	at = reference(x, at)
	for _, reach := range [...]float64{1.5, 3, 4} {
		for _, end := range [...]float64{x.Clamp(at - reach), x.Clamp(at + reach)} {
			window := between(min(at, end), max(at, end))
			if holdsTangentPole(window) {
				return boundary(window, func(t float64) bool { return holdsTangentPole(between(window.Lo, t)) }), true
			}
		}
	}
	if at > x.Lo {
		return splitBelow(at), true
	}
	return splitAbove(at), true
}
