package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// envelope finds a line that supports the convex envelope of g = sign·f over some pieces.
type envelope struct {
	program     program
	sign        float64
	convex      operator.Curvature // the curvature of f where g is convex
	pieces      []piece
	first, last piece // clipped to the box
	at          float64
	left, right point // of the graph of g, around at
}

type point struct{ x, y float64 }

// Estimate supports the envelope at the point at. Any slope s would be valid, since the
// constant is a proven lower bound on g − s·x.
func (f *function) Estimate(x interval.Interval, at float64, side operator.Side, _ float64) (operator.Line, bool) {
	e := envelope{program: f.program, sign: 1, convex: operator.Convex, pieces: f.overlapping(x)}
	if side == operator.Over {
		e.sign, e.convex = -1, operator.Concave
	}
	n := len(e.pieces)
	if n == 0 {
		return operator.Line{}, false
	}
	if e.first = f.program.clip(&e.pieces[0], x); n > 1 {
		e.last = f.program.clip(&e.pieces[n-1], x)
	}
	slope, level := e.bestSlope(at)
	constant := e.intercept(slope, level-slope*e.at)
	if !finite(constant) && slope != 0 {
		slope, constant = 0, e.intercept(0, -inf)
	}
	if !finite(constant) {
		return operator.Line{}, false
	}
	return operator.Line{Slope: e.sign * slope, Constant: e.sign * constant}, true
}

func (e *envelope) piece(k int) *piece {
	switch k {
	case 0:
		return &e.first
	case len(e.pieces) - 1:
		return &e.last
	}
	return &e.pieces[k]
}

// signed turns an enclosure for f into one for g.
func (e *envelope) signed(x interval.Interval) interval.Interval {
	if e.sign < 0 {
		return x.Neg()
	}
	return x
}

// bestSlope starts with the tangent. While some point of the graph lies below the line, the
// lowest replaces the line's support on its side of at: the simplex method on the convex hull.
// It also gives the line's height at e.at.
func (e *envelope) bestSlope(at float64) (best, bestLevel float64) {
	const maxRounds = 20
	e.at = e.regularPoint(at)
	t := e.program.taylor(e.at)
	height, slope := e.sign*t[0], e.sign*t[1]
	e.left, e.right = point{e.at, height}, point{e.at, height}
	allowed := e.allowedSlopes()
	if !finite(slope) {
		slope = 0
	}
	slope = allowed.Clamp(slope)
	bestLevel = -inf
	for range maxRounds {
		low := e.lowest(slope)
		level := e.level(low, slope)
		if level > bestLevel {
			best, bestLevel = slope, level
		}
		line := min(e.level(e.left, slope), e.level(e.right, slope))
		if !(line-level > 1e-15*math.Abs(level)+1e-9*(height-level)) {
			break
		}
		if low.x < e.at {
			e.left = low
		} else {
			e.right = low
		}
		next := allowed.Clamp((e.right.y - e.left.y) / (e.right.x - e.left.x))
		if next == slope || !finite(next) {
			break
		}
		slope = next
	}
	return best, bestLevel
}

// regularPoint is a point of a smooth piece near at. It keeps a small distance from singular
// points, where tangents are too steep to be of use.
func (e *envelope) regularPoint(at float64) float64 {
	n := len(e.pieces)
	box := interval.Interval{Lo: e.first.lo.x, Hi: e.piece(n - 1).hi.x}
	if !finite(at) {
		at = box.Mid()
	}
	at = box.Clamp(at)
	margin := 1e-7 * min(box.Hi-box.Lo, max(1, math.Abs(at)))
	best, distance := at, inf
	for k := range n {
		c := e.piece(k)
		x := c.span()
		if k > 0 && e.piece(k-1).regularity != smooth {
			x.Lo = min(x.Lo+margin, x.Hi)
		}
		if k+1 < n && e.piece(k+1).regularity != smooth {
			x.Hi = max(x.Hi-margin, x.Lo)
		}
		if near := x.Clamp(at); c.regularity == smooth && math.Abs(near-at) < distance {
			best, distance = near, math.Abs(near-at)
		}
	}
	return best
}

// allowedSlopes are those for which g − s·x provably rises toward each infinite end.
func (e *envelope) allowedSlopes() interval.Interval {
	allowed := interval.Entire()
	if c := &e.first; c.regularity == smooth && !finite(c.lo.x) {
		allowed.Lo = e.signed(c.lo.slope).Hi
	}
	if c := e.piece(len(e.pieces) - 1); c.regularity == smooth && !finite(c.hi.x) {
		allowed.Hi = e.signed(c.hi.slope).Lo
	}
	if allowed.IsEmpty() || allowed.Lo == inf || allowed.Hi == -inf {
		return zero
	}
	return allowed
}

// level is the height at e.at of the line through p.
func (e *envelope) level(p point, slope float64) float64 { return p.y + slope*(e.at-p.x) }

// lowest approximates the point of the graph that minimises g − slope·x.
func (e *envelope) lowest(slope float64) point {
	best := e.left
	bestLevel := inf
	offer := func(x, y float64) {
		if level := e.level(point{x, y}, slope); level < bestLevel && finite(x) {
			best, bestLevel = point{x, y}, level
		}
	}
	for k := range e.pieces {
		switch c := e.piece(k); {
		case c.regularity != smooth:
			offer(c.lo.x, e.signed(c.value).Lo)
		case e.dipsInside(c, slope):
			x := e.touch(c, slope)
			offer(x, e.sign*e.program.value(x))
		default:
			offer(c.lo.x, e.signed(c.lo.value).Lo)
			offer(c.hi.x, e.signed(c.hi.value).Lo)
		}
	}
	return best
}

// dipsInside reports whether g is convex on c and g − slope·x may be least inside it.
func (e *envelope) dipsInside(c *piece, slope float64) bool {
	return c.curvature == e.convex && e.signed(c.lo.slope).Lo < slope && slope < e.signed(c.hi.slope).Hi
}

// touch approximates the point of the convex piece c where g has the given slope.
func (e *envelope) touch(c *piece, slope float64) float64 {
	x := c.span()
	start := e.left.x
	if !x.Contains(start) || start == e.at && x.Contains(e.right.x) {
		start = e.right.x
	}
	if !x.Contains(start) {
		start = interpolate(x.Lo, x.Hi, c.lo.slope.Mid(), c.hi.slope.Mid(), e.sign*slope)
	}
	return e.program.solve(1, e.sign*slope, e.sign, x, start)
}

// intercept is a proven lower bound on g − slope·x, whose minimum is about expected.
func (e *envelope) intercept(slope, expected float64) float64 {
	const maxHalvings = 5
	least := inf
	for k := range e.pieces {
		least = min(least, e.bound(e.piece(k), slope, expected, maxHalvings))
	}
	return least
}

// bound is a lower bound on g − slope·x over c. It spends no effort on rising above expected,
// and halves a sliver around an inflection point while that falls short.
func (e *envelope) bound(c *piece, slope, expected float64, halvings int) float64 {
	x := c.span()
	bound := e.signed(c.value).Sub(x.Scale(slope)).Lo
	if bound > expected || c.regularity != smooth {
		return bound
	}
	bound = max(bound, e.boundOnSmooth(c, slope))
	if c.curvature != 0 || halvings == 0 || !x.IsBounded() || bound >= expected-1e-12*c.value.Mag() {
		return bound
	}
	left := e.program.clip(c, interval.Interval{Lo: x.Lo, Hi: x.Mid()})
	right := e.program.clip(c, interval.Interval{Lo: x.Mid(), Hi: x.Hi})
	return max(bound, min(e.bound(&left, slope, expected, halvings-1), e.bound(&right, slope, expected, halvings-1)))
}

func (e *envelope) boundOnSmooth(c *piece, slope float64) float64 {
	if e.dipsInside(c, slope) {
		return e.tangentBound(c, slope)
	}
	atLo, atHi := e.tilted(&c.lo, slope), e.tilted(&c.hi, slope)
	slopes := e.signed(c.first)
	if c.curvature != 0 {
		lo, hi := e.signed(c.lo.slope), e.signed(c.hi.slope)
		if c.curvature != e.convex {
			lo, hi = hi, lo
		}
		slopes = interval.Interval{Lo: max(slopes.Lo, lo.Lo), Hi: min(slopes.Hi, hi.Hi)}
	}
	switch {
	case slopes.Lo >= slope:
		return atLo
	case slopes.Hi <= slope:
		return atHi
	}
	return interval.AddDown(min(atLo, atHi), e.signed(c.offChord()).Lo)
}

// tilted is a lower bound on g − slope·x at a knot.
func (e *envelope) tilted(k *knot, slope float64) float64 {
	if !finite(k.x) {
		return -inf
	}
	return interval.SubDown(e.signed(k.value).Lo, interval.MulUp(slope, k.x))
}

// tangentBound bounds g − slope·x on a convex piece by its tangent near the minimum. Where the
// piece is so long that the tangent's tilt would show, the minimum is bracketed first.
func (e *envelope) tangentBound(c *piece, slope float64) float64 {
	k := e.program.knotAt(e.touch(c, slope))
	height, tilt := e.tilted(&k, slope), e.signed(k.slope).Shift(-slope)
	loss := tilt.Mul(c.span().Shift(-k.x)).Lo
	if -loss > 1e-13*(k.value.Mag()+math.Abs(height)) {
		loss = tilt.Mul(e.program.bracketSlope(slope, e.sign, c.span(), k.x).Shift(-k.x)).Lo
	}
	return interval.AddDown(height, loss)
}
