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
// integers, the zeros of ordered sets and semicontinuous variables, and the active side of each
// complementarity. Duals fails if ctx ends, or if that problem has no stationary point at or
// next to x.
func Duals(ctx context.Context, model *expr.Model, x []float64) ([]float64, bool) {
	if len(x) != len(model.Variables) {
		return nil, false
	}
	if len(model.Objectives) == 0 || len(model.Constraints) == 0 {
		return make([]float64, len(model.Constraints)), true
	}
	values := model.Eval(x, nil)
	whole, solver := continuousProblem(model, x, values), local.New(model)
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

// continuousProblem fixes the discrete choices of x, at which the nodes have the given values.
func continuousProblem(m *expr.Model, x, values []float64) local.Request {
	// From a stationary point a solve is short. At a kink it would never end.
	const maxIterations = 60
	r := local.Request{Start: x, Tolerance: 1e-6, Precise: true, MaxIterations: maxIterations}
	for _, c := range m.Constraints {
		r.RowLower, r.RowUpper = append(r.RowLower, c.Lower), append(r.RowUpper, c.Upper)
		r.Tolerance = max(r.Tolerance, 2*(c.Lower-values[c.Body]), 2*(values[c.Body]-c.Upper))
	}
	r.Lower, r.Upper = slices.Clone(x), slices.Clone(x)
	for j, v := range m.Variables {
		if !v.Integer && (!v.Semi || x[j] != 0 || v.Lower <= 0 && 0 <= v.Upper) {
			r.Lower[j], r.Upper[j] = v.Lower, v.Upper
		}
	}
	for _, set := range m.Sets {
		for _, j := range set.Variables {
			if math.Abs(x[j]) <= r.Tolerance {
				r.Lower[j], r.Upper[j] = x[j], x[j]
			}
		}
	}
	for _, pair := range m.Complements {
		i, j := pair.Constraint, pair.Variable
		body, v := values[m.Constraints[i].Body], m.Variables[j]
		if min(x[j]-v.Lower, v.Upper-x[j]) >= math.Abs(body) && v.Lower < v.Upper {
			r.RowLower[i], r.RowUpper[i] = 0, 0
		} else {
			r.Lower[j], r.Upper[j] = x[j], x[j]
		}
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
