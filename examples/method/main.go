// This program adds a method of its own, random sampling, and is then a complete AMPL solver:
//
//	go run ./examples/method examples/tanks sample.points=100000
package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

var points = solvers.Param{Name: "sample.points", Help: "How many points to try.", Default: "10000", Min: 1, Max: 1e12, Whole: true}

type sampler struct{}

func (sampler) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	for j, v := range model.Variables {
		if math.IsInf(v.Upper-v.Lower, 0) {
			return solvers.Result{}, fmt.Errorf("%w: %s lacks a bound", solvers.ErrNotApplicable, model.VariableName(j))
		}
	}
	sense := model.Sense()
	// Sampling proves nothing, so the bound stays infinite.
	best := solvers.Result{Status: solvers.Limit, Objective: sense * math.Inf(1), Bound: sense * math.Inf(-1)}
	checker, random := expr.NewChecker(model), rand.New(rand.NewPCG(uint64(options.Seed), 0))
	x := make([]float64, len(model.Variables))
	for left := points.Int(options); left > 0 && ctx.Err() == nil; left-- {
		for j, v := range model.Variables {
			if x[j] = v.Lower + random.Float64()*(v.Upper-v.Lower); v.Integer {
				x[j] = math.Round(x[j])
			}
		}
		objective, feasible := checker.Feasible(x, options.FeasibilityTolerance)
		if feasible && sense*objective < sense*best.Objective {
			best.X, best.Objective = slices.Clone(x), objective
			if options.Progress != nil {
				options.Progress(solvers.Progress{Objective: objective, Bound: best.Bound, Source: "sampling", X: best.X})
			}
		}
	}
	return best, nil
}

func main() {
	solvers.Register(solvers.Method{Name: "sample", Summary: "random sampling", Params: []solvers.Param{points}, Solver: sampler{}})
	driver.Main()
}
