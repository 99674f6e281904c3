// Package objective holds the linear objective of one search, and the cutoff below which points are of interest.
package objective

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

var infinity = math.Inf(1)

// Objective is Cost·x + Offset, over the columns of a lifted problem.
type Objective struct {
	Cost   []float64
	Offset float64
	// A node is closed once its bound reaches Cutoff, and the search once its bound reaches Enough.
	// That is the next value that the objective can take, which is more if it moves in steps.
	Cutoff, Enough float64
	// Limit is the value from which on points may be removed without a bound of their own, as by propagation.
	// It is at least the Cutoff. Row says that the objective is below it, and is nil while it is infinite.
	Limit float64
	Row   *lp.Row
	// Floor is a bound on all points that have been removed or discarded. It is at least Enough.
	Floor float64

	// step is a number of which Cost·x is always a whole multiple, or 0.
	step float64
}

// Reset takes the problem's own objective, unless that is dropped, plus extra·x. It leaves no cutoff.
func (o *Objective) Reset(p *lift.Problem, extra []float64, drop bool) {
	*o = Objective{Cost: append(o.Cost[:0], p.Cost...), Offset: p.Offset, Cutoff: infinity, Enough: infinity, Limit: infinity, Floor: infinity}
	if drop {
		clear(o.Cost)
		o.Offset = 0
	}
	for j, c := range extra {
		o.Cost[j] += c
	}
	o.step = stepOf(o.Cost, p.Integer)
}

func stepOf(cost []float64, integer []bool) float64 {
	const maxScale = 1e4
	for scale := 1.0; scale <= maxScale; scale *= 10 {
		divisor, fits := 0.0, true
		for j, c := range cost {
			if c == 0 {
				continue
			}
			if !integer[j] {
				return 0
			}
			fits = fits && enclose.IsWhole(scale*c) && math.Abs(scale*c) < num.Vast
			if fits {
				divisor = enclose.GCD(divisor, scale*c)
			}
		}
		if fits {
			return divisor / scale
		}
	}
	return 0
}

// Value is the objective at a point that has all columns.
func (o *Objective) Value(x []float64) float64 {
	value := o.Offset
	for j, c := range o.Cost {
		value += c * x[j]
	}
	return value
}

// Least is a bound on the objective over a box.
func (o *Objective) Least(box []interval.Interval) float64 {
	least := o.Offset
	for j, c := range o.Cost {
		if c != 0 {
			least = interval.AddDown(least, box[j].Scale(c).Lo)
		}
	}
	return least
}

// RoundUp is the least value of the objective that is not below bound.
func (o *Objective) RoundUp(bound float64) float64 {
	const maxNoise, roundoff = 1e-7, 1e-12 // in steps, and relative to their number
	if o.step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	steps := (bound - o.Offset) / o.step
	noise := min(maxNoise, num.Negligible*(1+math.Abs(bound))/o.step)
	return max(bound, o.Offset+o.step*math.Ceil(steps-noise-roundoff*math.Abs(steps)))
}

// Lower makes the points from a value on of no interest, and lets those from limit on be removed without a bound.
// It reports whether either is news.
func (o *Objective) Lower(to, limit float64) bool {
	to = o.RoundUp(to)
	limit = max(to, o.RoundUp(limit))
	lowered := to < o.Enough
	if lowered {
		o.Enough, o.Cutoff = to, o.justBelow(to)
	}
	if !(o.justBelow(limit) < o.Limit) {
		return lowered
	}
	o.Limit, o.Floor = o.justBelow(limit), min(o.Floor, limit)
	row := &lp.Row{Lower: -infinity, Upper: interval.SubUp(o.Limit, o.Offset)}
	if o.Row != nil {
		row.Index, row.Coef = o.Row.Index, o.Row.Coef
	} else {
		for j, c := range o.Cost {
			if c != 0 {
				row.Index, row.Coef = append(row.Index, int32(j)), append(row.Coef, c)
			}
		}
	}
	o.Row = row
	return true
}

// justBelow is a number above all values of the objective that are below one of its values.
func (o *Objective) justBelow(value float64) float64 {
	const almostAStep = 0.999
	if o.step > num.Negligible*math.Abs(value) {
		return value - almostAStep*o.step
	}
	return value
}

// Discards reports whether a part of the search with this bound is of no interest. If so, the Floor takes the bound in.
func (o *Objective) Discards(bound float64) bool {
	if bound >= o.Cutoff {
		o.Floor = min(o.Floor, max(o.RoundUp(bound), o.Enough))
	}
	return bound >= o.Cutoff
}

// GapScale is the gain in a bound that would matter: the distance to the cutoff, if there is one.
// First is the bound that the present rounds of cuts have started from.
func (o *Objective) GapScale(first, bound float64) float64 {
	const shareOfBound = 0.01
	switch {
	case math.IsInf(first, 0):
		return 1
	case o.Cutoff < infinity:
		return o.Cutoff - bound
	}
	return max(bound-first, shareOfBound*math.Abs(bound))
}
