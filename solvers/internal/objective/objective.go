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
	// The search discards the points whose value is at least Cutoff. Their value is then at least
	// Proved, which is more if the objective moves in steps.
	Cutoff, Proved float64
	// Row says that the objective is below the Cutoff. It is nil while that is infinite.
	Row *lp.Row

	// step is a number of which Cost·x is always a whole multiple, or 0.
	step float64
}

// Reset takes the problem's own objective, unless that is dropped, plus extra·x. It leaves no cutoff.
func (o *Objective) Reset(p *lift.Problem, extra []float64, drop bool) {
	*o = Objective{Cost: append(o.Cost[:0], p.Cost...), Offset: p.Offset, Cutoff: infinity, Proved: infinity}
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

// Lower makes the points from a value on of no interest, and reports whether that is news.
func (o *Objective) Lower(to float64) bool {
	const almostAStep = 0.999
	if to = o.RoundUp(to); to >= o.Proved {
		return false
	}
	o.Proved, o.Cutoff = to, to
	if o.step > num.Negligible*math.Abs(to) {
		o.Cutoff -= almostAStep * o.step
	}
	row := &lp.Row{Lower: -infinity, Upper: interval.SubUp(o.Cutoff, o.Offset)}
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
