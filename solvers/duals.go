package solvers

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/local"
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
	if len(x) != len(model.Variables) {
		return nil, false
	}
	if len(model.Objectives) == 0 || len(model.Constraints) == 0 {
		return make([]float64, len(model.Constraints)), true
	}
	choices := local.Choose(model, x)
	if choices.Contradictory() {
		return nil, false
	}
	whole, solver := continuousProblem(model, choices, x), local.New(model)
	// A small box keeps the solve from drifting to another optimum. The wider one is for points
	// that are only as exact as the gap at which a search stopped.
	for try, radius := range []float64{1e-3, 3e-2} {
		near := confine(whole, radius)
		near.Thorough = try > 0
		result := solver.Solve(ctx, near)
		if result.Status == local.Converged && !leansOnBox(result, near, whole) {
			return signedDuals(model, result, whole), true
		}
	}
	return nil, false
}

// continuousProblem is what the choices at x leave, with a tolerance that x meets.
func continuousProblem(m *expr.Model, choices local.Choices, x []float64) local.Request {
	r, values := choices.Request(x, 0), m.Eval(x, nil)
	// From a stationary point a solve is short. At a kink it would never end.
	r.Tolerance, r.Precise, r.MaxIterations = 1e-6, true, 60
	for i, c := range m.Constraints {
		r.Tolerance = max(r.Tolerance, 2*(r.RowLower[i]-values[c.Body]), 2*(values[c.Body]-r.RowUpper[i]))
	}
	return r
}

// confine shrinks a problem's box to a relative radius around its start.
func confine(r local.Request, radius float64) local.Request {
	r.Lower, r.Upper = slices.Clone(r.Lower), slices.Clone(r.Upper)
	for j, v := range r.Start {
		reach := radius * max(1, math.Abs(v))
		r.Lower[j], r.Upper[j] = max(r.Lower[j], v-reach), min(r.Upper[j], v+reach)
	}
	return r
}

// leansOnBox reports whether a bound that only the confined problem has holds its solution back.
func leansOnBox(result local.Result, near, whole local.Request) bool {
	for j, dual := range result.BoundDuals {
		edge, artificial := near.Lower[j], near.Lower[j] > whole.Lower[j]
		if dual < 0 {
			edge, artificial = near.Upper[j], near.Upper[j] < whole.Upper[j]
		}
		if artificial && math.Abs(dual) > 1e-6 && math.Abs(result.X[j]-edge) < 0.1*math.Abs(near.Start[j]-edge) {
			return true
		}
	}
	return false
}

// signedDuals turns to the model's own sense, and clears the traces that an interior-point
// method leaves on inactive constraints.
func signedDuals(m *expr.Model, result local.Result, r local.Request) []float64 {
	duals, values := make([]float64, len(m.Constraints)), m.Eval(result.X, nil)
	for i, dual := range result.Duals {
		slack := values[m.Constraints[i].Body] - r.RowLower[i]
		if dual < 0 {
			slack = r.RowUpper[i] - values[m.Constraints[i].Body]
		}
		if size := math.Abs(dual); size > 1e-12 && (size > 1e-6 || size > slack) {
			duals[i] = m.Sense() * dual
		}
	}
	return duals
}
