package univariate

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Preimage moves each end of x inward, past the pieces and the part of a piece that miss y.
func (f *function) Preimage(y, x interval.Interval, _ float64) interval.Interval {
	pieces := f.overlapping(x)
	if y.IsEmpty() {
		return interval.Empty()
	}
	for ; len(pieces) > 0; pieces = pieces[1:] {
		if lo, ok := f.program.entry(&pieces[0], y, x, fromLeft); ok {
			x.Lo = lo
			break
		}
	}
	for k := len(pieces) - 1; k >= 0; k-- {
		if hi, ok := f.program.entry(&pieces[k], y, x, fromRight); ok {
			return interval.Interval{Lo: x.Lo, Hi: hi}
		}
	}
	return interval.Empty()
}

// direction is the sign of a walk's steps.
type direction float64

const (
	fromLeft  direction = 1
	fromRight direction = -1
)

// entry walks through the part of c in x, and gives a point before which no value lies in y.
// It fails if none does at all.
func (p program) entry(c *piece, y, x interval.Interval, d direction) (float64, bool) {
	x = x.Intersect(c.span())
	start, stop := x.Lo, x.Hi
	if d == fromRight {
		start, stop = stop, start
	}
	switch reached := c.value.Intersect(y); {
	case reached.IsEmpty():
		return 0, false
	case c.regularity == broken && x.Lo < c.pole && c.pole < x.Hi:
		before, after := interval.Interval{Lo: x.Lo, Hi: c.pole}, interval.Interval{Lo: c.pole, Hi: x.Hi}
		return start, p.reaches(c, before, y) || p.reaches(c, after, y)
	case c.regularity != smooth || c.monotone == 0:
		return start, p.reaches(c, x, y)
	case reached == c.value || finite(start) && y.Contains(p.value(start)):
		return start, true // cutting nothing needs no proof
	}

	// Along the walk, rise·f increases from below y.Lo, through y, to above y.Hi.
	sign := 1.0
	if c.monotone == operator.Decreasing {
		sign = -1
	}
	rise := sign * float64(d)
	y = y.Scale(rise)
	atStart := p.valueAt(c, start).Scale(rise)
	if atStart.Lo > y.Hi {
		return 0, false
	}
	if atStart.Lo >= y.Lo {
		return start, true
	}
	atStop := p.valueAt(c, stop).Scale(rise)
	if atStop.Hi < y.Lo {
		return 0, false
	}
	root := p.solve(0, rise*y.Lo, sign, x, interpolate(start, stop, atStart.Mid(), atStop.Mid(), y.Lo))
	const relative = 0x1p-50
	return retreat(root, start, relative, func(at float64) bool {
		return p.enclose(interval.Point(at)).Scale(rise).Hi < y.Lo
	}), true
}

// reaches reports whether a value on the part of c in x may lie in y.
func (p program) reaches(c *piece, x, y interval.Interval) bool {
	return !p.rangeOn(c, x).Intersect(y).IsEmpty()
}

// valueAt encloses the value at a point of a smooth piece, or the limit at its infinite end.
func (p program) valueAt(c *piece, x float64) interval.Interval {
	switch x {
	case c.lo.x:
		return c.lo.value
	case c.hi.x:
		return c.hi.value
	}
	return p.enclose(interval.Point(x))
}
