// Package interval is interval arithmetic with outward rounding: the result of an operation
// contains the exact result for every choice of real operands.
//
// Each end is the nearest floating-point number on its safe side, so exact results stay exact.
// An empty operand gives an empty result, and no result has a NaN end.
package interval

import "math"

// Interval is the set of real numbers from Lo to Hi. Either end may be infinite.
// It is empty unless Lo ≤ Hi.
type Interval struct{ Lo, Hi float64 }

// Point is the interval that holds only v.
func Point(v float64) Interval { return Interval{v, v} }

// Entire is the real line.
func Entire() Interval { return Interval{-inf, inf} }

// Empty is the empty interval.
func Empty() Interval { return Interval{inf, -inf} }

// IsEmpty reports whether x holds no number.
func (x Interval) IsEmpty() bool { return !(x.Lo <= x.Hi) }

// IsPoint reports whether x holds exactly one number.
func (x Interval) IsPoint() bool { return x.Lo == x.Hi }

// IsBounded reports whether x has a finite limit on both sides.
func (x Interval) IsBounded() bool { return x.Lo >= -math.MaxFloat64 && x.Hi <= math.MaxFloat64 }

// Contains reports whether v lies in x.
func (x Interval) Contains(v float64) bool { return x.Lo <= v && v <= x.Hi }

// Width is Hi − Lo rounded up, and 0 for an empty interval.
func (x Interval) Width() float64 {
	if x.Lo < x.Hi {
		return SubUp(x.Hi, x.Lo)
	}
	return 0
}

// Mid is the midpoint of a bounded interval, the point nearest to 0 of an unbounded one,
// and 0 for an empty one. It is always finite.
func (x Interval) Mid() float64 {
	switch {
	case x.IsEmpty():
		return 0
	case x.IsBounded():
		return x.Clamp(x.Lo/2 + x.Hi/2)
	}
	return Interval{-math.MaxFloat64, math.MaxFloat64}.Clamp(x.Clamp(0))
}

// Mag is the largest magnitude in x, and 0 for an empty interval.
func (x Interval) Mag() float64 {
	if x.IsEmpty() {
		return 0
	}
	return max(-x.Lo, x.Hi)
}

// Clamp is the point of x nearest to v.
func (x Interval) Clamp(v float64) float64 {
	if v < x.Lo {
		return x.Lo
	}
	if v > x.Hi {
		return x.Hi
	}
	return v
}

// Intersect is the common part of x and y.
func (x Interval) Intersect(y Interval) Interval {
	if z := (Interval{max(x.Lo, y.Lo), min(x.Hi, y.Hi)}); z.Lo <= z.Hi {
		return z
	}
	return Empty()
}

// Hull is the smallest interval that contains x and y.
func (x Interval) Hull(y Interval) Interval {
	if x.IsEmpty() {
		return y
	}
	if y.IsEmpty() {
		return x
	}
	return Interval{min(x.Lo, y.Lo), max(x.Hi, y.Hi)}
}

// Neg is −x.
func (x Interval) Neg() Interval { return Interval{0 - x.Hi, 0 - x.Lo} }

// Add is x + y.
func (x Interval) Add(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{AddDown(x.Lo, y.Lo), AddUp(x.Hi, y.Hi)}
}

// Sub is x − y.
func (x Interval) Sub(y Interval) Interval { return x.Add(Interval{-y.Hi, -y.Lo}) }

// Shift is x + c.
func (x Interval) Shift(c float64) Interval { return x.Add(Interval{c, c}) }

// Scale is c·x, with 0·∞ = 0.
func (x Interval) Scale(c float64) Interval {
	switch {
	case x.IsEmpty():
		return Empty()
	case c < 0:
		return Interval{MulDown(c, x.Hi), MulUp(c, x.Lo)}
	}
	return Interval{MulDown(c, x.Lo), MulUp(c, x.Hi)}
}

// Mul is x·y, with 0·∞ = 0.
func (x Interval) Mul(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	if x.Lo < 0 && x.Hi > 0 {
		if y.Lo < 0 && y.Hi > 0 {
			return Interval{
				min(MulDown(x.Lo, y.Hi), MulDown(x.Hi, y.Lo)),
				max(MulUp(x.Lo, y.Lo), MulUp(x.Hi, y.Hi)),
			}
		}
		x, y = y, x
	}
	if x.Lo < 0 {
		x, y = x.Neg(), y.Neg()
	}
	lo, hi := x.Lo, x.Hi // x ≥ 0 now
	if y.Lo < 0 {
		lo = x.Hi
	}
	if y.Hi < 0 {
		hi = x.Lo
	}
	return Interval{MulDown(lo, y.Lo), MulUp(hi, y.Hi)}
}

// Div encloses every q with q·b = a for some a in x and b in y, so it also undoes Mul.
// If y contains 0, it is the whole line when x does too, and else the hull of up to two rays.
func (x Interval) Div(y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty():
		return Empty()
	case y.Lo > 0:
		return x.divPositive(y.Lo, y.Hi)
	case y.Hi < 0:
		return x.Neg().divPositive(-y.Hi, -y.Lo)
	case x.Contains(0) || y.Lo < 0 && y.Hi > 0:
		return Entire()
	case y.Hi > 0:
		return x.divPositive(0, y.Hi)
	case y.Lo < 0:
		return x.Neg().divPositive(0, -y.Lo)
	}
	return Empty()
}

func (x Interval) divPositive(least, greatest float64) Interval {
	lo, hi := greatest, least
	if x.Lo < 0 {
		lo = least
	}
	if x.Hi < 0 {
		hi = greatest
	}
	return Interval{DivDown(x.Lo, lo), DivUp(x.Hi, hi)}
}

// Abs is |x|.
func (x Interval) Abs() Interval {
	switch {
	case x.IsEmpty():
		return Empty()
	case x.Lo >= 0:
		return x
	case x.Hi <= 0:
		return x.Neg()
	}
	return Interval{0, max(-x.Lo, x.Hi)}
}

// Square is x², which unlike x.Mul(x) is never negative.
func (x Interval) Square() Interval {
	if x = x.Abs(); x.IsEmpty() {
		return x
	}
	return Interval{MulDown(x.Lo, x.Lo), MulUp(x.Hi, x.Hi)}
}

// Sqrt encloses the square roots of the nonnegative points of x.
func (x Interval) Sqrt() Interval {
	if x.IsEmpty() || x.Hi < 0 {
		return Empty()
	}
	return Interval{sqrtDown(max(x.Lo, 0)), sqrtUp(x.Hi)}
}
