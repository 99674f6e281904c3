package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// An estimator is found in two steps. The slope comes from plain floating-point geometry, and any
// slope would do. The constant is then a rigorous bound on the minimum of function − slope·x.
// Both steps work from below: to overestimate f is to underestimate −f.

// sign is the factor that turns an estimate on this side into one from below.
func (s Side) sign() float64 { return -float64(s) }

// line turns an underestimator of sign·f into an estimator of f.
func (s Side) line(slope, constant float64) (Line, bool) {
	if !finite(slope) || !finite(constant) {
		return Line{}, false
	}
	return Line{plusZero(s.sign() * slope), plusZero(s.sign() * constant)}, true
}

// level is the horizontal estimator that a range gives.
func (s Side) level(values span) (Line, bool) { return s.line(0, signed(s.sign(), values).Lo) }

// reference is a finite point of x, as near to at as possible.
func reference(x span, at float64) float64 {
	if at = x.Clamp(at); finite(at) {
		return at
	}
	return x.Mid()
}

// intercept bounds value − slope·t from below.
func intercept(value span, slope, t float64) float64 {
	return interval.SubDown(value.Lo, interval.MulUp(slope, t))
}

// jet gives a function's value and two derivatives at a point.
type jet func(t float64) (value, slope, bend float64)

// chordSlope is the slope of the secant over a concave part x.
func chordSlope(h jet, x span) float64 {
	low, steepest, _ := h(x.Lo)
	high, flattest, _ := h(x.Hi)
	return between(flattest, steepest).Clamp((high - low) / (x.Hi - x.Lo)) // a narrow x gives only noise
}

// bridgeSlope is the slope of the convex envelope of a function that is convex from near to far,
// and whose envelope leaves that part to run straight to the point anchor, beyond near. It is taken
// at near, and touches the function at touch (Liberti and Pantelides 2003 treat odd powers so).
func bridgeSlope(h jet, anchor, near, far float64) (slope, touch float64) {
	target, _, _ := h(anchor)
	overshoot := func(t float64) (float64, float64) { // of the tangent in t, at the anchor
		value, slope, bend := h(t)
		return value + slope*(anchor-t) - target, bend * (anchor - t)
	}
	touch = near
	if miss, _ := overshoot(near); !(miss <= 0) {
		touch = far
		if miss, _ := overshoot(far); miss < 0 {
			touch = findRoot(overshoot, far, near)
		}
		value, _, _ := h(touch)
		return (target - value) / (anchor - touch), touch
	}
	_, slope, _ = h(touch)
	return slope, touch
}

// oriented is sign·f for a curve f.
type oriented struct {
	*curve
	p, sign float64
}

func (o oriented) jet(t float64) (value, slope, bend float64) {
	slope, bend = o.derivatives(t, o.p)
	return o.sign * o.value(t, o.p), o.sign * slope, o.sign * bend
}

func (o oriented) height(t float64) span { return signed(o.sign, o.valueAt(t, o.p)) }

func (o oriented) steepness(t float64) span {
	slope, _ := o.derivativesAt(t, o.p)
	return signed(o.sign, slope)
}

func (o oriented) isConvex(a arc) bool { return (a.curvature == Convex) == (o.sign > 0) }

func (c *curve) Estimate(x span, at float64, side Side, p float64) (Line, bool) {
	if f := c.form(x, p); !f.torn {
		if line, ok := side.line(oriented{c, p, side.sign()}.envelope(&f, x, at)); ok {
			return line, true
		}
	}
	return side.level(c.Range(x, p))
}

// envelope supports the convex envelope at a point. The constant is −∞ if only a level line can do so.
func (o oriented) envelope(f *form, x span, at float64) (slope, constant float64) {
	arcs := f.arcs(x)
	left, right := arcs[0], arcs[1]
	whole := left.Hull(right.span)
	if !(whole.Lo < whole.Hi) {
		return 0, -inf
	}
	at = reference(whole, at)
	switch {
	case left.IsEmpty():
		return o.singleEnvelope(right, at)
	case right.IsEmpty():
		return o.singleEnvelope(left, at)
	case left.curvature == right.curvature && !f.pole:
		return o.singleEnvelope(arc{whole, left.trend}, at)
	case o.isConvex(left) && (!o.isConvex(right) || -left.Lo > right.Hi):
		return o.bridgedEnvelope(f, left, right, right.Hi, at)
	case o.isConvex(right):
		return o.bridgedEnvelope(f, right, left, left.Lo, at)
	}
	return 0, -inf
}

// singleEnvelope is the tangent to a convex arc, or the secant of a concave one.
func (o oriented) singleEnvelope(a arc, at float64) (slope, constant float64) {
	if o.isConvex(a) {
		slope, at = o.finiteTangent(a.span, at)
		return slope, o.convexIntercept(a.span, slope, at)
	}
	if !a.IsBounded() {
		return 0, -inf
	}
	slope = chordSlope(o.jet, a.span)
	return slope, o.concaveIntercept(a.span, slope)
}

// bridgedEnvelope follows the convex arc, then runs straight to the anchor at the end of the other.
func (o oriented) bridgedEnvelope(f *form, convex, other arc, anchor, at float64) (slope, constant float64) {
	if !finite(anchor) {
		return 0, -inf
	}
	near := convex.Clamp(at)
	if at == f.turn {
		near = convex.Clamp(anchor) // which gives a zero the sign of its arc
	} else if near == at {
		_, near = o.finiteTangent(convex.span, at)
	}
	// The curves are symmetric about their turn, so the bridge ends before the anchor's mirror image
	// or, across a pole, before twice that distance.
	far := convex.Clamp(2*f.turn - anchor)
	if f.pole {
		far = convex.Clamp(-2 * anchor)
	}
	if math.Abs(near-f.turn) > math.Abs(far-f.turn) {
		far = near
	}
	slope, touch := bridgeSlope(o.jet, anchor, near, far)
	constant = o.convexIntercept(convex.span, slope, touch)
	if o.isConvex(other) {
		return slope, min(constant, o.convexIntercept(other.span, slope, anchor))
	}
	return slope, min(constant, o.concaveIntercept(other.span, slope))
}

// finiteTangent gives the slope at a point or, where that is vertical, a little further inside x.
func (o oriented) finiteTangent(x span, at float64) (slope, touch float64) {
	if at == 0 {
		at = math.Copysign(0, x.Hi) // the side from which a pole is approached
	}
	slope, _ = o.derivatives(at, o.p)
	if math.Abs(slope) < huge {
		return o.sign * slope, at
	}
	const usableSlope = 1e6
	reach := min(x.Hi-x.Lo, max(1, math.Abs(at)))
	if x.Hi-at < at-x.Lo {
		reach = -reach
	}
	for _, share := range [...]float64{1e-6, 1e-4, 1e-2, 0.25} {
		touch = x.Clamp(at + share*reach)
		if slope, _ = o.derivatives(touch, o.p); math.Abs(slope) <= usableSlope {
			break
		}
	}
	return o.sign * slope, touch
}

// concaveIntercept uses that a concave function is least at an end.
func (o oriented) concaveIntercept(x span, slope float64) float64 {
	return min(intercept(o.height(x.Lo), slope, x.Lo), intercept(o.height(x.Hi), slope, x.Hi))
}

// convexIntercept bounds a convex function by its exact tangent in touch, whose slope may differ
// from the given one. On a wide x the difference counts only as far as the function can be
// shown to turn away from the line.
func (o oriented) convexIntercept(x span, slope, touch float64) float64 {
	if !finite(slope) {
		return -inf
	}
	height := o.height(touch)
	tilt := o.steepness(touch).Shift(-slope)
	negligible := 256 * ulp * (math.Abs(height.Lo) + math.Abs(slope*touch))
	loss := tilt.Mul(x.Shift(-touch)).Lo
	for _, reach := range [...]float64{math.Abs(touch) / 2, math.Abs(touch) + 1} {
		if loss >= -negligible {
			break
		}
		if t := touch + reach; t < x.Hi && o.steepness(t).Lo >= slope {
			x.Hi = t
		}
		if t := touch - reach; t > x.Lo && o.steepness(t).Hi <= slope {
			x.Lo = t
		}
		loss = tilt.Mul(x.Shift(-touch)).Lo
	}
	return interval.AddDown(intercept(height, slope, touch), loss)
}
