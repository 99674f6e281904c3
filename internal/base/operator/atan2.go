package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() { table[Atan2] = entry{name: "atan2", binary: angle{}} }

// angle is atan2(rise, run), in (−π, π]. It is 0 at the origin, and jumps across the negative run axis.
type angle struct{}

func crossesCut(rise, run span) bool { return rise.Lo < 0 && rise.Hi >= 0 && run.Lo < 0 }

// Value takes the sign from the rise itself: math.Atan2 loses it when the quotient underflows.
func (angle) Value(rise, run float64) float64 {
	return math.Copysign(math.Atan2(math.Abs(rise), plusZero(run)), plusZero(rise))
}

func (a angle) valueAt(rise, run float64) span {
	if rise == 0 && run >= 0 {
		return span{}
	}
	return padded(a.Value(rise, run), libraryError).Intersect(between(-pi.Hi, pi.Hi))
}

func (angle) Derivatives(rise, run float64) Partials {
	radius := math.Hypot(rise, run)
	if radius == 0 {
		return Partials{}
	}
	dx, dy := run/radius/radius, -rise/radius/radius
	return Partials{X: dx, Y: dy, XX: 2 * dx * dy, XY: dy*dy - dx*dx, YY: -2 * dx * dy}
}

func (angle) Defined(_, _ span) bool { return true }

func (a angle) Range(rise, run span) span {
	switch {
	case rise.IsEmpty() || run.IsEmpty():
		return interval.Empty()
	case crossesCut(rise, run):
		return between(-pi.Hi, pi.Hi)
	}
	return a.valueAt(rise.Lo, run.Lo).Hull(a.valueAt(rise.Lo, run.Hi)).
		Hull(a.valueAt(rise.Hi, run.Lo)).Hull(a.valueAt(rise.Hi, run.Hi))
}

// Preimage uses rise = r·sin z and run = r·cos z for some r ≥ 0, so that rise·cos z = run·sin z.
func (a angle) Preimage(z, rise, run span) (rises, runs span) {
	if z.Contains(math.Pi) { // which is the value on the cut, and less than π
		z = z.Hull(pi)
	}
	z = z.Intersect(a.Range(rise, run))
	sin, cos := sine.Range(z, 0), cosine.Range(z, 0)
	rises, runs = rise.Intersect(sin.Mul(nonnegative)), run.Intersect(cos.Mul(nonnegative))
	rises = factorOf(runs.Mul(sin), cos, rises)
	return box(rises, factorOf(rises.Mul(cos), sin, runs))
}

func (angle) GradientRange(rise, run span) (dx, dy span, ok bool) {
	if crossesCut(rise, run) || rise.Contains(0) && run.Contains(0) {
		return reals, reals, false
	}
	radiusSquared := rise.Square().Add(run.Square())
	return run.Div(radiusSquared), rise.Neg().Div(radiusSquared), true
}

func (a angle) Shape(rise, run span) (c Curvature, inX, inY Monotonicity) {
	if _, _, smooth := a.GradientRange(rise, run); !smooth {
		return 0, 0, 0
	}
	return 0, monotonicityOf(run), monotonicityOf(rise.Neg())
}

func (a angle) Estimate(rise, run span, atX, atY float64, side Side) (Plane, bool) {
	best := side.floorOf(a.Range(rise, run))
	if dx, dy, ok := a.GradientRange(rise, run); ok {
		flip := side.sign()
		atX, atY = reference(rise, atX), reference(run, atY)
		tilted := meanValuePlane(signed(flip, a.valueAt(atX, atY)), signed(flip, dx), signed(flip, dy), rise, run, atX, atY)
		best = higher(best, tilted, atX, atY)
	}
	return side.plane(best)
}

func (angle) Break(rise, run span) (operand int, split Split, ok bool) {
	switch {
	case crossesCut(rise, run):
		return 0, splitBelow(0), true
	case rise.Contains(0) && run.Lo < 0 && run.Hi >= 0:
		return 1, splitBelow(0), true
	}
	return 0, Split{}, false
}
