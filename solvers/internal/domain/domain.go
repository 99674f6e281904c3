// Package domain keeps the box of a search: the bounds of all columns, a trail with the reason for each
// change, the propagation of rows and terms, and the table of cliques and implications.
package domain

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

const (
	// A deduced bound is kept if it takes this share off the width, and is more than rounding noise.
	minShrink                    = 0.02
	relativeNoise, absoluteNoise = 1e-11, 1e-13
)

// Change gives a column an interval.
type Change struct {
	Column int32
	Box    interval.Interval
}

// Domain is a box under propagation, with a trail to undo changes.
type Domain struct {
	*Network
	// Box is for reading. It stays the same slice for the life of the Domain.
	Box []interval.Interval
	// Extra rows, such as the objective cutoff, are propagated whenever the others have settled.
	Extra []*lp.Row
	// Meter gets the work of propagation.
	Meter *effort.Meter

	trail      []Entry
	latest     []int32      // by column: its last entry on the trail, plus one
	activities []activities // by row; only those of long rows are used
	reason     Reason       // of the changes that are being made
	failure    Failure
	changes    []Change
	queue      []int32
	head       int
	queued     []bool
	seen       []bool
	steps      int64
	// unsettled says that the last propagation ran out of visits.
	unsettled bool
}

// NewDomain returns a Domain with the problem's own box.
func (n *Network) NewDomain(meter *effort.Meter) *Domain {
	p := n.problem
	d := &Domain{
		Network: n, Meter: meter, Box: make([]interval.Interval, len(p.Box)),
		queued: make([]bool, len(p.Rows)+len(p.Terms)), seen: make([]bool, len(p.Box)),
	}
	d.latest, d.activities = make([]int32, len(p.Box)), make([]activities, len(p.Rows))
	d.Reset(p.Box)
	return d
}

// Reset replaces the box by one that is already propagated, and forgets the trail.
func (d *Domain) Reset(box []interval.Interval) {
	copy(d.Box, box)
	for _, e := range d.trail {
		d.latest[e.Column] = 0
	}
	for _, i := range d.longRows {
		d.activities[i].forget()
	}
	d.trail = d.trail[:0]
	d.clearQueue()
}

// Mark is a point of the trail to come back to.
func (d *Domain) Mark() int { return len(d.trail) }

// Undo restores the box of a mark.
func (d *Domain) Undo(mark int) {
	for k := len(d.trail) - 1; k >= mark; k-- {
		e := &d.trail[k]
		if len(d.longEntries[e.Column]) > 0 {
			d.moveActivities(e.Column, d.Box[e.Column], e.Box, false)
		}
		d.Box[e.Column], d.latest[e.Column] = e.Box, e.previous
	}
	d.trail = d.trail[:mark]
	d.clearQueue()
}

// AppendChanges appends the present interval of each column that changed since a mark.
func (d *Domain) AppendChanges(changes []Change, mark int) []Change {
	first := len(changes)
	for _, c := range d.trail[mark:] {
		if !d.seen[c.Column] {
			d.seen[c.Column] = true
			changes = append(changes, Change{c.Column, d.Box[c.Column]})
		}
	}
	for _, c := range changes[first:] {
		d.seen[c.Column] = false
	}
	return changes
}

// Restrict confines a column to an interval, and reports whether any of it is left.
func (d *Domain) Restrict(j int32, to interval.Interval) bool {
	next, ok := d.narrowed(j, to)
	if ok && next != d.Box[j] {
		d.set(j, next)
	}
	return ok || d.fail(j)
}

// Deduce is Restrict for an implied interval, which it ignores if that gains little.
func (d *Domain) Deduce(j int32, to interval.Interval) bool {
	old := d.Box[j]
	if to.Lo <= old.Lo && to.Hi >= old.Hi {
		return true
	}
	next, ok := d.narrowed(j, to)
	if ok && next != old && (d.problem.Integer[j] && old.Width() < 1/minShrink || gainsEnough(old, next)) {
		d.set(j, next)
	}
	return ok || d.fail(j)
}

// Try restricts a column and propagates. If no point is left, it leaves the box as it was.
func (d *Domain) Try(j int32, to interval.Interval) bool {
	mark := d.Mark()
	if d.Restrict(j, to) && d.Propagate() {
		return true
	}
	d.Undo(mark)
	return false
}

func (d *Domain) narrowed(j int32, to interval.Interval) (interval.Interval, bool) {
	if d.problem.Integer[j] && !to.IsEmpty() {
		to = interval.Interval{Lo: math.Ceil(to.Lo - num.Integrality), Hi: math.Floor(to.Hi + num.Integrality)}
		next := d.Box[j].Intersect(to)
		return next, !next.IsEmpty()
	}
	return meet(d.Box[j], to)
}

// meet intersects box with other. If they barely miss each other, it gives the nearest end of box.
func meet(box, other interval.Interval) (interval.Interval, bool) {
	if other.IsEmpty() || box.IsEmpty() {
		return box, false
	}
	both := interval.Interval{Lo: max(box.Lo, other.Lo), Hi: min(box.Hi, other.Hi)}
	if both.Lo <= both.Hi {
		// A model cannot be evaluated where a value overflows.
		return both, both.Lo < math.MaxFloat64 && both.Hi > -math.MaxFloat64
	}
	nearest := box.Clamp(other.Lo)
	return interval.Point(nearest), both.Lo-both.Hi <= num.Touching*max(1, math.Abs(nearest))
}

func gainsEnough(old, next interval.Interval) bool {
	if next.IsPoint() || old.Lo < 0 && next.Lo >= 0 || old.Hi > 0 && next.Hi <= 0 {
		return true
	}
	gains := func(from, to float64) bool {
		scale := min(old.Width(), max(1, math.Abs(to)))
		if old.Width() < math.MaxFloat64 && scale < old.Width() {
			scale = math.Sqrt(scale * old.Width())
		}
		return math.Abs(to-from) > minShrink*scale+relativeNoise*math.Abs(to)+absoluteNoise
	}
	return next.Lo > old.Lo && gains(old.Lo, next.Lo) || next.Hi < old.Hi && gains(old.Hi, next.Hi)
}

func (d *Domain) set(j int32, to interval.Interval) {
	d.record(j, to, d.reason, true)
	for _, c := range d.short[j] {
		d.enqueue(c)
	}
}

func (d *Domain) record(j int32, to interval.Interval, reason Reason, queue bool) {
	if len(d.longEntries[j]) > 0 {
		d.moveActivities(j, d.Box[j], to, queue)
	}
	d.trail = append(d.trail, Entry{Change{j, d.Box[j]}, reason, d.latest[j]})
	d.Box[j], d.latest[j] = to, int32(len(d.trail))
}

func (d *Domain) enqueue(constraint int32) {
	if !d.queued[constraint] {
		d.queued[constraint] = true
		d.queue = append(d.queue, constraint)
	}
}

func (d *Domain) clearQueue() {
	for _, c := range d.queue[d.head:] {
		d.queued[c] = false
	}
	d.queue, d.head = d.queue[:0], 0
}
