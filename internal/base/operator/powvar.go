package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

func init() { table[PowVar] = entry{name: "powvar", binary: variablePower{}} }

// variablePower is x^y. Its domain has three parts: x > 0; x = 0 with y ≥ 0; x < 0 with a whole y.
type variablePower struct{}

// powerBox drops the sides of a box that lie outside the domain.
func powerBox(x, y span) (xs, ys span) {
	if wholePart(y).IsEmpty() {
		x = x.Intersect(nonnegative)
	}
	if x.Hi < 0 || x.Hi == 0 && y.Hi <= 0 {
		y = wholePart(y)
	}
	if isZero(x) {
		y = y.Intersect(nonnegative)
	}
	return box(x, y)
}

// withParity is the hull of the even (0) or odd (1) numbers in y.
func withParity(y span, parity float64) span {
	y = wholePart(y)
	if isOdd(y.Lo) != (parity == 1) && math.Abs(y.Lo) < 1<<53 {
		y.Lo++
	}
	if isOdd(y.Hi) != (parity == 1) && math.Abs(y.Hi) < 1<<53 {
		y.Hi--
	}
	return y
}

// negativeSizes are the magnitudes of the negative points of x.
func negativeSizes(x span) span {
	if x.Lo < 0 {
		return between(max(0, -x.Hi), -x.Lo)
	}
	return interval.Empty()
}

// cornerPowers encloses x^y for x ≥ 0, where it is monotone in each operand.
func cornerPowers(x, y span) span {
	if isZero(x) {
		y = y.Intersect(nonnegative)
	}
	if x.IsEmpty() || y.IsEmpty() {
		return interval.Empty()
	}
	return enclosePower(x.Lo, y.Lo).Hull(enclosePower(x.Lo, y.Hi)).
		Hull(enclosePower(x.Hi, y.Lo)).Hull(enclosePower(x.Hi, y.Hi))
}

// positivePreimage solves log z = y·log x for x > 0.
func positivePreimage(z, x, y span) (xs, ys span) {
	logs, ys := product{}.Preimage(naturalLog.Range(z, 0), naturalLog.Range(x, 0), y)
	return box(naturalLog.Preimage(logs, x, 0), ys)
}

func (variablePower) Value(x, y float64) float64 {
	if math.IsNaN(y) {
		return y
	}
	return constantPower.Value(x, y)
}

// Derivatives in y are 0 for x ≤ 0, where y cannot move or has no effect.
func (variablePower) Derivatives(x, y float64) (d Partials) {
	d.X, d.XX = constantPower.Derivatives(x, y)
	if x > 0 {
		rate := log(x)
		d.Y = rate * pow(x, y)
		d.XY = pow(x, y-1) * (1 + y*rate)
		d.YY = rate * d.Y
	}
	return d
}

func (variablePower) Defined(x, y span) bool {
	return x.Lo > 0 || x.Lo == 0 && y.Lo >= 0 || y.IsPoint() && constantPower.Defined(x, y.Lo)
}

func (variablePower) Range(x, y span) span {
	if x, y = powerBox(x, y); y.IsPoint() {
		return constantPower.Range(x, y.Lo)
	}
	sizes := negativeSizes(x)
	return cornerPowers(x.Intersect(nonnegative), y).
		Hull(cornerPowers(sizes, withParity(y, 0))).
		Hull(cornerPowers(sizes, withParity(y, 1)).Neg())
}

func (variablePower) Preimage(z, x, y span) (xs, ys span) {
	if x, y = powerBox(x, y); y.IsPoint() {
		return box(constantPower.Preimage(z, x, y.Lo), y)
	}
	xs, ys = positivePreimage(z, x, y)
	include := func(moreX, moreY span) {
		moreX, moreY = box(moreX, moreY)
		xs, ys = xs.Hull(moreX), ys.Hull(moreY)
	}
	zero := x.Intersect(span{})
	if z.Contains(0) && y.Hi > 0 {
		include(zero, y.Intersect(nonnegative))
	}
	if z.Contains(1) {
		include(zero, y.Intersect(span{}))
	}
	for _, parity := range [...]float64{0, 1} {
		sizes, exponents := positivePreimage(signed(1-2*parity, z), negativeSizes(x), withParity(y, parity))
		include(sizes.Neg(), withParity(exponents, parity))
	}
	return xs, ys
}

func (variablePower) GradientRange(x, y span) (dx, dy span, ok bool) {
	if !(x.Lo > 0) {
		return reals, reals, false
	}
	return y.Mul(cornerPowers(x, y.Shift(-1))), cornerPowers(x, y).Mul(naturalLog.Range(x, 0)), true
}

func (variablePower) Shape(x, y span) (c Curvature, inX, inY Monotonicity) {
	switch x, y = powerBox(x, y); {
	case y.IsPoint():
		c, inX = constantPower.Shape(x, y.Lo)
		return c, inX, Increasing | Decreasing
	case x.Lo < 0:
		return 0, 0, 0
	case x.IsPoint() && x.Lo > 0:
		c = Convex
	}
	return c, monotonicityOf(y), monotonicityOf(x.Shift(-1))
}

func (v variablePower) Estimate(x, y span, atX, atY float64, side Side) (Plane, bool) {
	switch x, y = powerBox(x, y); {
	case y.IsPoint():
		line, ok := constantPower.Estimate(x, atX, side, y.Lo)
		return Plane{X: line.Slope, Constant: line.Constant}, ok
	case x.IsPoint() && x.Lo > 0:
		line, ok := exponentialOfBase.Estimate(y, atY, side, x.Lo)
		return Plane{Y: line.Slope, Constant: line.Constant}, ok
	}
	best := side.floorOf(v.Range(x, y))
	if x.Lo >= 0 && x.Lo < x.Hi {
		atX, atY = reference(x, atX), reference(y, atY)
		best = higher(best, frozenExponentPlane(x, y, y.Lo, atX, side), atX, atY)
		best = higher(best, frozenExponentPlane(x, y, y.Hi, atX, side), atX, atY)
		best = higher(best, logarithmicPlane(x, y, atX, atY, side), atX, atY)
	}
	return side.plane(best)
}

// frozenExponentPlane estimates x^q, and allows for the rest x^q·(x^(y−q) − 1).
// This also serves where the base reaches 0.
func frozenExponentPlane(x, y span, q, atX float64, side Side) Plane {
	if !finite(q) || x.Lo == 0 && q <= 0 {
		return noPlane
	}
	line, ok := constantPower.Estimate(x, atX, side, q)
	if !ok {
		return noPlane
	}
	rest := constantPower.Range(x, q).Mul(cornerPowers(x, y.Shift(-q)).Shift(-1))
	if x.Lo == 0 && y.Lo <= 0 {
		rest = rest.Hull(interval.Point(1)) // 0^0 − 0^q
	}
	return Plane{X: side.sign() * line.Slope, Constant: signed(side.sign(), rest.Shift(line.Constant)).Lo}
}

// logarithmicPlane chains the estimators of exp w, w = l·y and l = log x.
func logarithmicPlane(x, y span, atX, atY float64, side Side) Plane {
	if x.Lo == 0 {
		return noPlane
	}
	logs := naturalLog.Range(x, 0)
	inner, innerOK := product{}.Estimate(logs, y, log(atX), atY, side)
	logSide := side
	if inner.X < 0 {
		logSide = -side
	}
	logLine, logOK := naturalLog.Estimate(x, atX, logSide, 0)
	outer, outerOK := exponential.Estimate(logs.Mul(y), inner.at(logLine.Slope*atX+logLine.Constant, atY), side, 0)
	if !innerOK || !logOK || !outerOK || outer.Slope < 0 {
		return noPlane
	}
	scale := interval.Point(side.sign() * outer.Slope)
	constant := interval.Point(logLine.Constant).Scale(inner.X).Shift(inner.Constant).Mul(scale)
	return planeBelow(scale.Scale(inner.X).Scale(logLine.Slope), scale.Scale(inner.Y),
		constant.Shift(side.sign()*outer.Constant), x, y)
}

// Break separates the three parts of the domain, and the exponents of a negative base. It sets
// the base 0 apart only if the box holds 0^0, where the function jumps.
func (variablePower) Break(x, y span) (operand int, split Split, ok bool) {
	switch x, y = powerBox(x, y); {
	case y.IsEmpty():
	case y.IsPoint():
		split, ok = constantPower.Break(x, 0, y.Lo)
		return 0, split, ok
	case x.Lo < 0 && x.Hi >= 0:
		return 0, splitBelow(0), true
	case x.Lo < 0:
		k := min(math.Floor(y.Mid()), y.Hi-1)
		return 1, Split{k, k + 1}, k < k+1 && k < y.Hi
	case isZero(x) && y.Lo == 0:
		return 1, splitAbove(0), true
	case x.Lo == 0 && y.Contains(0):
		return 0, splitAbove(0), true
	}
	return 0, Split{}, false
}
