package operator

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// curve derives a whole Unary rule from a function's formulas and its form.
// On the edge of the domain and at infinity the formulas give limits; at a pole in 0,
// the sign of the zero tells the side.
type curve struct {
	value       func(x, p float64) float64
	derivatives func(x, p float64) (first, second float64)
	// form describes the branch of the function on which x lies.
	form func(x span, p float64) form
	// inverse encloses the point with the value y on the left or the right arc.
	// Without it, that point is searched for.
	inverse func(y, p float64, left bool) span

	// enclose replaces the padding of value, where exact results are to be had.
	enclose func(x, p float64) span
	// extraError is the relative error of the formulas beyond libraryError, in ulps.
	extraError func(x, p float64) float64
	// valueNoise and slopeNoise are absolute errors, for formulas that cancel near a zero.
	valueNoise, slopeNoise float64
	// peak, unless 0, says that the second derivative has its extremes at ±peak.
	// Otherwise it is monotone on each arc.
	peak float64
}

// form divides a domain at turn into two arcs, each monotone and either convex or concave.
type form struct {
	domain      span
	turn        float64
	left, right trend
	open        bool // the domain's ends do not belong to it
	pole        bool // nor does turn
	torn        bool // x reaches over several branches, and nothing else is known
}

type trend struct {
	curvature Curvature
	direction Monotonicity
}

var (
	convexRise  = trend{Convex, Increasing}
	convexFall  = trend{Convex, Decreasing}
	concaveRise = trend{Concave, Increasing}
	concaveFall = trend{Concave, Decreasing}
	constant    = trend{Affine, Increasing | Decreasing}
)

// arc is the part of an interval on one side of the turn. It may be empty.
type arc struct {
	span
	trend
}

// oneArc is the form of a function with the same trend everywhere.
func oneArc(domain span, t trend) form {
	return form{domain: domain, turn: domain.Lo, left: t, right: t}
}

// withOpenEnds excludes the ends of the domain.
func (f form) withOpenEnds() form {
	f.open = true
	return f
}

// always serves a form that depends on neither x nor p.
func always(f form) func(span, float64) form { return func(span, float64) form { return f } }

// plain serves a formula without a parameter.
func plain(f func(float64) float64) func(x, p float64) float64 {
	return func(x, _ float64) float64 { return f(x) }
}

// invertedBy serves a library function as the inverse on both arcs.
func invertedBy(f func(float64) float64) func(y, p float64, left bool) span {
	return func(y, _ float64, _ bool) span { return enclosed(y, f(y)) }
}

func (f *form) excludes(v float64) bool {
	return f.pole && v == f.turn || f.open && finite(v) && (v == f.domain.Lo || v == f.domain.Hi)
}

// arcs divides the part of x in the domain. The left arc is empty unless x reaches below the turn.
func (f *form) arcs(x span) [2]arc {
	arcs := [2]arc{{interval.Empty(), f.left}, {interval.Empty(), f.right}}
	x = x.Intersect(f.domain)
	if x.IsEmpty() || x.IsPoint() && f.excludes(x.Lo) {
		return arcs
	}
	if x.Lo < f.turn {
		arcs[0].span = between(x.Lo, min(x.Hi, f.turn))
		if arcs[0].Hi == 0 {
			arcs[0].Hi = minusZero
		}
	}
	if x.Hi > f.turn || x.Lo >= f.turn {
		arcs[1].span = between(plusZero(max(x.Lo, f.turn)), plusZero(x.Hi))
	}
	return arcs
}

func (c *curve) ulps(x, p float64) float64 {
	if c.extraError == nil {
		return libraryError
	}
	return libraryError + c.extraError(x, p)
}

// valueAt encloses the value at one point.
func (c *curve) valueAt(x, p float64) span {
	if c.enclose != nil {
		return c.enclose(x, p)
	}
	v := c.value(x, p)
	if isLandmark(x) && isLandmark(v) {
		return interval.Point(v)
	}
	return widened(padded(v, c.ulps(x, p)), c.valueNoise)
}

// derivativesAt encloses both derivatives at one point.
func (c *curve) derivativesAt(x, p float64) (first, second span) {
	d1, d2 := c.derivatives(x, p)
	ulps := 2 * c.ulps(x, p)
	return widened(padded(d1, ulps), c.slopeNoise), padded(d2, 2*ulps)
}

func (c *curve) Value(x, p float64) float64 {
	v := c.value(plusZero(x), p)
	if (x == 0 || !finite(v)) && !c.Defined(interval.Point(x), p) {
		return math.NaN()
	}
	return v
}

func (c *curve) Derivatives(x, p float64) (first, second float64) {
	return c.derivatives(plusZero(x), p)
}

func (c *curve) Defined(x span, p float64) bool {
	f := c.form(x, p)
	return !f.torn && f.domain.Contains(x.Lo) && f.domain.Contains(x.Hi) &&
		!f.excludes(x.Lo) && !f.excludes(x.Hi) && (!f.pole || !x.Contains(f.turn))
}

func (c *curve) Range(x span, p float64) span {
	f := c.form(x, p)
	if f.torn {
		return reals
	}
	values := interval.Empty()
	for _, a := range f.arcs(x) {
		if !a.IsEmpty() {
			values = values.Hull(c.arcRange(a, p))
		}
	}
	return values
}

func (c *curve) arcRange(a arc, p float64) span {
	if a.IsPoint() {
		return c.valueAt(a.Lo, p)
	}
	return c.valueAt(a.Lo, p).Hull(c.valueAt(a.Hi, p))
}

func (c *curve) Preimage(y, x span, p float64) span {
	f := c.form(x, p)
	if f.torn && !y.IsEmpty() {
		return x
	}
	points := interval.Empty()
	for k, a := range f.arcs(x) {
		if a.IsEmpty() {
			continue
		}
		if part := realPart(c.arcPreimage(y, a, p, k == 0)); !part.IsPoint() || !f.excludes(part.Lo) {
			points = points.Hull(part)
		}
	}
	return between(plusZero(points.Lo), plusZero(points.Hi))
}

// arcPreimage inverts only those ends of y that cut into the arc's range.
func (c *curve) arcPreimage(y span, a arc, p float64, left bool) span {
	values := c.arcRange(a, p)
	if values.Intersect(y).IsEmpty() {
		return interval.Empty()
	}
	points := a.span
	cut := func(level float64, keepRight bool) {
		var crossing span
		if c.inverse != nil {
			crossing = c.inverse(level, p, left)
		} else {
			crossing = c.searchCrossing(level, a, p)
		}
		if keepRight {
			points = points.Intersect(between(crossing.Lo, inf))
		} else {
			points = points.Intersect(between(-inf, crossing.Hi))
		}
	}
	if y.Lo > values.Lo {
		cut(y.Lo, a.direction == Increasing)
	}
	if y.Hi < values.Hi {
		cut(y.Hi, a.direction != Increasing)
	}
	return points
}

// searchCrossing approximates the point where an arc passes a level, then steps outward
// from it until the enclosures of the value prove that it lies in between.
func (c *curve) searchCrossing(level float64, a arc, p float64) span {
	low, high, rise := a.Lo, a.Hi, 1.0
	if a.direction != Increasing {
		low, high, rise = high, low, -1
	}
	root := findRoot(func(t float64) (float64, float64) {
		slope, _ := c.derivatives(t, p)
		return c.value(t, p) - level, slope
	}, low, high)
	prove := func(way float64) float64 {
		for step := 4*ulp*math.Abs(root) + tiny; ; step *= 4 {
			t := a.Clamp(root + way*step)
			if t != root+way*step || !finite(t) || signed(way*rise, c.valueAt(t, p).Shift(-level)).Lo > 0 {
				return t
			}
		}
	}
	return between(prove(-1), prove(1))
}

func (c *curve) DerivativeRanges(x span, p float64) (first, second span, ok bool) {
	f := c.form(x, p)
	if !c.Defined(x, p) || !c.smoothOn(x, &f, p) {
		return reals, reals, false
	}
	first, second = interval.Empty(), interval.Empty()
	include := func(t float64) {
		d1, d2 := c.derivativesAt(t, p)
		first, second = first.Hull(d1), second.Hull(d2)
	}
	for _, a := range f.arcs(x) {
		if a.IsEmpty() {
			continue
		}
		include(a.Lo)
		include(a.Hi)
		if peak := math.Copysign(c.peak, a.Lo); peak != 0 && a.Contains(peak) {
			include(peak)
		}
	}
	return first, second, true
}

// smoothOn looks at the only places where a derivative can blow up or jump.
func (c *curve) smoothOn(x span, f *form, p float64) bool {
	for _, t := range [...]float64{f.domain.Lo, f.turn, f.domain.Hi} {
		if finite(t) && x.Contains(t) {
			if d1, d2 := c.derivatives(t, p); !finite(d1) || !finite(d2) {
				return false
			}
		}
	}
	if f.turn == 0 && straddlesZero(x) {
		_, before := c.derivatives(minusZero, p)
		_, after := c.derivatives(0, p)
		return before == after
	}
	return true
}

func (c *curve) Shape(x span, p float64) (Curvature, Monotonicity) {
	f := c.form(x, p)
	if f.torn || f.pole && straddlesZero(x) {
		return 0, 0
	}
	shape := constant
	for _, a := range f.arcs(x) {
		if a.Lo < a.Hi {
			shape.curvature &= a.curvature
			shape.direction &= a.direction
		}
	}
	return shape.curvature, shape.direction
}

func (c *curve) Break(x span, _, p float64) (Split, bool) {
	if c.form(x, p).pole {
		return breakAtZero(x)
	}
	return Split{}, false
}
