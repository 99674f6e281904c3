package operator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// parameters lists the values with which an operator is tried; the default is 0 alone.
var parameters = map[Op][]float64{
	Pow:       {2, 3, 4, 5, 7, 1, 0, -1, -2, -3, 0.5, 0.3, 1.5, 2.5, -0.5, -2.5, 1.852, 1. / 3, 1e-3, 65, -100, 2000},
	SignPow:   {2, 3, 1.852, 0.5, 1, 0, -1, -0.5, -2},
	ExpBase:   {2, 10, 0.5, 1, math.E, 1.0000001, 1e-9},
	Precision: {1, 3, 0},
}

// forEachUnary checks a property of every unary rule in the table, with each of its parameters.
func forEachUnary(t *testing.T, property func(d dice, op Op, f Unary, p float64)) {
	for op := Mul; op < count; op++ {
		if f := UnaryRule(op); f != nil {
			values := parameters[op]
			if values == nil {
				values = []float64{0}
			}
			for _, p := range values {
				check(t, fmt.Sprintf("%v(%v)", op, p), func(d dice) { property(d, op, f, p) })
			}
		}
	}
}

func forEachBinary(t *testing.T, property func(d dice, op Op, f Binary)) {
	for op := Mul; op < count; op++ {
		if f := BinaryRule(op); f != nil {
			check(t, op.String(), func(d dice) {
				for range 5 {
					property(d, op, f)
				}
			})
		}
	}
}

func check(t *testing.T, name string, property func(dice)) {
	t.Run(name, func(t *testing.T) {
		testenv.Property(t, func(t *rapid.T) {
			property(dice{t, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))})
		})
	})
}

// dice draws the numbers and intervals on which rules tend to fail.
type dice struct {
	*rapid.T
	random *rand.Rand
}

func (d dice) uniform(lo, hi float64) float64 { return lo + (hi-lo)*d.random.Float64() }

func (d dice) pick(values ...float64) float64 { return values[d.random.IntN(len(values))] }

func (d dice) magnitude(from, to float64) float64 { return math.Exp(math.Ln10 * d.uniform(from, to)) }

func (d dice) landmark() float64 {
	if d.random.IntN(4) == 0 {
		return math.Pi / 2 * math.Round(d.magnitude(0, d.pick(1, 10)))
	}
	return d.pick(0, 0, 1, 1, 0.5, 2, 3, 1/math.E, gammaMinimum, math.Round(d.uniform(0, 12)))
}

func (d dice) number() float64 {
	sign := d.pick(-1, 1, 1)
	switch d.random.IntN(10) {
	case 0, 1:
		return sign * d.landmark()
	case 2:
		return sign * (d.landmark() + d.pick(-1, 1)*d.magnitude(-17, 0))
	case 3, 4:
		decades := d.pick(3, 3, 20, 20, 308)
		return sign * d.magnitude(-decades, decades)
	case 5:
		return sign * d.pick(1e-310*d.uniform(0, 1), d.uniform(700, 750), math.MaxFloat64, math.SmallestNonzeroFloat64)
	}
	return sign * d.uniform(0, d.pick(1, 3, 10))
}

func (d dice) interval() span {
	a, b := d.number(), d.number()
	near := floats.Clamp(a + d.magnitude(-16, 1)*d.pick(1, a))
	b = d.pick(b, b, b, b, near, near, a, inf, -inf)
	if d.random.IntN(40) == 0 {
		return reals
	}
	return between(min(a, b), max(a, b))
}

// tame is an interval of everyday size.
func (d dice) tame() span {
	lo := d.pick(d.uniform(-1, 1), d.uniform(-4, 4), d.uniform(-10, 10), d.uniform(0, 4))
	return between(lo, lo+d.magnitude(-1, 1.3))
}

// inside is a finite point of x.
func (d dice) inside(x span) float64 {
	x = x.Intersect(floats)
	share := d.uniform(0, 1)
	mixed := x.Lo*(1-share) + x.Hi*share
	step, other := d.magnitude(-18, 1), d.number()
	return x.Clamp(d.pick(x.Lo, x.Hi, mixed, mixed, math.Round(mixed), other, other, x.Lo+step, x.Hi-step))
}

// around is a point of x, at any distance from at.
func (d dice) around(at float64, x span) float64 {
	return d.pick(d.inside(x), x.Intersect(floats).Clamp(at+d.pick(-1, 1, at, -at)*d.magnitude(-17, 0)))
}

// holding is an interval that contains values, often with nothing to spare.
func (d dice) holding(values span) span {
	if d.random.IntN(3) == 0 {
		return values
	}
	return values.Hull(d.interval())
}

const samples = 12

var sides = [...]Side{Under, Over}

func near(a, b, tolerance float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*(1+math.Abs(a)+math.Abs(b))
}

func meets(a, b span) bool { return !a.Intersect(b).IsEmpty() }

func hasNaN(x span) bool { return math.IsNaN(x.Lo) || math.IsNaN(x.Hi) }

// beyond reports whether all of a lies on the given side of b, strictly.
func beyond(a, b span, side Side) bool {
	return side == Over && a.Lo > b.Hi || side == Under && a.Hi < b.Lo
}

// violates reports whether the enclosures of a function at a, at b and halfway refute a shape.
func violates(c Curvature, m Monotonicity, atA, halfway, atB span) bool {
	chord := atA.Add(atB).Scale(0.5)
	return c&Convex != 0 && beyond(halfway, chord, Over) || c&Concave != 0 && beyond(halfway, chord, Under) ||
		m&Increasing != 0 && beyond(atA, atB, Over) || m&Decreasing != 0 && beyond(atA, atB, Under)
}

// halfway encloses the midpoint of a and b.
func halfway(a, b float64) span {
	return interval.Point(a).Scale(0.5).Add(interval.Point(b).Scale(0.5)).Intersect(between(min(a, b), max(a, b)))
}

// cuts reports whether s divides x into two smaller parts.
func (s Split) cuts(x span) bool {
	return x.Lo <= s.Left && s.Left < x.Hi && s.Left <= s.Right && x.Lo < s.Right && s.Right <= x.Hi
}

// part is one of the two parts of x.
func (d dice) part(x span, s Split) span {
	if d.random.IntN(2) == 0 {
		return between(x.Lo, s.Left)
	}
	return between(s.Right, x.Hi)
}
