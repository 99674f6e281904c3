package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Limits on the effort. The widths decide only how tight the slivers are.
const (
	baseSurveys     = 500
	surveysPerPiece = 8
	maxPieces       = 320

	inflectionWidth = 0x1p-8  // relative width of a sliver that is monotone
	flatWidth       = 0x1p-20 // of one that is not even that
	singularWidth   = 0x1p-48 // of one around a pole or an edge of the domain
	singularZero    = 1e-30   // width of the last kind next to 0
	nearZero        = 1e-9    // smooth cells nearer to 0 are not split
	farOut          = 1e12    // nor is any cell farther out
)

// partitioner bisects a domain into pieces, from left to right.
type partitioner struct {
	program program
	width   float64 // of the domain
	// surveys counts the cells that have been looked at, up to the limit.
	surveys, limit int
	pieces         []piece
}

// partition takes its surveys from a budget.
func partition(p program, domain interval.Interval, budget *int) ([]piece, bool) {
	b := partitioner{program: p, width: domain.Width(), limit: *budget, pieces: make([]piece, 0, 8)}
	b.divide(domain)
	if *budget -= b.surveys; b.exhausted() || len(b.pieces) == 0 {
		return nil, false
	}
	b.finish()
	return b.pieces, true
}

func (b *partitioner) exhausted() bool {
	return b.surveys > min(b.limit, baseSurveys+surveysPerPiece*len(b.pieces)) || len(b.pieces) > maxPieces
}

func (b *partitioner) survey(x interval.Interval) piece {
	b.surveys++
	return b.program.survey(x)
}

func (b *partitioner) divide(x interval.Interval) {
	if !b.exhausted() {
		c := b.survey(x)
		b.place(&c)
	}
}

// place adds the surveyed cell c, or its parts.
func (b *partitioner) place(c *piece) {
	x := c.span()
	cut := middle(x)
	switch {
	case c.value.IsEmpty():
	case c.regularity == smooth && c.curvature != 0 && c.monotone == 0 && x.IsBounded():
		b.addAroundCriticalPoint(c)
	case !c.isSliver() || b.isThin(c) || cut <= x.Lo || cut >= x.Hi:
		b.add(c)
	case c.regularity == smooth || !b.peel(x):
		b.divide(interval.Interval{Lo: x.Lo, Hi: cut})
		b.divide(interval.Interval{Lo: cut, Hi: x.Hi})
	}
}

func (b *partitioner) isThin(c *piece) bool {
	x := c.span()
	switch size := min(x.Mag(), b.width); {
	case x.Abs().Lo >= farOut && b.width >= farOut:
		return true
	case c.regularity != smooth:
		return x.IsBounded() && x.Width() <= 2*b.margin(x.Mag())
	case x.Mag() <= nearZero*min(1, b.width):
		return true
	case c.monotone != 0:
		return x.Width() < inflectionWidth*size
	default:
		return x.Width() < flatWidth*size
	}
}

// margin is the width of the sliver that sets a singular point x apart.
func (b *partitioner) margin(x float64) float64 {
	if !finite(x) {
		return 0
	}
	return max(singularWidth*math.Abs(x), singularZero*min(1, b.width))
}

// peel places x if only its ends are singular, which saves bisecting down to them.
func (b *partitioner) peel(x interval.Interval) bool {
	inner := interval.Interval{Lo: x.Lo + b.margin(x.Lo), Hi: x.Hi - b.margin(x.Hi)}
	if inner.IsEmpty() || inner == x {
		return false
	}
	c := b.survey(inner)
	if c.regularity != smooth && !c.value.IsEmpty() {
		return false
	}
	if x.Lo < inner.Lo {
		b.divide(interval.Interval{Lo: x.Lo, Hi: inner.Lo})
	}
	b.place(&c)
	if inner.Hi < x.Hi {
		b.divide(interval.Interval{Lo: inner.Hi, Hi: x.Hi})
	}
	return true
}

// addAroundCriticalPoint adds a convex or concave cell as its monotone parts and a sliver.
func (b *partitioner) addAroundCriticalPoint(c *piece) {
	p := b.program
	sign, before, after := 1.0, operator.Decreasing, operator.Increasing
	if c.curvature == operator.Concave {
		sign, before, after = -1, after, before
	}
	lo, hi := p.knotAt(c.lo.x), p.knotAt(c.hi.x)
	switch {
	case lo.slope.Scale(sign).Lo >= 0:
		b.addPart(c, c.span(), after)
	case hi.slope.Scale(sign).Hi <= 0:
		b.addPart(c, c.span(), before)
	default:
		critical := p.solve(1, 0, sign, c.span(), interpolate(lo.x, hi.x, lo.slope.Mid(), hi.slope.Mid(), 0))
		sliver := p.bracketSlope(0, sign, c.span(), critical)
		b.addPart(c, interval.Interval{Lo: lo.x, Hi: sliver.Lo}, before)
		if j, r := p.jet(sliver); r == smooth {
			narrow := *c
			narrow.jet = c.intersect(j)
			b.addPart(&narrow, sliver, 0)
		} else {
			b.addPart(c, sliver, 0)
		}
		b.addPart(c, interval.Interval{Lo: sliver.Hi, Hi: hi.x}, after)
	}
}

func (b *partitioner) addPart(c *piece, x interval.Interval, monotone operator.Monotonicity) {
	if x.Lo < x.Hi {
		part := *c
		part.lo.x, part.hi.x, part.monotone = x.Lo, x.Hi, monotone
		part.first = c.first.Intersect(signs(monotone == operator.Increasing, monotone == operator.Decreasing))
		b.add(&part)
	}
}

// add appends c, or extends the last piece by it. Two pieces that are not smooth always merge,
// as each alone says nothing of a pole or a kink between them.
func (b *partitioner) add(c *piece) {
	if n := len(b.pieces); n > 0 && b.pieces[n-1].hi.x == c.lo.x {
		switch last := &b.pieces[n-1]; {
		case last.regularity != smooth && c.regularity != smooth:
			both := b.survey(last.span().Hull(c.span()))
			both.value = both.value.Intersect(last.value.Hull(c.value))
			both.regularity = max(both.regularity, continuous)
			*last = both
			return
		case last.regularity == c.regularity && last.curvature == c.curvature && last.monotone == c.monotone:
			last.hi = c.hi
			last.jet = jet{last.value.Hull(c.value), last.first.Hull(c.first), last.second.Hull(c.second)}
			return
		}
	}
	b.pieces = append(b.pieces, *c)
}

// finish gives the smooth pieces their knots and ranges.
func (b *partitioner) finish() {
	for k := range b.pieces {
		c := &b.pieces[k]
		if c.regularity != smooth {
			continue
		}
		if k > 0 && b.pieces[k-1].regularity == smooth && b.pieces[k-1].hi.x == c.lo.x {
			c.lo = b.pieces[k-1].hi
		} else {
			c.lo = b.program.end(c, c.lo.x)
		}
		c.hi = b.program.end(c, c.hi.x)
		c.value = c.tightRange()
	}
}

// findBreaks lists the gaps between the pieces and the poles inside them, which it also marks.
func findBreaks(p program, pieces []piece) []operator.Split {
	var breaks []operator.Split
	for k := range pieces {
		c := &pieces[k]
		if k > 0 && pieces[k-1].hi.x < c.lo.x {
			breaks = append(breaks, operator.Split{Left: pieces[k-1].hi.x, Right: c.lo.x})
		}
		if c.regularity == broken && c.span().IsBounded() {
			split := p.locatePole(c.span())
			c.pole, breaks = split.Left, append(breaks, split)
		}
	}
	return breaks
}

// locatePole narrows a broken sliver to one number, or to two neighbouring ones.
func (p program) locatePole(x interval.Interval) operator.Split {
	isBroken := func(part interval.Interval) bool {
		j, r := p.jet(part)
		return r == broken && !j.value.IsEmpty()
	}
	for {
		cut := middle(x)
		if cut <= x.Lo || cut >= x.Hi {
			return operator.Split{Left: x.Lo, Right: x.Lo}
		}
		left, right := interval.Interval{Lo: x.Lo, Hi: cut}, interval.Interval{Lo: cut, Hi: x.Hi}
		switch inLeft := isBroken(left); {
		case inLeft == isBroken(right):
			return operator.Split{Left: cut, Right: cut}
		case inLeft:
			x = left
		default:
			x = right
		}
		if interval.NextUp(x.Lo) == x.Hi {
			return operator.Split{Left: x.Lo, Right: x.Hi}
		}
	}
}
