package domain

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Bound is the statement x[Column] ≤ Value if it is an Upper one, and else x[Column] ≥ Value.
type Bound struct {
	Column int32
	Upper  bool
	Value  float64
}

// Holds reports whether all of box satisfies the bound.
func (b Bound) Holds(box []interval.Interval) bool {
	if b.Upper {
		return box[b.Column].Hi <= b.Value
	}
	return box[b.Column].Lo >= b.Value
}

// Learned is a constraint that the search has derived, and that all points of interest satisfy. It never changes.
type Learned struct {
	// Nogood lists bounds that do not all hold. If it is nil, the constraint is the Row.
	Nogood []Bound
	Row    lp.Row
}

// PropagateLearnedRow draws the direct consequences of a learned row, and reports whether the box may still hold a point.
func (d *Domain) PropagateLearnedRow(l *Learned) bool {
	defer d.Because(d.Because(Reason{Kind: ByLearned, Learned: l}))
	return d.propagateRow(&l.Row, nil)
}

// Deny is for a nogood whose other bounds all hold. It makes this one false, as far as a closed interval can say that.
func (d *Domain) Deny(l *Learned, b Bound) bool {
	defer d.Because(d.Because(Reason{Kind: ByLearned, Learned: l}))
	if b.Holds(d.Box) {
		return d.fail(lift.None)
	}
	var step float64
	if d.problem.Integer[b.Column] {
		step = 1
	}
	if b.Upper {
		return d.Deduce(b.Column, interval.Interval{Lo: b.Value + step, Hi: math.Inf(1)})
	}
	return d.Deduce(b.Column, interval.Interval{Lo: math.Inf(-1), Hi: b.Value - step})
}

// RowOf gives the row that a reason names, or nil.
func (d *Domain) RowOf(r Reason) *lp.Row {
	switch {
	case r.Kind == ByRow:
		return &d.problem.Rows[r.Index]
	case r.Kind == ByExtraRow && int(r.Index) < len(d.Extra):
		return d.Extra[r.Index] // a cutoff may have become tighter since, which explains no less
	case r.Kind == ByLearned && r.Learned.Nogood == nil:
		return &r.Learned.Row
	}
	return nil
}

// BoundBefore gives a column's bound as it was before a position of the trail, and the position of the entry
// that had set it. That is lift.None if the bound dates from the last Reset.
func (d *Domain) BoundBefore(j int32, upper bool, position int) (b Bound, setAt int) {
	end := func(box interval.Interval) float64 {
		if upper {
			return box.Hi
		}
		return box.Lo
	}
	b, setAt = Bound{j, upper, end(d.Box[j])}, int(d.latest[j])-1
	for ; setAt >= position || setAt >= 0 && end(d.trail[setAt].Box) == b.Value; setAt = int(d.trail[setAt].previous) - 1 {
		b.Value = end(d.trail[setAt].Box)
	}
	return b, setAt
}
