package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() { table[Div] = entry{name: "div", binary: quotient{}} }

type quotient struct{}

func (quotient) Value(x, y float64) float64 {
	if y == 0 {
		return math.NaN()
	}
	return x / y
}

func (quotient) Derivatives(x, y float64) Partials {
	r := 1 / y
	dy := -x * r * r
	return Partials{X: r, Y: dy, XY: -r * r, YY: -2 * dy * r}
}

func (quotient) Defined(_, y span) bool { return !y.Contains(0) }

func (quotient) Range(x, y span) span {
	if x.Contains(0) && y.Contains(0) {
		return x.Mul(interval.Point(1).Div(y)) // 0/0 is no value here, though every number solves q·0 = 0
	}
	return x.Div(y)
}

func (quotient) Preimage(z, x, y span) (xs, ys span) {
	if ys = factorOf(x, z, y); isZero(ys) {
		return interval.Empty(), interval.Empty()
	}
	return box(x.Intersect(z.Mul(ys)), ys)
}

func (quotient) GradientRange(x, y span) (dx, dy span, ok bool) {
	if y.Contains(0) {
		return reals, reals, false
	}
	return interval.Point(1).Div(y), x.Div(y).Div(y).Neg(), true
}

func (quotient) Shape(x, y span) (c Curvature, inX, inY Monotonicity) {
	switch {
	case straddlesZero(y):
		return 0, 0, 0
	case y.IsPoint():
		c = Affine
	case x.IsPoint():
		c = curvatureOf(y.Scale(sign(x.Lo)))
	}
	return c, monotonicityOf(y), monotonicityOf(x.Neg())
}

func (q quotient) Estimate(x, y span, atX, atY float64, side Side) (Plane, bool) {
	if x.IsEmpty() || y.IsEmpty() || isZero(y) {
		return Plane{}, false
	}
	if !straddlesZero(y) {
		// Signs are moved so that the task is to underestimate a quotient with a positive divisor.
		flipY := math.Copysign(1, plusZero(y.Lo))
		flipX := flipY * side.sign()
		divisor := signed(flipY, y)
		divisor.Lo = plusZero(divisor.Lo)
		p := quotientEnvelope(signed(flipX, x), divisor, flipX*reference(x, atX), flipY*reference(y, atY))
		if plane, ok := side.plane(Plane{flipX * p.X, flipY * p.Y, p.Constant}); ok {
			return plane, true
		}
	}
	return side.plane(side.floorOf(q.Range(x, y)))
}

// quotientEnvelope supports the convex envelope of x/y for y > 0. The function is linear in x, so its
// two edges at the ends of x generate the envelope (Tawarmalani and Sahinidis 2001). That is at least
// as tight as McCormick's planes for z·y = x and as the underestimator of Zamora and Grossmann (1999).
func quotientEnvelope(x, y span, atX, atY float64) Plane {
	if atY == 0 {
		atY = 1e-3 * min(y.Hi, 1)
	}
	slopesX := between(interval.DivDown(1, y.Hi), interval.DivUp(1, y.Lo))
	onEdge := func(end, slopeX, slopeY float64) Plane {
		least := interval.Point(edgeIntercept(end, y, slopeY))
		return Plane{slopeX, slopeY, intercept(least, slopeX, end)}
	}
	switch {
	case x.Lo == -inf && x.Hi == inf:
		if slopesX.IsPoint() {
			return Plane{X: slopesX.Lo}
		}
		return noPlane
	case x.Hi == inf:
		return onEdge(x.Lo, slopesX.Lo, edgeSlope(x.Lo, y, atY))
	case x.Lo == -inf:
		return onEdge(x.Hi, slopesX.Hi, edgeSlope(x.Hi, y, atY))
	case x.IsPoint():
		return onEdge(x.Lo, 0, edgeSlope(x.Lo, y, atY))
	}
	slopeY := sharedEdgeSlope(x, y, atX, atY)
	low, high := edgeIntercept(x.Lo, y, slopeY), edgeIntercept(x.Hi, y, slopeY)
	slopeX := slopesX.Clamp((high - low) / (x.Hi - x.Lo))
	return Plane{slopeX, slopeY, min(intercept(interval.Point(low), slopeX, x.Lo), intercept(interval.Point(high), slopeX, x.Hi))}
}

// sharedEdgeSlope writes the point as the cheapest mixture of a point on each edge,
// and gives the slope in y at one of the two that is not held by a bound.
func sharedEdgeSlope(x, y span, atX, atY float64) float64 {
	if y.IsPoint() {
		return 0
	}
	const margin = 1e-9
	share := between(margin, 1-margin).Clamp((atX - x.Lo) / (x.Hi - x.Lo))
	onHigh := y.Lo + (atY-y.Lo)/share
	if x.Lo > 0 { // without bounds, the two points are in the ratio √x.Lo : √x.Hi
		onHigh = min(onHigh, atY/(share+(1-share)*math.Sqrt(x.Lo/x.Hi)))
	}
	if onHigh <= y.Hi {
		return edgeSlope(x.Hi, y, onHigh)
	}
	return edgeSlope(x.Lo, y, y.Clamp(y.Hi-(y.Hi-atY)/(1-share)))
}

// edgeSlope is the slope of the convex envelope of c/y.
func edgeSlope(c float64, y span, at float64) float64 {
	if c < 0 {
		return -c / y.Lo / y.Hi
	}
	return -c / at / at
}

// edgeIntercept bounds c/y − slope·y from below.
func edgeIntercept(c float64, y span, slope float64) float64 {
	if c > 0 && slope < 0 {
		rootC, rootSlope := interval.Point(c).Sqrt(), interval.Point(-slope).Sqrt()
		if stationary := rootC.Div(rootSlope); !stationary.Intersect(y).IsEmpty() {
			return interval.MulDown(2*rootC.Lo, rootSlope.Lo)
		}
	}
	atEnd := func(t float64) float64 {
		if c == 0 {
			return interval.MulDown(-slope, t)
		}
		return interval.SubDown(interval.DivDown(c, t), interval.MulUp(slope, t))
	}
	return min(atEnd(y.Lo), atEnd(y.Hi))
}

func (quotient) Break(_, y span) (operand int, split Split, ok bool) {
	split, ok = breakAtZero(y)
	return 1, split, ok
}
