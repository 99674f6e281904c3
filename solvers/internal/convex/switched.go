package convex

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// planSwitched serves w = b·v for a binary b, where probing has found narrower intervals of v for
// the values of b. Their hull is w ∈ b·If[1] and v − w ∈ (1−b)·If[0], which beats McCormick's rows.
func (pl *planner) planSwitched(t *lift.Term) bool {
	if t.Op != expr.OpMul {
		return false
	}
	for k, b := range t.Args {
		v := t.Args[1-k]
		cases, found := pl.cases[[2]int32{b, v}]
		if !found || cases[0].Mag() > 1e9 || cases[1].Mag() > 1e9 || pl.problem.Integer[v] && pl.box[v].Width() <= 1 {
			continue
		}
		on, off, n := cases[1], cases[0], pl.needs[t.Result]
		if n&fromBelow != 0 {
			pl.addSparse([]int32{t.Result, b}, []float64{1, -on.Lo}, interval.Interval{Hi: infinity})
			pl.addSparse([]int32{v, t.Result, b}, []float64{1, -1, off.Hi}, interval.Interval{Lo: -infinity, Hi: off.Hi})
		}
		if n&fromAbove != 0 {
			pl.addSparse([]int32{t.Result, b}, []float64{1, -on.Hi}, interval.Interval{Lo: -infinity})
			pl.addSparse([]int32{v, t.Result, b}, []float64{1, -1, off.Lo}, interval.Interval{Lo: off.Lo, Hi: infinity})
		}
		pl.needs[v] |= n
		pl.needs[b], pl.Convex = both, false
		return true
	}
	return false
}

// addSparse adds a row whose last entry is a binary's, and leaves that out if it is negligible.
func (pl *planner) addSparse(index []int32, coef []float64, sides interval.Interval) {
	if last := len(index) - 1; math.Abs(coef[last]) < 1e-9 {
		sides = sides.Sub(interval.Interval{Hi: 1}.Scale(coef[last]))
		index, coef = index[:last], coef[:last]
	}
	pl.addRow(&lp.Row{Index: index, Coef: coef, Lower: sides.Lo, Upper: sides.Hi})
}
