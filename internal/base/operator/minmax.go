package operator

import "github.com/sunder-solver/sunder/expr/interval"

func init() {
	table[Max] = entry{name: "max", binary: extremum{flip: 1}}
	table[Min] = entry{name: "min", binary: extremum{flip: -1}}
}

// extremum is flip·max(flip·x, flip·y).
type extremum struct {
	continuous
	flip float64
}

func (e extremum) Value(x, y float64) float64 { return e.flip * max(e.flip*x, e.flip*y) }

func (e extremum) Derivatives(x, y float64) Partials {
	if e.flip*x >= e.flip*y {
		return Partials{X: 1}
	}
	return Partials{Y: 1}
}

func (e extremum) Range(x, y span) span {
	if x, y = box(signed(e.flip, x), signed(e.flip, y)); x.IsEmpty() {
		return x
	}
	return signed(e.flip, between(max(x.Lo, y.Lo), max(x.Hi, y.Hi)))
}

func (e extremum) Preimage(z, x, y span) (xs, ys span) {
	if z = signed(e.flip, z); z.IsEmpty() {
		return interval.Empty(), interval.Empty()
	}
	ceiling := between(-inf, z.Hi)
	xs, ys = signed(e.flip, x).Intersect(ceiling), signed(e.flip, y).Intersect(ceiling)
	if ys.Hi < z.Lo {
		xs = xs.Intersect(z)
	}
	if xs.Hi < z.Lo {
		ys = ys.Intersect(z)
	}
	return box(signed(e.flip, xs), signed(e.flip, ys))
}

// winner is the function itself, if the same operand wins on the whole box.
func (e extremum) winner(x, y span) (Plane, bool) {
	if x, y = signed(e.flip, x), signed(e.flip, y); x.Lo >= y.Hi {
		return Plane{X: 1}, true
	}
	return Plane{Y: 1}, y.Lo >= x.Hi
}

func (e extremum) GradientRange(x, y span) (dx, dy span, ok bool) {
	if p, ok := e.winner(x, y); ok {
		return interval.Point(p.X), interval.Point(p.Y), true
	}
	return between(0, 1), between(0, 1), false
}

func (e extremum) Shape(x, y span) (c Curvature, inX, inY Monotonicity) {
	if dx, dy, ok := e.GradientRange(x, y); ok {
		return Affine, monotonicityOf(dx), monotonicityOf(dy)
	}
	return curvatureOf(interval.Point(e.flip)), Increasing, Increasing
}

func (e extremum) Estimate(x, y span, atX, atY float64, side Side) (Plane, bool) {
	if p, ok := e.winner(x, y); ok {
		return p, true
	}
	if side.sign() == e.flip {
		d := e.Derivatives(atX, atY)
		return Plane{X: d.X, Y: d.Y}, true
	}
	// The concave envelope of max has two facets: one through the lowest corner of the box and its
	// two neighbours, and one through the highest.
	x, y = signed(e.flip, x), signed(e.flip, y)
	facet := func(cornerX, cornerY float64) Plane {
		a, b := shareAbove(x, cornerY), shareAbove(y, cornerX)
		excess := func(a, b float64, x, y span) float64 { // of x over a·x + b·y
			return x.Mul(interval.Point(1).Shift(-a)).Sub(y.Scale(b)).Hi
		}
		return Plane{-e.flip * a, -e.flip * b, -max(excess(a, b, x, y), excess(b, a, y, x))}
	}
	return side.plane(higher(facet(x.Lo, y.Lo), facet(x.Hi, y.Hi), atX, atY))
}
