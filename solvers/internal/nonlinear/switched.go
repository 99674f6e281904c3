package nonlinear

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// SwitchedProduct serves w = b·v for a binary b, where probing has found narrower intervals of v for
// the values of b. Their hull is w ∈ b·If[1] and v − w ∈ (1−b)·If[0], which beats McCormick's rows.
func SwitchedProduct(pl *convex.Planner, s convex.Subject) bool {
	t := s.Term
	if t == nil || t.Op != expr.OpMul {
		return false
	}
	for k, b := range t.Args {
		v := t.Args[1-k]
		cases, found := pl.Cases(b, v)
		if !found || cases[0].Mag() > num.Far || cases[1].Mag() > num.Far || pl.Problem.Integer[v] && pl.Box[v].Width() <= 1 {
			continue
		}
		on, off := cases[1], cases[0]
		if s.Side == operator.Under {
			addSparse(pl, []int32{t.Result, b}, []float64{1, -on.Lo}, interval.Interval{Hi: infinity})
			addSparse(pl, []int32{v, t.Result, b}, []float64{1, -1, off.Hi}, interval.Interval{Lo: -infinity, Hi: off.Hi})
		} else {
			addSparse(pl, []int32{t.Result, b}, []float64{1, -on.Hi}, interval.Interval{Lo: -infinity})
			addSparse(pl, []int32{v, t.Result, b}, []float64{1, -1, off.Lo}, interval.Interval{Lo: off.Lo, Hi: infinity})
		}
		pl.Require(column(v), convex.NeedOf(s.Side))
		pl.Require(column(b), convex.Both)
		pl.Convex = false
		return true
	}
	return false
}

// addSparse adds a row whose last entry is a binary's, and leaves that out if it is negligible.
func addSparse(pl *convex.Planner, index []int32, coef []float64, sides interval.Interval) {
	const negligible = 1e-9
	if last := len(index) - 1; math.Abs(coef[last]) < negligible {
		sides = sides.Sub(interval.Interval{Hi: 1}.Scale(coef[last]))
		index, coef = index[:last], coef[:last]
	}
	pl.AddRow(&lp.Row{Index: index, Coef: coef, Lower: sides.Lo, Upper: sides.Hi})
}
