// Package tangent bounds a convex problem by the tangents at one interior-point solution, without an LP solver.
package tangent

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Proof is a linear relaxation of a lifted problem, with duals for its rows.
type Proof struct {
	lp      lp.Problem
	duals   []float64
	reduced []float64
}

// NewProof starts one for the least of cost·x over box.
func NewProof(cost []float64, box []interval.Interval) *Proof {
	return &Proof{lp: lp.Problem{Cost: cost, Box: box}, reduced: slices.Clone(cost)}
}

// Add takes a row that holds at all feasible points, with a dual that is positive at its lower side.
func (pr *Proof) Add(row *lp.Row, dual float64) {
	if dual > 0 && row.Lower > -infinity || dual < 0 && row.Upper < infinity {
		pr.lp.Rows, pr.duals = append(pr.lp.Rows, row), append(pr.duals, dual)
		for k, j := range row.Index {
			pr.reduced[j] -= dual * row.Coef[k]
		}
	}
}

// Bound completes the proof at a point with all columns, once the constraints have been added. It passes each column's
// reduced cost on to its operands, as reverse differentiation does: through its sum, or through its term's estimator at x.
// What arrives at the variables is the Lagrangian's gradient, and the LP's own safe bound takes it from there.
//
// The bound holds for any point and any duals. It is the optimum if those are optimal, and the estimators are tangents.
func (pr *Proof) Bound(p *lift.Problem, x []float64) float64 {
	for j := int32(len(p.Columns)) - 1; j >= int32(p.Variables); j-- {
		switch rate, column := pr.reduced[j], p.Columns[j]; {
		case rate == 0:
		case column.Row != lift.None:
			pr.Add(&p.Rows[column.Row], -rate)
		case column.Term != lift.None:
			pr.addEstimator(&p.Terms[column.Term], rate, x)
		}
	}
	return new(lp.Prover).Bound(&pr.lp, &lp.Solution{X: x, Duals: pr.duals})
}

func (pr *Proof) addEstimator(t *lift.Term, rate float64, x []float64) {
	box, side := pr.lp.Box, operator.Under
	if rate < 0 {
		side = operator.Over
	}
	a, b := t.Args[0], t.Args[1]
	plane, ok := t.Estimate(box, [2]float64{box[a].Clamp(x[a]), box[b].Clamp(x[b])}, side)
	if !ok {
		return
	}
	// A column may come twice, which the prover allows.
	row := &lp.Row{Index: []int32{t.Result, a, b}, Coef: []float64{1, -plane.X, -plane.Y}, Lower: plane.Constant, Upper: plane.Constant}
	if t.Unary != nil {
		row.Index, row.Coef = row.Index[:2], row.Coef[:2]
	}
	if side == operator.Under {
		row.Upper = infinity
	} else {
		row.Lower = -infinity
	}
	pr.Add(row, rate)
}
