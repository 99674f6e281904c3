package interval_test

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

var inf = math.Inf(1)

func between(lo, hi float64) interval.Interval { return interval.Interval{Lo: lo, Hi: hi} }

// number draws finite numbers, among them those whose results overflow, underflow or are exact.
var number = rapid.OneOf(
	rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64),
	rapid.Float64Range(-10, 10),
	rapid.Custom(func(t *rapid.T) float64 {
		return math.Ldexp(rapid.Float64Range(-1, 1).Draw(t, "fraction"), rapid.IntRange(0, 2097).Draw(t, "exponent")-1074)
	}),
	rapid.SampledFrom([]float64{0, math.Copysign(0, -1), 1, -1, 3, 0.1, 1e-160, -1e-160, 1e160, 1e-310,
		math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64, -math.SmallestNonzeroFloat64}),
)

func exact(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// compare is the sign of v − r.
func compare(v float64, r *big.Rat) int {
	if math.IsInf(v, 0) {
		return int(math.Copysign(1, v))
	}
	return exact(v).Cmp(r)
}

// roundedOut is the smallest interval of floating-point numbers around r.
func roundedOut(r *big.Rat) interval.Interval {
	v, _ := r.Float64()
	switch compare(v, r) {
	case 1:
		return between(math.Nextafter(v, -inf), v)
	case -1:
		return between(v, math.Nextafter(v, inf))
	}
	return between(v, v)
}

var operations = []struct {
	name     string
	down, up func(a, b float64) float64
	outward  func(x, y interval.Interval) interval.Interval
	exact    func(z, a, b *big.Rat) *big.Rat
}{
	{"+", interval.AddDown, interval.AddUp, interval.Interval.Add, (*big.Rat).Add},
	{"-", interval.SubDown, interval.SubUp, interval.Interval.Sub, (*big.Rat).Sub},
	{"*", interval.MulDown, interval.MulUp, interval.Interval.Mul, (*big.Rat).Mul},
	{"/", interval.DivDown, interval.DivUp, interval.Interval.Div, (*big.Rat).Quo},
}

func TestRoundingIsDirectedAndTight(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		for range 30 {
			a, b := number.Draw(t, "a"), number.Draw(t, "b")
			for _, op := range operations {
				if op.name == "/" && b == 0 {
					continue
				}
				want := roundedOut(op.exact(new(big.Rat), exact(a), exact(b)))
				if got := between(op.down(a, b), op.up(a, b)); got != want {
					t.Fatalf("%v %s %v in %v, want %v", a, op.name, b, got, want)
				}
			}
			if interval.NextDown(a) != math.Nextafter(a, -inf) || interval.NextUp(a) != math.Nextafter(a, inf) {
				t.Fatalf("neighbours of %v: %v, %v", a, interval.NextDown(a), interval.NextUp(a))
			}
		}
	})
}

func draw(t *rapid.T) interval.Interval {
	a, b := number.Draw(t, "end"), number.Draw(t, "end")
	return between(min(a, b), max(a, b))
}

func TestArithmeticIsTheHullOfTheCorners(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		for range 10 {
			x, y := draw(t), draw(t)
			for _, op := range operations {
				if op.name == "/" && y.Contains(0) {
					continue
				}
				want := interval.Empty()
				for _, corner := range [][2]float64{{x.Lo, y.Lo}, {x.Lo, y.Hi}, {x.Hi, y.Lo}, {x.Hi, y.Hi}} {
					want = want.Hull(roundedOut(op.exact(new(big.Rat), exact(corner[0]), exact(corner[1]))))
				}
				if got := op.outward(x, y); got != want {
					t.Fatalf("%v %s %v = %v, want %v", x, op.name, y, got, want)
				}
			}
			if c := interval.Point(y.Lo); x.Scale(c.Lo) != x.Mul(c) || x.Shift(c.Lo) != x.Add(c) || x.Square() != x.Abs().Mul(x.Abs()) {
				t.Fatalf("the short forms differ for %v and %v", x, c)
			}
			if !x.Contains(x.Mid()) {
				t.Fatalf("the middle of %v is %v", x, x.Mid())
			}
		}
	})
}

func TestSqrtIsTight(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		v := math.Abs(number.Draw(t, "v"))
		root := interval.Point(v).Sqrt()
		below, above := compare(v, new(big.Rat).Mul(exact(root.Lo), exact(root.Lo))), compare(v, new(big.Rat).Mul(exact(root.Hi), exact(root.Hi)))
		if isExact := below == 0 && above == 0; !isExact && (below <= 0 || above >= 0 || root.Hi != math.Nextafter(root.Lo, inf)) {
			t.Fatalf("√%v in %v", v, root)
		}
	})
}

func TestZerosAndInfinities(t *testing.T) {
	all, none, zero := interval.Entire(), interval.Empty(), interval.Point(0)
	for k, c := range []struct{ got, want interval.Interval }{
		{zero.Mul(all), zero},
		{all.Scale(0), zero},
		{between(0, 1).Mul(between(2, inf)), between(0, inf)},
		{between(1, inf).Sub(between(1, inf)), all},
		{between(1, inf).Div(between(1, inf)), between(0, inf)},
		{between(1, 2).Div(between(0, 4)), between(0.25, inf)},
		{between(1, 2).Div(between(math.Copysign(0, -1), 4)), between(0.25, inf)},
		{between(1, 2).Div(between(-4, 0)), between(-inf, -0.25)},
		{between(-2, -1).Div(between(-4, 0)), between(0.25, inf)},
		{between(1, 2).Div(between(-1, 1)), all},
		{between(1, 2).Div(zero), none},
		{between(0, 2).Div(between(0, 1)), all},
		{between(-3, 2).Square(), between(0, 9)},
		{between(-3, 2).Abs(), between(0, 3)},
		{all.Sqrt(), between(0, inf)},
		{between(-2, -1).Sqrt(), none},
		{between(0, 1).Intersect(between(2, 3)), none},
		{between(5, 4).Hull(zero), zero},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %v, want %v", k, c.got, c.want)
		}
	}
	if all.Mid() != 0 || between(3, inf).Mid() != 3 || all.Width() != inf || none.Width() != 0 || all.IsBounded() || between(-3, 2).Mag() != 3 {
		t.Error("wrong measures of unbounded or empty intervals")
	}
}

func TestEmptyInEmptyOutAndNeverNaN(t *testing.T) {
	ends := []float64{-inf, -1, 0, 2, inf}
	var intervals []interval.Interval
	for _, lo := range ends {
		for _, hi := range ends {
			intervals = append(intervals, between(lo, hi))
		}
	}
	for _, x := range intervals {
		for _, y := range intervals {
			for _, op := range operations {
				z := op.outward(x, y)
				if math.IsNaN(z.Lo) || math.IsNaN(z.Hi) || (x.IsEmpty() || y.IsEmpty()) && !z.IsEmpty() {
					t.Errorf("%v %s %v = %v", x, op.name, y, z)
				}
			}
		}
	}
}

func Example() {
	x := interval.Interval{Lo: -1, Hi: 2}
	fmt.Println(x.Square().Sub(x.Scale(3)))
	fmt.Println(interval.Point(1).Div(interval.Point(3)))
	// Output:
	// {-6 7}
	// {0.3333333333333333 0.33333333333333337}
}
