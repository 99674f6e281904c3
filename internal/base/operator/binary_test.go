package operator

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
)

func rangeAt(f Binary, x, y float64) span { return f.Range(interval.Point(x), interval.Point(y)) }

func TestBinaryRange(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		x, y := d.interval(), d.interval()
		values, defined := f.Range(x, y), f.Defined(x, y)
		if hasNaN(values) || !f.Range(interval.Empty(), y).IsEmpty() || !f.Range(x, interval.Empty()).IsEmpty() {
			d.Fatalf("range %v over %v × %v, or a range from nothing", values, x, y)
		}
		for range samples {
			a, b := d.inside(x), d.inside(y)
			v, point := f.Value(a, b), rangeAt(f, a, b)
			undefined := math.IsNaN(v)
			switch {
			case !math.IsNaN(f.Value(a, math.NaN())) || !math.IsNaN(f.Value(math.NaN(), b)):
				d.Fatalf("a value from NaN and %v or %v", a, b)
			case undefined && defined, undefined == f.Defined(interval.Point(a), interval.Point(b)), undefined != point.IsEmpty():
				d.Fatalf("f(%v, %v) = %v in %v, but defined on %v × %v: %v", a, b, v, point, x, y, defined)
			case finite(v) && (!point.Contains(v) || !meets(values, point)):
				d.Fatalf("f(%v, %v) = %v, with ranges %v there and %v over %v × %v", a, b, v, point, values, x, y)
			}
		}
	})
}

func TestBinaryPreimageKeepsEverySolution(t *testing.T) {
	forEachBinary(t, func(d dice, op Op, f Binary) {
		x, y := d.interval(), d.interval()
		for range samples / 2 {
			a, b := d.inside(x), d.inside(y)
			v := f.Value(a, b)
			if !finite(v) {
				continue
			}
			z := d.holding(rangeAt(f, a, b))
			if op == Mod { // whose value is exact
				z = d.holding(interval.Point(v))
			}
			xs, ys := f.Preimage(z, x, y)
			if !xs.Contains(a) || !ys.Contains(b) || xs.Intersect(x) != xs || ys.Intersect(y) != ys {
				d.Fatalf("preimage of %v in %v × %v is %v × %v, and should hold (%v, %v)", z, x, y, xs, ys, a, b)
			}
		}
		if xs, ys := f.Preimage(interval.Empty(), x, y); !xs.IsEmpty() || !ys.IsEmpty() {
			d.Fatalf("preimage of nothing in %v × %v is %v × %v", x, y, xs, ys)
		}
	})
}

// smoothPoint is a point well away from every pole, jump and kink.
func smoothPoint(d dice, f Binary) (x, y float64, ok bool) {
	x, y = d.tame().Lo, d.tame().Lo
	_, _, ok = f.GradientRange(widened(interval.Point(x), 0.05), widened(interval.Point(y), 0.05))
	return x, y, ok
}

func TestBinaryDerivativesMatchDifferences(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		x, y, ok := smoothPoint(d, f)
		if !ok {
			return
		}
		const h = 1e-6
		got := f.Derivatives(x, y)
		left, right, down, up := f.Derivatives(x-h, y), f.Derivatives(x+h, y), f.Derivatives(x, y-h), f.Derivatives(x, y+h)
		for k, pair := range [][2]float64{
			{got.X, f.Value(x+h, y) - f.Value(x-h, y)}, {got.Y, f.Value(x, y+h) - f.Value(x, y-h)},
			{got.XX, right.X - left.X}, {got.XY, up.X - down.X}, {got.XY, right.Y - left.Y}, {got.YY, up.Y - down.Y},
		} {
			if want := pair[1] / (2 * h); !near(pair[0], want, 1e-5) {
				d.Fatalf("at (%v, %v) derivative %d is %v, the difference %v", x, y, k, pair[0], want)
			}
		}
	})
}

func TestBinaryGradientRange(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		x, y := d.interval(), d.interval()
		dx, dy, ok := f.GradientRange(x, y)
		if !ok {
			return
		}
		for range samples {
			a, b, u, v := d.inside(x), d.inside(y), d.inside(x), d.inside(y)
			change := dx.Mul(interval.Point(a).Shift(-u)).Add(dy.Mul(interval.Point(b).Shift(-v)))
			if !meets(rangeAt(f, a, b).Sub(rangeAt(f, u, v)), change) {
				d.Fatalf("gradient %v, %v over %v × %v misses the step from (%v, %v) to (%v, %v)", dx, dy, x, y, a, b, u, v)
			}
		}
	})
}

func TestBinaryShape(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		x, y := d.interval(), d.interval()
		c, inX, inY := f.Shape(x, y)
		refuted := func(c Curvature, m Monotonicity, a, b, u, v float64) bool {
			from, to := rangeAt(f, a, b), rangeAt(f, u, v)
			return !from.IsEmpty() && !to.IsEmpty() && violates(c, m, from, f.Range(halfway(a, u), halfway(b, v)), to)
		}
		for range samples {
			a, b, u, v := d.inside(x), d.inside(y), d.inside(x), d.inside(y)
			if refuted(c, 0, a, b, u, v) || refuted(0, inX, min(a, u), b, max(a, u), b) || refuted(0, inY, a, min(b, v), a, max(b, v)) {
				d.Fatalf("shape %b, %b, %b over %v × %v fails between (%v, %v) and (%v, %v)", c, inX, inY, x, y, a, b, u, v)
			}
		}
	})
}

func TestBinaryEstimateIsValid(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		x, y := d.interval(), d.interval()
		for _, side := range sides {
			atX, atY := d.pick(d.inside(x), d.inside(x), d.number()), d.pick(d.inside(y), d.inside(y), d.number())
			plane, ok := f.Estimate(x, y, atX, atY, side)
			if !ok {
				if values := f.Range(x, y); !values.IsEmpty() && max(values.Mag(), x.Mag(), y.Mag()) < 1e100 {
					d.Fatalf("no estimate on side %d over %v × %v", side, x, y)
				}
				continue
			}
			for range 2 * samples {
				a, b := d.around(atX, x), d.around(atY, y)
				value := rangeAt(f, a, b)
				estimate := interval.Point(a).Scale(plane.X).Add(interval.Point(b).Scale(plane.Y)).Shift(plane.Constant)
				if !plane.isFinite() || !value.IsEmpty() && beyond(value, estimate, side) {
					d.Fatalf("%v on side %d over %v × %v at (%v, %v) gives %v at (%v, %v), where f is %v",
						plane, side, x, y, atX, atY, estimate, a, b, value)
				}
			}
		}
	})
}

// A plane supports the envelope at a point if it touches the function in points that surround it.
// So no tilt of the plane, shifted to touch the function again, may do better there.
func TestBinaryEstimateIsTheEnvelope(t *testing.T) {
	forEachBinary(t, func(d dice, op Op, f Binary) {
		x, y := d.tame(), d.tame()
		if op != Mul && op != Div && op != Min && op != Max || !f.Defined(x, widened(y, 0.3)) {
			return
		}
		atX, atY, side := d.uniform(x.Lo, x.Hi), d.uniform(y.Lo, y.Hi), sides[d.random.IntN(2)]
		plane, ok := f.Estimate(x, y, atX, atY, side)
		if op == Max && side == Under || op == Min && side == Over {
			if !ok || plane.at(atX, atY) != f.Value(atX, atY) {
				d.Fatalf("%v does not touch at (%v, %v)", plane, atX, atY)
			}
			return
		}
		tilted := Plane{X: plane.X + d.uniform(-0.1, 0.1), Y: plane.Y + d.uniform(-0.1, 0.1)}
		const steps = 1000
		shift := inf
		for k := range steps + 1 {
			b := y.Lo + y.Width()*float64(k)/steps
			for _, a := range []float64{x.Lo, x.Hi} {
				shift = min(shift, side.sign()*(f.Value(a, b)-tilted.at(a, b)))
			}
		}
		gridError := 1e-9 + x.Mag()*math.Pow(y.Width()/steps, 2)/math.Pow(y.Abs().Lo, 3)
		if op != Div {
			gridError = 1e-9
		}
		if gain := shift + side.sign()*(tilted.at(atX, atY)-plane.at(atX, atY)); !ok || gain > gridError {
			d.Fatalf("%v on side %d over %v × %v at (%v, %v) loses %v to %v", plane, side, x, y, atX, atY, gain, tilted)
		}
	})
}

func TestBinaryEstimateConverges(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		atX, atY, ok := smoothPoint(d, f)
		if !ok {
			return
		}
		v, second := f.Value(atX, atY), f.Derivatives(atX, atY)
		size := math.Abs(v) + math.Abs(second.X) + math.Abs(second.Y) + math.Abs(second.XX) + math.Abs(second.XY) + math.Abs(second.YY)
		for _, radius := range []float64{1e-3, 1e-6, 1e-12, 0} {
			x := between(atX-radius*d.pick(0, d.uniform(0, 1)), atX+radius*d.pick(0, d.uniform(0, 1)))
			y := between(atY-radius*d.pick(0, d.uniform(0, 1)), atY+radius*d.pick(0, d.uniform(0, 1)))
			for _, side := range sides {
				plane, ok := f.Estimate(x, y, atX, atY, side)
				if gap := math.Abs(plane.at(atX, atY) - v); !ok || gap > (1+size)*(100*radius*radius+1e-12) {
					d.Fatalf("%v on side %d over %v × %v is %v away at (%v, %v)", plane, side, x, y, gap, atX, atY)
				}
			}
		}
	})
}

func TestBinaryBreak(t *testing.T) {
	forEachBinary(t, func(d dice, _ Op, f Binary) {
		operands := [2]span{d.interval(), d.interval()}
		for range 300 {
			k, s, ok := f.Break(operands[0], operands[1])
			if !ok {
				return
			}
			gap := operands
			gap[k] = between(interval.NextUp(s.Left), interval.NextDown(s.Right))
			if !s.cuts(operands[k]) || !math.IsNaN(f.Value(d.inside(gap[0]), d.inside(gap[1]))) && !gap[k].IsEmpty() {
				d.Fatalf("%v does not divide operand %d of %v", s, k, operands)
			}
			operands[k] = d.part(operands[k], s)
		}
		if operands[1].IsBounded() {
			d.Fatalf("breaking does not end on %v", operands)
		}
	})
}
