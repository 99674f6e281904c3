// Package local registers the method "local", for users who want a local optimum fast.
// It proves a bound only where that is nearly free, as in a convex model.
package local

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	nlp "github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/tangent"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

var iterationsParam = solvers.Param{Name: "local.iterations", Default: "3000", Min: 1, Max: 1e9, Whole: true,
	Help: "The most interior-point iterations of each attempt."}

func init() {
	solvers.Register(solvers.Method{
		Name: "local", Summary: "a local optimum from the start point, without a global search", Solver: method{},
		Params: []solvers.Param{iterationsParam},
	})
}

type method struct{}

func (method) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	untilPoint, endSearch := context.WithCancel(ctx)
	defer endSearch()
	usersFound := options.Found
	options.Found = func(x []float64, value float64) {
		if endSearch(); usersFound != nil {
			usersFound(x, value)
		}
	}
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	defer context.AfterFunc(ctx, endSearch)()
	start, _ := engine.StartPoint(model)
	monitor.Offer(start, "start")
	r := nlp.Whole(model, start)
	if hasChoices(model) { // the tree makes them
		result, err := treesearch.Run(untilPoint, model, options, monitor)
		if err != nil || result.X == nil || result.Status != solvers.Limit {
			if result.Stop == solvers.Interrupted {
				result.Stop = cmp.Or(tree.StopOf(ctx), result.Stop)
			}
			return result, err
		}
		choices := nlp.Choose(model, result.X)
		r = choices.Request(result.X, 0)
	}
	r.Tolerance, r.MaxIterations, r.Thorough = options.FeasibilityTolerance, iterationsParam.Int(options), true
	end := nlp.New(model).Solve(ctx, r)
	monitor.Offer(end.X, "local solve")
	bound := math.Inf(-1)
	if end.Status == nlp.Converged && !hasChoices(model) {
		bound = tangent.ModelBound(ctx, model, end.X, end.Duals)
	}
	stop, message := monitor.Advance(ctx, bound, 0, 0), ""
	if stop == "" {
		stop, message = explain(end.Status)
	}
	result := monitor.Result(stop)
	result.Message, result.Stats["iterations"], result.Stats["work"] = message, end.Iterations, end.Work
	return result, nil
}

func explain(status nlp.Status) (solvers.Stop, string) {
	switch status {
	case nlp.Converged:
		return solvers.LocalOptimum, ""
	case nlp.Stopped:
		return solvers.IterationLimit, ""
	case nlp.Infeasible:
		return solvers.Exhausted, "the local solve ended where no small step lowers the violation; the model may still be feasible"
	default:
		return solvers.Exhausted, "the local solve did not converge; try another start point, or method=bnb"
	}
}

// hasChoices reports whether a model has any discrete condition.
func hasChoices(m *expr.Model) bool {
	return len(m.Assertions)+len(m.Sets)+len(m.Complements) > 0 ||
		slices.ContainsFunc(m.Variables, func(v expr.Variable) bool { return v.Semi || v.Integer })
}
