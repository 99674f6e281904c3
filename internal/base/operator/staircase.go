package operator

import (
	"math"
	"strconv"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() {
	table[Floor] = entry{name: "floor", whole: true, unary: rounding(math.Floor, between(-1, 0))}
	table[Ceil] = entry{name: "ceil", whole: true, unary: rounding(math.Ceil, between(0, 1))}
	table[Round] = entry{name: "round", whole: true, unary: rounding(math.RoundToEven, between(-0.5, 0.5))}
	table[Trunc] = entry{name: "trunc", whole: true, unary: &staircase{
		value: plain(math.Trunc),
		drift: func(x span, _ float64) span { return x.Neg().Hull(span{}).Intersect(unit) },
	}}
	table[Precision] = entry{name: "precision", unary: &staircase{value: toPrecision, drift: precisionDrift}}
	table[Sign] = entry{name: "sign", whole: true, unary: signum}
	table[Step] = entry{name: "step", whole: true, unary: &staircase{
		value: func(x, _ float64) float64 { return min(sign(x)+1, 1) },
	}}
}

var signum = &staircase{value: plain(sign)}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return plusZero(x)
	}
	return math.Copysign(1, x)
}

// significantDigits reads the parameter of Precision as AMPL's library does: 0 keeps every digit.
func significantDigits(p float64) int {
	if math.Abs(p) < 1 {
		return 17
	}
	return int(between(1, 17).Clamp(p))
}

func toPrecision(x, p float64) float64 {
	var buffer [32]byte
	digits := strconv.AppendFloat(buffer[:0], x, 'e', significantDigits(p)-1, 64)
	v, _ := strconv.ParseFloat(string(digits), 64) // it fails only by overflow, and then gives ±∞
	return v
}

func precisionDrift(x span, p float64) span {
	return widened(span{}, x.Mag()*(0.5*math.Pow10(1-significantDigits(p))+2*ulp)+tiny)
}

// staircase is a nondecreasing function that is constant between its jumps. The jumps are found by
// bisection on value itself, so that every rule is exact for each floating-point number.
type staircase struct {
	total
	value func(x, p float64) float64
	// drift, if given, encloses value − x.
	drift func(x span, p float64) span
}

func rounding(value func(float64) float64, drift span) *staircase {
	return &staircase{value: plain(value), drift: func(span, float64) span { return drift }}
}

func (s *staircase) Value(x, p float64) float64 { return plusZero(s.value(x, p)) }

func (*staircase) Derivatives(_, _ float64) (first, second float64) { return 0, 0 }

func (s *staircase) Range(x span, p float64) span {
	if x.IsEmpty() {
		return interval.Empty()
	}
	return between(min(s.Value(x.Lo, p), math.MaxFloat64), max(s.Value(x.Hi, p), -math.MaxFloat64))
}

func (s *staircase) Preimage(y, x span, p float64) span {
	values := s.Range(x, p)
	if values.Intersect(y).IsEmpty() {
		return interval.Empty()
	}
	points := x
	if values.Lo < y.Lo {
		points.Lo = boundary(x, func(t float64) bool { return s.value(t, p) >= y.Lo }).Right
	}
	if values.Hi > y.Hi {
		points.Hi = boundary(x, func(t float64) bool { return s.value(t, p) > y.Hi }).Left
	}
	return points.Intersect(x)
}

// tread is the part of x with the same value as at.
func (s *staircase) tread(x span, at, p float64) span {
	return s.Preimage(interval.Point(s.value(at, p)), x, p).Hull(interval.Point(at))
}

func (s *staircase) DerivativeRanges(x span, p float64) (first, second span, ok bool) {
	return span{}, span{}, s.Range(x, p).IsPoint()
}

func (s *staircase) Shape(x span, p float64) (Curvature, Monotonicity) {
	if s.Range(x, p).IsPoint() {
		return Affine, Increasing | Decreasing
	}
	return 0, Increasing
}

// Estimate tries the edges of the staircase's hull: along the first tread, along the corners of
// the treads, and from the first or the last corner to the end. From above, it does the same for
// −f(−x), which is a staircase too.
func (s *staircase) Estimate(x span, at float64, side Side, p float64) (Line, bool) {
	values := s.Range(x, p)
	if !(values.Lo < values.Hi) {
		return side.level(values)
	}
	flip := side.sign()
	at = flip * reference(x, at)
	height := func(t float64) float64 { return flip * s.value(flip*t, p) }
	first, last := signed(flip, s.tread(x, x.Lo, p)), signed(flip, s.tread(x, x.Hi, p))
	if side == Over {
		first, last = last, first
	}
	middle := between(interval.NextUp(first.Hi), interval.NextDown(last.Lo))
	toEnd := func(corner float64) float64 { return (height(last.Hi) - height(corner)) / (last.Hi - corner) }

	const steepest = 1e9 // a jump at the very end is for Break to remove
	bestSlope, bestConstant := 0.0, height(first.Lo)
	for _, slope := range [...]float64{1, toEnd(first.Hi), toEnd(middle.Hi)} {
		if !(slope <= steepest) {
			continue
		}
		constant := inf
		for _, part := range [...]span{first, middle, last} {
			if !realPart(part).IsEmpty() {
				constant = min(constant, s.partIntercept(part, slope, flip, p))
			}
		}
		if slope*at+constant > bestSlope*at+bestConstant {
			bestSlope, bestConstant = slope, constant
		}
	}
	return side.line(flip*bestSlope, bestConstant)
}

// partIntercept bounds flip·f(flip·t) − slope·t from below for t in part and a slope ≥ 0.
func (s *staircase) partIntercept(part span, slope, flip, p float64) float64 {
	x := signed(flip, part)
	least := intercept(signed(flip, s.Range(x, p)), slope, part.Hi)
	if s.drift == nil {
		return least
	}
	return max(least, signed(flip, s.drift(x, p)).Add(part.Mul(interval.Point(1).Shift(-slope))).Lo)
}

func (s *staircase) Break(x span, at, p float64) (Split, bool) {
	if x = x.Intersect(floats); x.IsEmpty() {
		return Split{}, false
	}
	at = reference(x, at)
	tread := s.tread(x, at, p)
	switch {
	case tread.Lo > x.Lo && (tread.Hi == x.Hi || at-tread.Lo <= tread.Hi-at):
		return splitBelow(tread.Lo), true
	case tread.Hi < x.Hi:
		return splitAbove(tread.Hi), true
	}
	return Split{}, false
}
