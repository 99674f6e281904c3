package domain

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// propagateAffine keeps the two columns of a definition y = a·x + b in step exactly, as the LP has only x.
func (d *Domain) propagateAffine(row *lp.Row) bool {
	d.steps += termSteps
	x, y, a, b := row.Index[0], row.Index[1], row.Coef[0], -row.Lower
	return d.Restrict(x, d.Box[y].Shift(-b).Div(interval.Point(a))) && d.Restrict(y, d.Box[x].Scale(a).Shift(b))
}

// activity bounds one end of a row's sum.
type activity struct {
	finite   float64 // the sum of the finite contributions
	mass     float64 // and of their magnitudes
	infinite int
}

func (a *activity) add(v float64) {
	if magnitude := math.Abs(v); magnitude > math.MaxFloat64 {
		a.infinite++
	} else {
		a.finite += v
		a.mass += magnitude
	}
}

// PropagateRow draws the direct consequences of a row that holds in the present box.
func (d *Domain) PropagateRow(row *lp.Row) bool { return d.propagateRow(row, nil) }

// propagateRow scans a row. It records what it finds, unless that record is nil.
func (d *Domain) propagateRow(row *lp.Row, record *activities) bool {
	d.steps += int64(len(row.Index)) + 2
	var least, most activity
	var widest float64
	for k, j := range row.Index {
		lo, hi := row.Coef[k]*d.Box[j].Lo, row.Coef[k]*d.Box[j].Hi
		if row.Coef[k] < 0 {
			lo, hi = hi, lo
		}
		least.add(lo)
		most.add(-hi)
		if hi-lo > widest {
			widest = hi - lo
		}
	}
	if record != nil {
		*record = activities{most.room(-row.Lower), least.room(row.Upper), widest}
	}
	return d.propagateSide(row, 1, row.Upper, least, widest) && d.propagateSide(row, -1, -row.Lower, most, widest)
}

// propagateSide works on sign·row ≤ side, whose left-hand side is at least the given activity.
func (d *Domain) propagateSide(row *lp.Row, sign, side float64, least activity, widest float64) bool {
	slack := side - least.finite
	switch {
	case side > math.MaxFloat64 || least.infinite > 1:
		return true
	case least.infinite == 0 && slack < -num.Touching*(1+least.mass):
		return d.fail(lift.None)
	case least.infinite == 0 && slack >= widest:
		return true
	}
	d.steps += 4 * int64(len(row.Index))
	slack, open := d.exactSlack(row, sign, side)
	if open != lift.None {
		coef := sign * row.Coef[open]
		return d.Deduce(row.Index[open], halfLine(coef, 0, slack))
	}
	slack = max(slack, 0)
	for k, j := range row.Index {
		coef, box := sign*row.Coef[k], d.Box[j]
		if math.Abs(coef)*(box.Hi-box.Lo) > slack {
			room := slack
			if d.problem.Integer[j] { // a step that misses by rounding alone stays allowed
				room += num.Touching * least.mass
			}
			if !d.Deduce(j, halfLine(coef, worstEnd(coef, box), room)) {
				return false
			}
		}
	}
	return true
}

// exactSlack is side minus the least activity, rounded up, without the one entry, if any, that is unbounded.
func (d *Domain) exactSlack(row *lp.Row, sign, side float64) (slack float64, open int) {
	slack, open = side, lift.None
	for k, j := range row.Index {
		coef := sign * row.Coef[k]
		switch end := worstEnd(coef, d.Box[j]); {
		case end == 0:
		case math.IsInf(coef*end, 0):
			open = k
		default:
			slack = interval.SubUp(slack, interval.MulDown(coef, end))
		}
	}
	return slack, open
}

// worstEnd is the end of box at which coef·x is least.
func worstEnd(coef float64, box interval.Interval) float64 {
	if coef > 0 {
		return box.Lo
	}
	return box.Hi
}

// halfLine encloses the x with coef·(x − from) ≤ room.
func halfLine(coef, from, room float64) interval.Interval {
	if coef > 0 {
		return interval.Interval{Lo: math.Inf(-1), Hi: interval.AddUp(from, interval.DivUp(room, coef))}
	}
	return interval.Interval{Lo: interval.AddDown(from, interval.DivDown(room, coef)), Hi: math.Inf(1)}
}

// DeduceFromSlack confines column j to coef·(x − b) ≤ slack, where b is the end of box at which
// coef·x is least. That is reduced-cost tightening, when box is the one that the LP had.
func (d *Domain) DeduceFromSlack(j int32, coef, slack float64, box interval.Interval) bool {
	return d.Deduce(j, halfLine(coef, worstEnd(coef, box), slack))
}
