package solvers

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/duals"
)

// Duals gives the dual value of each constraint at the feasible point x: the rate of change of
// the optimal objective per unit rise of the constraint's active side, whether it is minimised
// or maximised.
//
// They are those of the continuous problem in which the discrete choices stay as in x: the
// integers, the members of an ordered set that may be nonzero, the zeros of semicontinuous
// variables, and the active side of each complementarity. Duals fails if ctx ends, or if that
// problem has no stationary point at or next to x.
func Duals(ctx context.Context, model *expr.Model, x []float64) ([]float64, bool) {
	if len(model.Constraints) == 0 && len(x) == len(model.Variables) {
		return []float64{}, true
	}
	constraints, _, ok := duals.At(ctx, model, x)
	return constraints, ok
}

// DualsAndReducedCosts is [Duals] with the reduced cost of each variable as well: the rate of change
// of the optimal objective per unit rise of the bound, or of the discrete choice, that holds the variable.
func DualsAndReducedCosts(ctx context.Context, model *expr.Model, x []float64) (constraints, variables []float64, ok bool) {
	return duals.At(ctx, model, x)
}
