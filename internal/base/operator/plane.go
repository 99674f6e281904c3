package operator

import "github.com/sunder-solver/sunder/expr/interval"

// plane turns an underestimator of sign·f into an estimator of f.
func (s Side) plane(under Plane) (Plane, bool) {
	if !under.isFinite() {
		return Plane{}, false
	}
	return Plane{plusZero(s.sign() * under.X), plusZero(s.sign() * under.Y), plusZero(s.sign() * under.Constant)}, true
}

// noPlane is the underestimator that every other one beats.
var noPlane = Plane{Constant: -inf}

// floorOf is the horizontal underestimator of sign·f that a range of f gives.
func (s Side) floorOf(values span) Plane { return Plane{Constant: signed(s.sign(), values).Lo} }

func (p Plane) isFinite() bool { return finite(p.X) && finite(p.Y) && finite(p.Constant) }

func (p Plane) at(x, y float64) float64 { return p.X*x + p.Y*y + p.Constant }

// higher is the better of two underestimators at a point.
func higher(a, b Plane, x, y float64) Plane {
	if b.isFinite() && (!a.isFinite() || b.at(x, y) > a.at(x, y)) {
		return b
	}
	return a
}

// planeBelow lies below a·x + b·y + c on the box, for all coefficients in the given intervals.
func planeBelow(a, b, c, x, y span) Plane {
	settle := func(coef, t span) float64 {
		slope := coef.Mid()
		if t.Hi == inf {
			slope = coef.Lo
		} else if t.Lo == -inf {
			slope = coef.Hi
		}
		c = c.Add(coef.Shift(-slope).Mul(t))
		return slope
	}
	slopeX, slopeY := settle(a, x), settle(b, y)
	return Plane{slopeX, slopeY, c.Lo}
}

// meanValuePlane underestimates a function with the gradient ranges dx and dy that has
// the given value at the point (atX, atY). Its error is quadratic in the box's size.
func meanValuePlane(value, dx, dy, x, y span, atX, atY float64) Plane {
	p := planeBelow(dx, dy, value, x.Shift(-atX), y.Shift(-atY))
	p.Constant = interval.SubDown(p.Constant, interval.AddUp(interval.MulUp(p.X, atX), interval.MulUp(p.Y, atY)))
	return p
}

// box is a pair of operand ranges that is empty as soon as one of them is.
func box(x, y span) (xs, ys span) {
	if x, y = realPart(x), realPart(y); x.IsEmpty() || y.IsEmpty() {
		return interval.Empty(), interval.Empty()
	}
	return x, y
}

// continuous gives the domain and the breaks of a function of two operands without poles or jumps.
type continuous struct{}

func (continuous) Defined(_, _ span) bool { return true }

func (continuous) Break(_, _ span) (operand int, split Split, ok bool) { return 0, Split{}, false }
