package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// horizon is where limits at infinity are read off.
const horizon = 1e100

// knot encloses the function and its derivative at an end of a smooth piece.
// At an infinite end it encloses their limits.
type knot struct {
	x            float64
	value, slope interval.Interval
}

// piece is a closed interval with what is proved on it. Unless it is smooth, its knots hold only x.
type piece struct {
	lo, hi knot
	jet
	regularity regularity
	curvature  operator.Curvature
	monotone   operator.Monotonicity
	pole       float64 // where a broken piece is best cut, if that lies inside it
}

func (c *piece) span() interval.Interval { return interval.Interval{Lo: c.lo.x, Hi: c.hi.x} }

func (c *piece) isSliver() bool { return c.regularity != smooth || c.curvature == 0 || c.monotone == 0 }

func (c *piece) reachesOutside(x interval.Interval) bool { return c.lo.x < x.Lo || x.Hi < c.hi.x }

// survey is the piece x with what its jet proves. Its knots hold only x.
func (p program) survey(x interval.Interval) piece {
	c := piece{lo: knot{x: x.Lo}, hi: knot{x: x.Hi}}
	c.jet, c.regularity = p.jet(x)
	if c.first.Lo >= 0 {
		c.monotone |= operator.Increasing
	}
	if c.first.Hi <= 0 {
		c.monotone |= operator.Decreasing
	}
	if c.second.Lo >= 0 {
		c.curvature |= operator.Convex
	}
	if c.second.Hi <= 0 {
		c.curvature |= operator.Concave
	}
	return c
}

// knotAt is the knot at a point of a smooth piece.
func (p program) knotAt(x float64) knot {
	j, r := p.jet(interval.Point(x))
	if r != smooth {
		j.first = interval.Entire()
	}
	return knot{x, j.value, j.first}
}

// end is the knot at the end x of the smooth piece c.
func (p program) end(c *piece, x float64) knot {
	if finite(x) {
		return p.knotAt(x)
	}
	if c.curvature == 0 { // without a limit, the slope has to hold on the whole piece
		return knot{x, c.value, c.first}
	}
	start := c.span().Clamp(math.Copysign(horizon, x))
	tail := c.jet
	if j, r := p.jet(interval.Interval{Lo: min(start, x), Hi: max(start, x)}); r == smooth {
		tail = tail.intersect(j)
	}
	rising := c.curvature&operator.Convex != 0 == (x > 0) // the slope, on the way out
	if slope := p.knotAt(start).slope; rising {
		tail.first.Lo = max(tail.first.Lo, slope.Lo)
	} else {
		tail.first.Hi = min(tail.first.Hi, slope.Hi)
	}
	return knot{x, tail.value, tail.first}
}

// clip is the part of c in x. A sliver is surveyed anew, so that it converges as x shrinks.
func (p program) clip(c *piece, x interval.Interval) piece {
	part := *c
	if !c.reachesOutside(x) {
		return part
	}
	x = x.Intersect(c.span())
	if c.isSliver() {
		if fresh := p.survey(x); c.regularity != smooth {
			part = fresh
		} else if fresh.regularity == smooth {
			part.jet = c.intersect(fresh.jet)
			part.curvature |= fresh.curvature
			part.monotone |= fresh.monotone
		}
	}
	if part.regularity == smooth {
		if x.Lo != c.lo.x || c.regularity != smooth {
			part.lo = p.end(&part, x.Lo)
		}
		if x.Hi != c.hi.x || c.regularity != smooth {
			part.hi = p.end(&part, x.Hi)
		}
	}
	return part
}

// rangeOn encloses the values on the part of c in x.
func (p program) rangeOn(c *piece, x interval.Interval) interval.Interval {
	switch {
	case !c.reachesOutside(x):
		return c.value
	case c.regularity != smooth || c.monotone == 0:
		part := p.clip(c, x)
		return part.tightRange()
	}
	atLo, atHi := c.lo.value, c.hi.value
	if x.Lo > c.lo.x {
		atLo = p.enclose(interval.Point(x.Lo))
	}
	if x.Hi < c.hi.x {
		atHi = p.enclose(interval.Point(x.Hi))
	}
	return c.between(atLo, atHi)
}

// between is the range of a monotone piece between two points, given their values.
func (c *piece) between(atLo, atHi interval.Interval) interval.Interval {
	if c.monotone == operator.Decreasing {
		atLo, atHi = atHi, atLo
	}
	return c.value.Intersect(interval.Interval{Lo: atLo.Lo, Hi: atHi.Hi})
}

// tightRange encloses the values on c with the help of its knots.
func (c *piece) tightRange() interval.Interval {
	switch {
	case c.regularity != smooth:
		return c.value
	case c.monotone != 0:
		return c.between(c.lo.value, c.hi.value)
	case !c.span().IsBounded():
		return c.value
	}
	return c.value.Intersect(c.lo.value.Hull(c.hi.value).Add(c.offChord()))
}

// offChord encloses the function minus its chord on a bounded smooth piece, by the error of
// linear interpolation: f″(ξ)·(x − lo)·(x − hi)/2.
func (c *piece) offChord() interval.Interval {
	width := c.span().Width()
	return c.second.Mul(interval.Interval{Lo: interval.MulDown(interval.MulUp(width, width), -0.125)})
}
