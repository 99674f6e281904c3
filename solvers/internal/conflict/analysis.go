// Package conflict learns from the nodes that turn out to hold no point of interest (Achterberg 2007).
//
//	failure ─► bounds that it rests on ─► their reasons on the trail ─► nogood ─┐
//	closed LP ─► dual proof ─────────────────────────────────────────────────────┴─► pool ─► propagation
package conflict

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// analysis resolves a set of bounds that cannot all hold, back along the trail.
type analysis struct {
	domain  *domain.Domain
	rootBox []interval.Interval
	// marked has, by position on the trail, the lower and the upper bound set there that are in the set.
	marked [][2]markedBound
	// level is the position at which the node's own changes begin, and inLevel counts the marked bounds from there on.
	level, inLevel int
	parts          []part
	nogood         []domain.Bound
	// involved gets each integer that takes part.
	involved func(column int32)
	steps    int64
}

type markedBound struct {
	value float64
	in    bool
}

// part is a bound that a row's activity rests on, with what it adds to the activity over the root's bound.
type part struct {
	domain.Bound
	setAt  int
	weight float64
}

func sideIndex(upper bool) int {
	if upper {
		return 1
	}
	return 0
}

func (a *analysis) begin(d *domain.Domain, rootBox []interval.Interval, level int) {
	a.domain, a.rootBox, a.level, a.inLevel, a.nogood = d, rootBox, level, 0, a.nogood[:0]
	a.marked = reuse.Zeroed(a.marked, len(d.Trail()))
	a.steps += int64(len(a.marked))
}

func (a *analysis) mark(b domain.Bound, setAt int) {
	if setAt == lift.None || b.Holds(a.rootBox) {
		return
	}
	if m := &a.marked[setAt][sideIndex(b.Upper)]; !m.in {
		if *m = (markedBound{b.Value, true}); setAt >= a.level {
			a.inLevel++
		}
	}
}

// markBoth marks both bounds that some columns had before a position.
func (a *analysis) markBoth(position int, columns ...int32) {
	for _, j := range columns {
		a.mark(a.domain.BoundBefore(j, false, position))
		a.mark(a.domain.BoundBefore(j, true, position))
	}
	a.steps += 4 * int64(len(columns))
}

// explainFailure marks the bounds that the Domain's failure rests on, and reports whether it knows them.
func (a *analysis) explainFailure() bool {
	reason, end := a.domain.Failure().Reason, len(a.marked)
	row := a.domain.RowOf(reason)
	if row == nil {
		return a.explain(reason, domain.Bound{Column: lift.None}, end) && a.markColumn(a.domain.Failure().Column)
	}
	if !a.explainViolation(row, 1) && !a.explainViolation(row, -1) { // it has failed by rounding an integer
		a.markBoth(end, row.Index...)
	}
	return true
}

func (a *analysis) markColumn(j int32) bool {
	if j != lift.None {
		a.markBoth(len(a.marked), j)
	}
	return true
}

// explainViolation reports whether the box violates sign·row ≤ side, and if so marks the bounds that this needs.
func (a *analysis) explainViolation(row *lp.Row, sign float64) bool {
	excess := a.collectParts(row, sign, domain.Bound{Column: lift.None}, len(a.marked))
	if excess > 0 {
		a.markParts(excess)
	}
	return excess > 0
}

// explain marks the bounds from which a reason has deduced one at a position, and reports whether it knows them.
func (a *analysis) explain(reason domain.Reason, deduced domain.Bound, position int) bool {
	switch row := a.domain.RowOf(reason); {
	case row != nil:
		k := slices.Index(row.Index, deduced.Column)
		if k < 0 {
			return false
		}
		sign := math.Copysign(1, row.Coef[k])
		if !deduced.Upper {
			sign = -sign
		}
		a.markParts(a.collectParts(row, sign, deduced, position))
	case reason.Kind == domain.ByTerm:
		t := &a.domain.Problem().Terms[reason.Index]
		a.markBoth(position, t.Result)
		a.markBoth(position, t.Operands()...)
	case reason.Kind == domain.ByLearned:
		for _, b := range reason.Learned.Nogood {
			if b.Column != deduced.Column || b.Upper == deduced.Upper {
				a.mark(a.domain.BoundBefore(b.Column, b.Upper, position))
			}
		}
		a.steps += 2 * int64(len(reason.Learned.Nogood))
	default:
		return false
	}
	return true
}

// collectParts lists the bounds before a position that give sign·row its least activity. The deduced bound's column counts
// as just beyond that bound. The result is the amount by which the activity surely passes the row's side, and may be negative.
func (a *analysis) collectParts(row *lp.Row, sign float64, deduced domain.Bound, position int) (excess float64) {
	const margin = 1e-7 // of the terms: far above their rounding, and above what propagation takes for touching
	side := row.Upper
	if sign < 0 {
		side = -row.Lower
	}
	a.parts, a.steps = a.parts[:0], a.steps+3*int64(len(row.Index))
	activity, mass := 0.0, 1+math.Abs(side)
	for k, j := range row.Index {
		coef, value := sign*row.Coef[k], deduced.Value
		if j != deduced.Column {
			b, setAt := a.domain.BoundBefore(j, coef < 0, position)
			atRoot := a.rootBox[j].Lo
			if value = b.Value; b.Upper {
				atRoot = a.rootBox[j].Hi
			}
			if setAt != lift.None {
				a.parts = append(a.parts, part{b, setAt, coef * (value - atRoot)})
			}
		} else if a.domain.Problem().Integer[j] {
			value += math.Copysign(1, coef)
		}
		activity, mass = activity+coef*value, mass+math.Abs(coef*value)
	}
	if excess = activity - side - margin*mass; math.IsNaN(excess) {
		return math.Inf(-1)
	}
	return excess
}

// markParts leaves out the lightest parts, as far as the excess allows, and marks the others.
func (a *analysis) markParts(excess float64) {
	if excess > 0 {
		slices.SortFunc(a.parts, func(p, q part) int { return cmp.Or(cmp.Compare(p.weight, q.weight), q.setAt-p.setAt) })
		a.steps += 4 * int64(len(a.parts))
	}
	for _, p := range a.parts {
		if excess -= max(p.weight, 0); !(excess > 0) {
			a.mark(p.Bound, p.setAt)
		}
	}
}

// resolve replaces marked bounds by their reasons, the latest first: those of continuous columns as far as it can, and those of
// integers until one of the node's own is left (the first unique implication point). It fails if the nogood gets too long.
func (a *analysis) resolve(maxLength int) bool {
	trail, integer := a.domain.Trail(), a.domain.Problem().Integer
	for position := len(trail) - 1; position >= 0 && len(a.nogood) <= maxLength; position-- {
		for side, m := range a.marked[position] {
			if !m.in {
				continue
			}
			e := &trail[position]
			b := domain.Bound{Column: e.Column, Upper: side == 1, Value: m.value}
			if position >= a.level {
				a.inLevel--
			}
			if integer[b.Column] {
				a.involved(b.Column)
			}
			wanted := !integer[b.Column] || position >= a.level && a.inLevel > 0
			if !wanted || !a.explain(e.Reason, b, position) {
				a.keep(b)
			}
		}
	}
	return len(a.nogood) <= maxLength
}

// keep adds a bound to the nogood, unless that has a later and so tighter one of the same column and side.
func (a *analysis) keep(b domain.Bound) {
	if !slices.ContainsFunc(a.nogood, func(other domain.Bound) bool { return other.Column == b.Column && other.Upper == b.Upper }) {
		a.nogood = append(a.nogood, b)
	}
}
