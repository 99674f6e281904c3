package operator

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
)

var nothing = interval.Empty()

// agrees compares intervals up to a relative tolerance.
func agrees(got, want span, tolerance float64) bool {
	same := func(a, b float64) bool { return a == b || finite(b) && math.Abs(a-b) <= tolerance*math.Abs(b) }
	return got.IsEmpty() && want.IsEmpty() || same(got.Lo, want.Lo) && same(got.Hi, want.Hi)
}

func TestExactRanges(t *testing.T) {
	for _, c := range []struct {
		op      Op
		p       float64
		x, want span
	}{
		{Exp, 0, nonpositive, between(0, 1)},
		{Log, 0, unit, nonpositive},
		{Log, 0, between(-1, 0), nothing},
		{Sqrt, 0, between(-4, 9), between(0, 3)},
		{Pow, 4, between(-2, 1), between(0, 16)},
		{Pow, 3, between(-3, 5), between(-27, 125)},
		{Pow, 1.7, unit, between(0, 1)},
		{Pow, -1, span{}, nothing},
		{Pow, -1, between(minusZero, 2), between(0.5, inf)},
		{Pow, -1, between(-2, 0), between(-inf, -0.5)},
		{Pow, -2, between(-4, 0.5), between(0.0625, inf)},
		{ExpBase, 2, between(-1, 10), between(0.5, 1024)},
		{Sin, 0, between(0, 2), between(0, 1)},
		{Tan, 0, between(2, 6), reals},
		{Tanh, 0, reals, unit},
		{Cosh, 0, reals, between(1, inf)},
		{Gamma, 0, between(-1, -1), nothing},
	} {
		if got := UnaryRule(c.op).Range(c.x, c.p); !agrees(got, c.want, 0) {
			t.Errorf("%v(%v; %v) = %v, want %v", c.op, c.x, c.p, got, c.want)
		}
	}
}

func TestPreimages(t *testing.T) {
	const few = 32 * ulp
	for _, c := range []struct {
		op         Op
		p          float64
		y, x, want span
		tolerance  float64
	}{
		{Pow, 2, between(4, 9), between(-5, 1), between(-3, -2), 0},
		{Pow, 4, between(16, inf), between(-3, 3), between(-3, 3), 0},
		{Pow, 4, between(16, inf), between(-1, 3), between(2, 3), few},
		{Pow, 3, between(-8, 27), reals, between(-2, 3), few},
		{Pow, -1, nonnegative, reals, nonnegative, 0},
		{Pow, -1, span{}, reals, nothing, 0},
		{Pow, 1.5, reals, between(-4, 4), between(0, 4), 0},
		{Abs, 0, between(2, 3), between(-5, 1), between(-3, -2), 0},
		{Exp, 0, nonpositive, reals, nothing, 0},
		{Log, 0, nonpositive, reals, between(0, 1), 0},
		{XLogX, 0, between(math.E, 2*math.E*math.E), reals, between(math.E, math.E*math.E), few},
		{Gamma, 0, between(2, 24), between(1, inf), between(3, 5), 4 * few},
		{Cos, 0, between(0.9, 2), between(20, 60), between(8*math.Pi-math.Acos(0.9), 18*math.Pi+math.Acos(0.9)), few},
		{Tan, 0, between(2, inf), between(2, 6), between(math.Pi+math.Atan(2), 1.5*math.Pi), few},
		{Floor, 0, between(2, 2), reals, between(2, interval.NextDown(3)), 0},
		{Floor, 0, between(2.2, 2.8), reals, nothing, 0},
		{Round, 0, between(1, 2), reals, between(interval.NextUp(0.5), 2.5), 0},
		{Step, 0, span{}, unit, between(-1, interval.NextDown(0)), 0},
		{IsZero, 0, span{}, span{}, nothing, 0},
	} {
		if got := UnaryRule(c.op).Preimage(c.y, c.x, c.p); !agrees(got, c.want, c.tolerance) {
			t.Errorf("%v(x; %v) in %v for x in %v: got %v, want %v", c.op, c.p, c.y, c.x, got, c.want)
		}
	}
}

func TestBinaryPreimages(t *testing.T) {
	for _, c := range []struct {
		op                    Op
		z, x, y, wantX, wantY span
	}{
		{Mul, between(4, inf), between(-1, 8), between(-2, 2), between(2, 8), between(0.5, 2)},
		{Mul, span{}, reals, between(0, 1), reals, between(0, 1)},
		{Div, between(2, inf), between(1, 4), between(-1, 3), between(1, 4), between(0, 2)},
		{Div, reals, unit, span{}, nothing, nothing},
		{Max, between(3, 4), between(0, 2), reals, between(0, 2), between(3, 4)},
		{Min, between(3, 4), reals, between(5, 6), between(3, 4), between(5, 6)},
		{PowVar, between(-8, -8), between(-2, -2), between(1, 4), between(-2, -2), between(3, 3)},
		{PowVar, between(8, 32), between(2, 2), reals, between(2, 2), between(3, 5)},
		{Mod, between(2, 2), between(3, 10), between(3, 3), between(5, 8), between(3, 3)},
		{Atan2, between(0, math.Pi/4), reals, between(-5, 2), between(0, 2), between(0, 2)},
	} {
		if xs, ys := BinaryRule(c.op).Preimage(c.z, c.x, c.y); !agrees(xs, c.wantX, 1e-14) || !agrees(ys, c.wantY, 1e-14) {
			t.Errorf("%v in %v on %v × %v: got %v × %v, want %v × %v", c.op, c.z, c.x, c.y, xs, ys, c.wantX, c.wantY)
		}
	}
}

func TestLines(t *testing.T) {
	for _, c := range []struct {
		op   Op
		p    float64
		x    span
		at   float64
		side Side
		want Line
	}{
		{Exp, 0, reals, 1, Under, Line{math.E, 0}},
		{Exp, 0, reals, 1e-30, Under, Line{1, 1}},
		{Exp, 0, nonpositive, -1, Over, Line{0, 1}},
		{Log, 0, between(0, 1e20), 1e-10, Over, Line{1e10, -10*math.Ln10 - 1}},
		{Sqrt, 0, nonnegative, 4, Over, Line{0.25, 1}},
		{Sqrt, 0, between(-1, 4), -1, Over, Line{500, 0.0005}},
		{XLogX, 0, unit, 0, Under, Line{1 - 6*math.Ln10, -1e-6}},
		{XLogX, 0, unit, 0.5, Over, Line{}},
		{Pow, 3, between(-2, inf), -1, Under, Line{3, -2}},
		{Pow, 4, reals, -1, Under, Line{-4, -3}},
		{Pow, -1, nonnegative, 2, Under, Line{-0.25, 1}},
		{Pow, -1, nonpositive, -2, Over, Line{-0.25, -1}},
		{Pow, -2, between(-4, 1), 0, Under, Line{0.25, 0.75}},
		{Pow, -2, between(-1, inf), 1, Under, Line{-0.25, 0.75}},
		{Pow, -2, between(-1, 1), 0, Under, Line{0, 1}},
		{SignPow, 2, between(-1, 5), 0, Under, Line{2 * (math.Sqrt2 - 1), 2*math.Sqrt2 - 3}},
		{Sin, 0, between(-100, 100), 1, Under, Line{0, -1}},
		{Sin, 0, nonnegative, 1, Over, Line{math.Cos(1), math.Sin(1) - math.Cos(1)}},
		{Abs, 0, between(-1, inf), 0, Over, Line{1, 2}},
		{Floor, 0, between(0.5, 3.7), 2, Over, Line{1, 0}},
		{Floor, 0, reals, 2, Under, Line{1, -1}},
		{Floor, 0, between(0.5, 3.5), 3.4, Under, Line{2, -4}},
		{Floor, 0, between(2, 2.9), 2.5, Under, Line{0, 2}},
		{Step, 0, between(-2, 4), -1, Over, Line{0.5, 1}},
		{Step, 0, between(-2, 4), 1, Under, Line{0.25, 0}},
		{IsZero, 0, between(0, 4), 1, Over, Line{-0.25, 1}},
	} {
		got, ok := UnaryRule(c.op).Estimate(c.x, c.at, c.side, c.p)
		if !ok || !near(got.Slope, c.want.Slope, 1e-13) || !near(got.Constant, c.want.Constant, 1e-13) {
			t.Errorf("%v(%v) on side %d over %v at %v: got %v (%v), want %v", c.op, c.p, c.side, c.x, c.at, got, ok, c.want)
		}
	}
}

func TestPlanes(t *testing.T) {
	for _, c := range []struct {
		op       Op
		x, y     span
		atX, atY float64
		side     Side
		want     Plane
	}{
		{Mul, between(1, inf), between(2, inf), 9, 9, Under, Plane{2, 1, -2}},
		{Mul, between(1, 3), between(2, inf), 1, 9, Over, Plane{2, 3, -6}},
		{Mul, between(3, 3), reals, 3, 9, Over, Plane{0, 3, 0}},
		{Div, between(1, 4), between(0.1, 10), 1, 1, Under, Plane{2. / 3, -1, 4. / 3}}, // Zamora and Grossmann's
		{Div, between(4, inf), nonnegative, 5, 2, Under, Plane{0, -1, 4}},
		{Div, reals, between(2, 2), 5, 2, Over, Plane{0.5, 0, 0}},
		{Max, nonnegative, nonnegative, 1, 1, Over, Plane{1, 1, 0}},
		{PowVar, between(-2, 1.5), between(3, 3), 0, 3, Under, Plane{3, 0, -2}},
		{Mod, between(7, 8), between(2.9, 3.1), 7, 3, Over, Plane{1, -2, 0}},
	} {
		got, ok := BinaryRule(c.op).Estimate(c.x, c.y, c.atX, c.atY, c.side)
		if !ok || !near(got.X, c.want.X, 1e-8) || !near(got.Y, c.want.Y, 1e-8) || !near(got.Constant, c.want.Constant, 1e-8) {
			t.Errorf("%v on side %d over %v × %v: got %v (%v), want %v", c.op, c.side, c.x, c.y, got, ok, c.want)
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		op   Op
		p    float64
		x    span
		want trend
	}{
		{Pow, 2, reals, trend{Convex, 0}},
		{Pow, 3, nonnegative, convexRise},
		{Pow, 3, unit, trend{0, Increasing}},
		{Pow, 1.5, reals, convexRise},
		{Pow, -1, nonpositive, concaveFall},
		{Pow, -2, unit, trend{}},
		{Log, 0, reals, concaveRise},
		{XLogX, 0, reals, trend{Convex, 0}},
		{Sin, 0, between(0, math.Pi), trend{Concave, 0}},
		{Cos, 0, between(0, math.Pi/2), concaveFall},
		{Tan, 0, between(0, 1.5), convexRise},
		{Gamma, 0, between(-1, 0), trend{Concave, 0}},
		{Abs, 0, nonpositive, trend{Affine, Decreasing}},
	} {
		if curvature, direction := UnaryRule(c.op).Shape(c.x, c.p); (trend{curvature, direction}) != c.want {
			t.Errorf("%v(%v) over %v: got %v %v, want %v", c.op, c.p, c.x, curvature, direction, c.want)
		}
	}
}

func TestBreaks(t *testing.T) {
	for _, c := range []struct {
		op   Op
		p    float64
		x    span
		at   float64
		want Split
		ok   bool
	}{
		{Floor, 0, between(0.5, 3.7), 2.8, splitBelow(3), true},
		{Ceil, 0, between(0.5, 3.7), 2.2, splitAbove(2), true},
		{Floor, 0, between(3, 3.7), 3, Split{}, false},
		{Pow, -1, unit, 1, Split{}, true},
		{Pow, -1, nonnegative, 1, Split{}, false},
		{Abs, 0, unit, 1, Split{}, true},
		{Tan, 0, between(0, 9), 0, splitAbove(math.Pi / 2), true},
		{Gamma, 0, between(-5, 5), -2.2, Split{-2, -2}, true},
	} {
		if got, ok := UnaryRule(c.op).Break(c.x, c.at, c.p); ok != c.ok || ok && got != c.want {
			t.Errorf("%v(%v) over %v at %v: got %v (%v), want %v (%v)", c.op, c.p, c.x, c.at, got, ok, c.want, c.ok)
		}
	}
}

// x^x tends to 1 at 0 though 0^y is 0, so its range converges only once the base 0 is set apart.
func TestSelfPowerConvergesNearZero(t *testing.T) {
	x := between(0, 1e-6)
	operand, split, ok := BinaryRule(PowVar).Break(x, x)
	x.Lo = split.Right
	if values := BinaryRule(PowVar).Range(x, x); !ok || operand != 0 || values.Lo < 0.999 {
		t.Errorf("split %v of operand %d (%v) leaves the range %v", split, operand, ok, values)
	}
}
