package treesearch

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Open runs the start of the tree on a large model, for a method that would take long to find a point. The monitor gets the
// first points and bound, which close a convex model. Open reports whether the search is over, and gives the statistics.
func Open(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (_ solvers.Result, over bool) {
	const largeModel = 20_000 // nodes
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
	query.Tasks = []engine.Task{endOpening(cancel, monitor)}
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

// endOpening is the Task that waits for a point and, in a continuous model, for a local optimum. It then waits half as long
// for the first LP, whose bound shows what the other method has to beat.
func endOpening(cancel func(), monitor *tree.Monitor) engine.Task {
	const patience = 30 // work for each nonzero
	return func(s *engine.Solver, at engine.Moment) bool {
		t, limit := s.Tools(), patience*s.Tools().Nonzeros
		best, _ := monitor.Incumbent()
		hasPoint := best != nil && (len(t.NLP.Integers) > 0 || len(t.Problem.Terms) == 0 || t.NLP.Relaxation() != nil)
		if hasPoint {
			s.SuspendHeuristics()
			limit /= 2
		}
		if hasPoint && (t.LP.Optimal() || at == engine.BetweenNodes) || t.Meter.Work() > limit {
			cancel()
		}
		return false
	}
}
