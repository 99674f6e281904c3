package solvers

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/certify"
)

// Certificate is the outcome of trying to prove that a result's point is feasible without any tolerance.
// It says nothing about the result's Bound.
type Certificate struct {
	// Proved says that some point meets every condition of the model in exact arithmetic.
	Proved bool
	// That point is within Radius of the result's X in every coordinate. With a Radius of 0 it is X.
	Radius float64
	// Objective is a value that it is at least as good as, and the optimum therefore too.
	Objective float64
	// Reason says why there is no proof.
	Reason string
}

// Certify gives r with a Certificate. If there is a proof, the point has moved to the inside of the
// constraints and Objective with it; if not, both are as they were. A result that is Optimal keeps
// its point rather than let the gap open.
//
// The driver calls it under [Options.Certify], so a method need not.
func Certify(ctx context.Context, model *expr.Model, r Result, options Options) Result {
	proof, objective, err := certify.Claim{
		X: r.X, Objective: r.Objective, Bound: r.Bound, Optimal: r.Status == Optimal, Tolerance: options.FeasibilityTolerance,
		RelativeGap: options.RelativeGap, AbsoluteGap: options.AbsoluteGap, Closed: options.Closed,
	}.Prove(ctx, model)
	if err != nil {
		r.Certificate = &Certificate{Reason: err.Error()}
		return r
	}
	r.X, r.Objective = proof.X, objective
	r.Certificate = &Certificate{Proved: true, Radius: proof.Radius, Objective: proof.Objective}
	return r
}
