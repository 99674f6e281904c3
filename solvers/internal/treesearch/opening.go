package treesearch

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Open runs the tree on a large model until it has a point and, if that is continuous, a local optimum, for a method that would take long to find a point. The monitor gets
// the first points and bound, which close a convex model. Open reports whether the search is over, and gives the statistics.
func Open(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (_ solvers.Result, over bool) {
	const largeModel = 20_000 // nodes
	const patience = 30       // the work for each nonzero in which to look for a point
	if model.Len() < largeModel || options.DebugSolution != nil {
		return solvers.Result{}, false
	}
	config := engine.ConfigOf(options)
	config.MayAbandon = true
	program, err := engine.Compile(ctx, model, config)
	if err != nil || program.Infeasible() || !program.IsLarge() {
		return solvers.Result{}, false
	}
	brief, cancel := context.WithCancel(ctx)
	defer cancel()
	query := engine.NewQuery(options)
	query.BestBound, query.Found = true, func(x []float64, _ float64) { monitor.Offer(x, "opening") }
	query.Tasks = []engine.Task{func(s *engine.Solver, at engine.Moment) bool {
		best, _ := monitor.Incumbent()
		t := s.Tools()
		done := best != nil && (len(t.NLP.Integers) > 0 || len(t.Problem.Terms) == 0 || t.NLP.Relaxation() != nil)
		if (at == engine.InRootLP || at == engine.BetweenNodes) && (done || t.Meter.Work() > patience*program.Nonzeros) {
			cancel()
		}
		return false
	}}
	if start, ok := engine.StartPoint(model); ok {
		query.Starts = [][]float64{start}
	}
	solver := program.NewSolver()
	outcome, _ := solver.Solve(brief, query)
	if outcome.X == nil { // a model that rounded data make infeasible needs the search with slack
		return solvers.Result{}, false
	}
	monitor.Advance(ctx, outcome.Bound, outcome.Nodes, 0)
	result := monitor.Result(tree.StopOf(ctx))
	result.Stats["work"], result.Stats["techniques"] = outcome.Work, solver.Statistics()
	return result, monitor.Closed() || ctx.Err() != nil
}
