package operator

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
)

// The values are held against outside references in reference_test.go. Here, every other
// part of each rule is held against the values and their enclosures at single points.

func TestEveryOperatorHasOneRule(t *testing.T) {
	names := map[string]bool{}
	for op := range count {
		if op.String() == "" || names[op.String()] {
			t.Errorf("operator %d has no name of its own", op)
		}
		names[op.String()] = true
		unary, binary := UnaryRule(op) != nil, BinaryRule(op) != nil
		if unary != (op >= Pow) || binary != (op >= Mul && op < Pow) {
			t.Errorf("%v: unary rule %v, binary rule %v", op, unary, binary)
		}
	}
}

func TestUnaryRange(t *testing.T) {
	forEachUnary(t, func(d dice, op Op, f Unary, p float64) {
		x := d.interval()
		values, defined := f.Range(x, p), f.Defined(x, p)
		if hasNaN(values) || !f.Range(interval.Empty(), p).IsEmpty() || !math.IsNaN(f.Value(math.NaN(), p)) {
			d.Fatalf("range %v over %v, or a value from nothing", values, x)
		}
		for range samples {
			at := d.inside(x)
			v, point := f.Value(at, p), f.Range(interval.Point(at), p)
			undefined := math.IsNaN(v)
			switch {
			case undefined && defined, undefined == f.Defined(interval.Point(at), p), undefined != point.IsEmpty():
				d.Fatalf("f(%v) = %v in %v, but defined on %v: %v", at, v, point, x, defined)
			case finite(v) && (!values.Contains(v) || !point.Contains(v) || Whole(op) && !isWhole(v)):
				d.Fatalf("f(%v) = %v, with ranges %v there and %v over %v", at, v, point, values, x)
			}
		}
	})
}

func TestUnaryPreimageKeepsEverySolution(t *testing.T) {
	forEachUnary(t, func(d dice, _ Op, f Unary, p float64) {
		x := d.interval()
		for range samples / 2 {
			at := d.inside(x)
			if !finite(f.Value(at, p)) {
				continue
			}
			y := d.holding(f.Range(interval.Point(at), p))
			if points := f.Preimage(y, x, p); !points.Contains(at) || points.Intersect(x) != points {
				d.Fatalf("preimage of %v in %v is %v, and should hold %v", y, x, points, at)
			}
		}
		if points := f.Preimage(interval.Empty(), x, p); !points.IsEmpty() {
			d.Fatalf("preimage of nothing in %v is %v", x, points)
		}
	})
}

func TestUnaryPreimageEndsAtSolutions(t *testing.T) {
	forEachUnary(t, func(d dice, op Op, f Unary, p float64) {
		x, y := d.tame(), d.tame()
		points := f.Preimage(y, x, p)
		if points.IsEmpty() || op == Gamma && !f.Defined(x, p) {
			return
		}
		for _, end := range []float64{points.Lo, points.Hi} {
			nearby := widened(interval.Point(end), 1e-11*math.Abs(end)+1e-14)
			if !meets(f.Range(nearby, p), widened(y, 1e-12)) {
				d.Fatalf("preimage of %v in %v is %v, but f(%v) = %v", y, x, points, end, f.Value(end, p))
			}
		}
	})
}

func TestUnaryDerivativesMatchDifferences(t *testing.T) {
	forEachUnary(t, func(d dice, _ Op, f Unary, p float64) {
		at := d.tame().Lo
		h := 1e-6 * math.Abs(at) / (1 + math.Abs(p)/10)
		if _, _, ok := f.DerivativeRanges(widened(interval.Point(at), 1e3*h), p); !ok {
			return
		}
		first, second := f.Derivatives(at, p)
		before, _ := f.Derivatives(at-h, p)
		after, _ := f.Derivatives(at+h, p)
		slope, bend := (f.Value(at+h, p)-f.Value(at-h, p))/(2*h), (after-before)/(2*h)
		if math.Abs(bend) < 1e280 && (!near(first, slope, 1e-5+1e-15/h) || !near(second, bend, 1e-5+1e-15/h)) {
			d.Fatalf("at %v: derivatives %v, %v; differences %v, %v", at, first, second, slope, bend)
		}
	})
}

func TestUnaryDerivativeRanges(t *testing.T) {
	forEachUnary(t, func(d dice, _ Op, f Unary, p float64) {
		x := d.interval()
		firsts, seconds, ok := f.DerivativeRanges(x, p)
		if !ok {
			return
		}
		for range samples {
			a, b := d.inside(x), d.inside(x)
			rise := f.Range(interval.Point(a), p).Sub(f.Range(interval.Point(b), p))
			if !meets(rise, firsts.Mul(interval.Point(a).Shift(-b))) {
				d.Fatalf("slopes %v over %v miss the secant from %v to %v", firsts, x, a, b)
			}
			first, second := f.Derivatives(a, p)
			if x.Lo < a && a < x.Hi && (!firsts.Contains(first) || !seconds.Contains(second)) {
				d.Fatalf("derivatives %v, %v at %v; ranges %v, %v over %v", first, second, a, firsts, seconds, x)
			}
		}
	})
}

func TestUnaryShape(t *testing.T) {
	forEachUnary(t, func(d dice, _ Op, f Unary, p float64) {
		x := d.interval()
		c, m := f.Shape(x, p)
		for range samples {
			a, b := d.inside(x), d.inside(x)
			a, b = min(a, b), max(a, b)
			atA, atB := f.Range(interval.Point(a), p), f.Range(interval.Point(b), p)
			if !atA.IsEmpty() && !atB.IsEmpty() && violates(c, m, atA, f.Range(halfway(a, b), p), atB) {
				d.Fatalf("curvature %b, monotonicity %b over %v fail between %v and %v", c, m, x, a, b)
			}
		}
	})
}

func TestUnaryEstimateIsValid(t *testing.T) {
	forEachUnary(t, func(d dice, _ Op, f Unary, p float64) {
		x := d.interval()
		for _, side := range sides {
			at := d.pick(d.inside(x), d.inside(x), d.number())
			line, ok := f.Estimate(x, at, side, p)
			if !ok {
				if values := f.Range(x, p); !values.IsEmpty() && values.Mag() < 1e100 && x.Mag() < 1e100 {
					d.Fatalf("no estimate on side %d over %v at %v", side, x, at)
				}
				continue
			}
			for range 2 * samples {
				t := d.around(at, x)
				value, estimate := f.Range(interval.Point(t), p), interval.Point(t).Scale(line.Slope).Shift(line.Constant)
				if !finite(line.Slope) || !finite(line.Constant) || !value.IsEmpty() && beyond(value, estimate, side) {
					d.Fatalf("%v on side %d over %v at %v gives %v at %v, where f is %v", line, side, x, at, estimate, t, value)
				}
			}
		}
	})
}

// sampledEnvelope is the lower convex hull of h on a grid of x, at a grid point.
func sampledEnvelope(h func(float64) float64, x span, steps, index int) float64 {
	heights := make([]float64, steps+1)
	for k := range heights {
		heights[k] = h(x.Lo + (x.Hi-x.Lo)*float64(k)/float64(steps))
	}
	lowest := heights[index]
	for i := range index {
		for j := index + 1; j <= steps; j++ {
			if chord := heights[i] + (heights[j]-heights[i])*float64(index-i)/float64(j-i); chord < lowest {
				lowest = chord
			}
		}
	}
	return lowest
}

func TestUnaryEstimateIsTheEnvelope(t *testing.T) {
	forEachUnary(t, func(d dice, op Op, f Unary, p float64) {
		const steps = 200
		x := d.tame()
		values := f.Range(x, p)
		if _, _, smooth := f.DerivativeRanges(x, p); !smooth && op != Abs && (op != SignPow || p <= 0) || values.Mag() > 1e4 {
			return
		}
		index := d.random.IntN(steps + 1)
		at := x.Lo + (x.Hi-x.Lo)*float64(index)/steps
		for _, side := range sides {
			want := sampledEnvelope(func(t float64) float64 { return side.sign() * f.Value(t, p) }, x, steps, index)
			line, ok := f.Estimate(x, at, side, p)
			gridError := 0.0
			for k := range steps {
				a, b := x.Lo+x.Width()*float64(k)/steps, x.Lo+x.Width()*float64(k+1)/steps
				gridError = max(gridError, math.Abs(f.Value(a, p)+f.Value(b, p)-2*f.Value((a+b)/2, p)))
			}
			if got := side.sign() * (line.Slope*at + line.Constant); !ok || got < want-2*gridError-1e-9*(1+values.Mag()) {
				d.Fatalf("%v on side %d over %v gives %v at %v, the envelope %v", line, side, x, got, at, want)
			}
		}
	})
}

func TestUnaryEstimateConverges(t *testing.T) {
	forEachUnary(t, func(d dice, _ Op, f Unary, p float64) {
		at := d.tame().Lo
		v := f.Value(at, p)
		_, bends, smooth := f.DerivativeRanges(widened(interval.Point(at), 1e-3), p)
		if !smooth || bends.Mag() > 1e100 {
			return
		}
		for _, radius := range []float64{1e-3, 1e-6, 1e-12, 0} {
			x := between(at-radius*d.uniform(0, 1), at+radius*d.uniform(0, 1))
			for _, side := range sides {
				line, ok := f.Estimate(x, at, side, p)
				gap := math.Abs(line.Slope*at + line.Constant - v)
				if !ok || gap > bends.Mag()*radius*radius+1e-11*(math.Abs(v)+math.Abs(line.Constant))+1e-14 {
					d.Fatalf("%v on side %d over %v is %v away at %v", line, side, x, gap, at)
				}
			}
		}
	})
}

func TestUnaryBreak(t *testing.T) {
	forEachUnary(t, func(d dice, op Op, f Unary, p float64) {
		x := d.interval()
		if s, ok := f.Break(x, d.number(), p); ok && (!s.cuts(x) || s.Right > interval.NextUp(s.Left)) {
			d.Fatalf("%v does not divide %v", s, x)
		}
		x = d.tame()
		for range 200 {
			s, ok := f.Break(x, d.inside(x), p)
			if ok {
				x = d.part(x, s)
				continue
			}
			// Without a pole or a jump, the range over an inner part is that of a smooth function.
			inner := between(interval.NextUp(x.Lo), interval.NextDown(x.Hi))
			if c, m := f.Shape(inner, p); !inner.IsEmpty() && c == 0 && m == 0 && op != Sin && op != Cos {
				d.Fatalf("no break and no shape on %v", x)
			}
			if values := f.Range(x, p); Whole(op) && !values.IsPoint() {
				d.Fatalf("no break on %v, where the range is %v", x, values)
			}
			return
		}
		if op != Precision { // its jumps pile up at 0
			d.Fatalf("breaking does not end on %v", x)
		}
	})
}
