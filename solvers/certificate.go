package solvers

import (
	"context"
	"fmt"
	"math"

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
	refuse := func(reason string) Result {
		r.Certificate = &Certificate{Reason: reason}
		return r
	}
	if r.X == nil || len(r.X) != len(model.Variables) {
		return refuse("there is no point to prove")
	}
	sense, gap := model.Sense(), max(options.AbsoluteGap, min(options.RelativeGap, 1)*math.Abs(r.Objective))
	goal := certify.Goal{Tolerance: options.FeasibilityTolerance, Value: sense*r.Objective + gap/10}
	if r.Status == Optimal {
		goal.Value = min(goal.Value, sense*r.Bound+0.999*gap)
	}
	proof, err := certify.New(model).Near(ctx, r.X, goal)
	if err != nil {
		return refuse(err.Error())
	}
	objective, _ := expr.NewChecker(model).Check(proof.X)
	if r.Status == Optimal && sense*objective > sense*r.Bound && !options.Closed(objective, r.Bound) {
		return refuse(fmt.Sprintf("the best point proved nearby has the objective %v, which would leave the gap open; "+
			"a smaller feastol or a wider gap may help", proof.Objective))
	}
	r.X, r.Objective = proof.X, objective
	r.Certificate = &Certificate{Proved: true, Radius: proof.Radius, Objective: proof.Objective}
	return r
}
