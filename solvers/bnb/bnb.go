// Package bnb registers the method "bnb": spatial branch-and-bound on an LP relaxation of the
// expression graph. It takes any model.
package bnb

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/app/opener"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/aggregate"
	"github.com/sunder-solver/sunder/solvers/internal/decompose"
	"github.com/sunder-solver/sunder/solvers/internal/distribute"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var (
	blockCuts = solvers.Param{Name: "bnb.blockcuts", Default: "0", Max: 1, Whole: true,
		Help: "start with column generation, and use the inequalities that it proves for the blocks as cuts"}
	dior2 = solvers.Param{Name: "bnb.dior2", Default: "0", Max: 1, Whole: true,
		Help: "start with the heuristic dior2, to get a first point"}
	surrogates = solvers.Param{Name: "bnb.surrogates", Default: "0", Max: aggregate.MaxPool, Whole: true,
		Help: "how many of the root's best surrogate relaxations to use at the nodes; above 0, the search has one thread"}
)

func init() {
	solvers.Register(solvers.Method{
		Name: "bnb", Summary: "spatial branch-and-bound, for any model", Params: append(techniques.Params(), blockCuts, dior2, surrogates), Solver: method{},
		Volunteer: volunteer,
	})
	opener.ByMethod["bnb"] = distribute.OpenSearcher
}

type method struct{}

func (method) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	assistance := decompose.Assistance{Cuts: blockCuts.On(options), Heuristic: dior2.On(options)}
	if surrogates.Int(options) == 0 {
		return assistance.Run(ctx, model, options, monitor)
	}
	pool := aggregate.NewPool(surrogates.Int(options), options)
	assistance.Visitor = pool.Visit
	result, err := assistance.Run(ctx, model, options, monitor)
	if err == nil {
		result.Stats["surrogate_pool"], result.Stats["surrogate_raised"], result.Stats["surrogate_pruned"] = pool.Size(), pool.Raised, pool.Pruned
	}
	return result, err
}

// Analysis is what presolve finds out about a model.
type Analysis struct {
	// Convex says that the model without its integrality is proved convex, after presolve.
	Convex bool
	// Unbounded lists the variables that nonconvex terms depend on, and for which no finite bounds follow.
	Unbounded []int
}

// Analyze presolves a model, and solves nothing.
func Analyze(model *expr.Model) Analysis {
	config := engine.Config{FeasibilityTolerance: solvers.DefaultOptions().FeasibilityTolerance}
	program, _ := engine.Compile(context.Background(), model, config) // no debug solution, so no error
	return Analysis{program.Convex(), program.Unbounded()}
}
