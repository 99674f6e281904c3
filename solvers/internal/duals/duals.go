// Package duals finds the Lagrange multipliers of a feasible point, by a local solve next to it.
package duals

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// At gives the duals of the constraints and the reduced costs of the variables, in the model's own
// sense, for the continuous problem in which the discrete choices stay as in x.
func At(ctx context.Context, model *expr.Model, x []float64) (constraints, variables []float64, ok bool) {
	if len(x) != len(model.Variables) {
		return nil, nil, false
	}
	if len(model.Objectives) == 0 {
		return make([]float64, len(model.Constraints)), make([]float64, len(x)), true
	}
	choices := local.Choose(model, x)
	if choices.Contradictory() {
		return nil, nil, false
	}
	whole, solver := continuousProblem(model, choices, x), local.New(model)
	// A small box keeps the solve from drifting to another optimum. The wider one is for points
	// that are only as exact as the gap at which a search stopped.
	for try, radius := range []float64{1e-3, 3e-2} {
		near := confine(whole, radius)
		near.Thorough = try > 0
		result := solver.Solve(ctx, near)
		if result.Status == local.Converged && !leansOnBox(result, near, whole) {
			bodies, values := make([]float64, len(model.Constraints)), model.Eval(result.X, nil)
			for i, c := range model.Constraints {
				bodies[i] = values[c.Body]
			}
			return signed(model.Sense(), result.Duals, bodies, whole.RowLower, whole.RowUpper),
				signed(model.Sense(), result.BoundDuals, result.X, whole.Lower, whole.Upper), true
		}
	}
	return nil, nil, false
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

// signed turns multipliers to the model's own sense, and clears the traces that an interior-point
// method leaves on inactive sides.
func signed(sense float64, multipliers, values, lower, upper []float64) []float64 {
	cleared := make([]float64, len(values))
	for i, multiplier := range multipliers {
		slack := values[i] - lower[i]
		if multiplier < 0 {
			slack = upper[i] - values[i]
		}
		if size := math.Abs(multiplier); size > 1e-12 && (size > 1e-6 || size > slack) && !math.IsInf(slack, 1) {
			cleared[i] = sense * multiplier
		}
	}
	return cleared
}
