package operator

import "github.com/sunder-solver/sunder/expr/interval"

func init() { table[Mul] = entry{name: "mul", binary: product{}} }

type product struct{ continuous }

// factorOf encloses the points of x that give a product in z with some point of y. If y holds 0,
// each ray of the quotient is cut to x before they are joined.
func factorOf(z, y, x span) span {
	if !straddlesZero(y) {
		return z.Div(y).Intersect(x)
	}
	return z.Div(between(y.Lo, 0)).Intersect(x).Hull(z.Div(between(0, y.Hi)).Intersect(x))
}

func (product) Value(x, y float64) float64 { return x * y }

func (product) Derivatives(x, y float64) Partials { return Partials{X: y, Y: x, XY: 1} }

func (product) Range(x, y span) span { return x.Mul(y) }

func (product) Preimage(z, x, y span) (xs, ys span) {
	xs = factorOf(z, y, x)
	return box(xs, factorOf(z, xs, y))
}

func (product) GradientRange(x, y span) (dx, dy span, ok bool) { return y, x, true }

func (product) Shape(x, y span) (c Curvature, inX, inY Monotonicity) {
	if x.IsPoint() || y.IsPoint() {
		c = Affine
	}
	return c, monotonicityOf(y), monotonicityOf(x)
}

// Estimate gives the envelopes of McCormick (1976): (x − a)(y − b) has one sign on the box
// for each finite corner (a, b).
func (product) Estimate(x, y span, atX, atY float64, side Side) (Plane, bool) {
	switch {
	case x.IsPoint():
		return Plane{Y: x.Lo}, finite(x.Lo)
	case y.IsPoint():
		return Plane{X: y.Lo}, finite(y.Lo)
	}
	flip := side.sign()
	corner := func(a, b float64) Plane { return Plane{flip * b, flip * a, interval.MulDown(-flip*a, b)} }
	withLo, withHi := y.Lo, y.Hi
	if side == Over {
		withLo, withHi = withHi, withLo
	}
	return side.plane(higher(corner(x.Lo, withLo), corner(x.Hi, withHi), atX, atY))
}
