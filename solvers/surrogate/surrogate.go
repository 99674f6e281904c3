// Package surrogate registers the method "surrogate", which bounds a model without branching on
// it. It aggregates the nonconvex constraints into a few, solves that relaxation globally, and
// searches for the best weights (Müller, Muñoz, Gasse, Gleixner, Lodi and Serrano 2021).
package surrogate

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/aggregate"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

func init() {
	solvers.Register(solvers.Method{
		Name: "surrogate", Summary: "dual bounds from aggregations of the nonconvex constraints", Params: params(), Solver: method{},
	})
}

type method struct{}

// Solve lets the engine presolve and do its root, and then searches for weights in place of branching.
func (method) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	settings, sense := settingsOf(options, model.Sense()), model.Sense()
	var summary *aggregate.Summary
	result, err := treesearch.RunWith(ctx, model, options, monitor, func(ctx context.Context, root engine.Visit) {
		if summary = nil; root.Relaxed != settings.Refined {
			return
		}
		search := aggregate.NewSearch(ctx, root, settings, options)
		search.Improved = func(iteration, k int, bound float64) {
			monitor.Logf("iteration %d, K = %d: bound %.8g", iteration, k, sense*bound)
		}
		root.Halt(search.Run())
		summary = search.Summary()
	})
	if err == nil {
		addStats(&result, summary, sense)
	}
	return result, err
}

// addStats reports a search. There is none if presolve or the root has settled the model, or used up the time.
func addStats(result *solvers.Result, summary *aggregate.Summary, sense float64) {
	if summary == nil {
		summary = &aggregate.Summary{MILPBound: sense * result.Bound, MILPSolved: result.Status != solvers.Limit}
	}
	stats := result.Stats
	if bound := min(summary.MILPBound, sense*result.Bound); !math.IsInf(bound, 0) {
		stats["milp_bound"] = sense * bound
	}
	stats["milp_solved"], stats["iterations"], stats["programs"] = summary.MILPSolved, summary.Iterations, summary.Programs
	stats["aggregated"], stats["kept"] = summary.Aggregated, summary.Kept
	stats["weights"] = append([]map[string]float64{}, summary.Weights...)
}
