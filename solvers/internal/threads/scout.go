package threads

import (
	"context"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// UseAtRoot has a second thread look for points while the root, which cannot be divided, is solved.
// The query must have a Monitor, through which the points arrive.
func UseAtRoot(q *engine.Query, threads int) {
	if threads < 2 || q.Visitor != nil {
		return
	}
	var job *parallel.Job
	q.Tasks = append(q.Tasks, func(s *engine.Solver, at engine.Moment) bool {
		switch {
		case (at == engine.DuringRoot || at == engine.InRootLP) && job == nil && s.Tools().Meter.Work() > minWork:
			job = startQuickTree(s)
		case at == engine.AfterRoot && job != nil:
			job.Stop()
			job = nil
		}
		return false
	})
}

// startQuickTree searches a tree of its own, with another seed and without the steps that make a root slow.
func startQuickTree(s *engine.Solver) *parallel.Job {
	whole, main := engine.Program{Program: s.Tools().Program}, s.Query()
	quick, monitor := whole.Leaving("cuts", "obbt", program.Restarts, "elimination", "strong"), main.Monitor
	q := engine.NewQuery(solvers.Options{RelativeGap: main.RelativeGap, AbsoluteGap: main.AbsoluteGap, Seed: main.Seed - 1})
	q.Cutoff, q.Found = s.Tools().Objective.Enough, func(x []float64, _ float64) { monitor.Offer(x, "scout") }
	if x, _ := monitor.Incumbent(); x != nil {
		q.Starts = [][]float64{x}
	}
	return parallel.Start(s.Context(), func(ctx context.Context) {
		_, _ = quick.NewSolver().Solve(ctx, q) // its bounds are not used, so it may lose the debug solution
	})
}
