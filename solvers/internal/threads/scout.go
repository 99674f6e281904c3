package threads

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// UseAtRoot has a second thread race the root, which cannot be divided, with a quick tree of its own. Its points arrive through the
// query's Monitor, and its bound when it ends. On an easy model that may be long before the root's cuts do.
func UseAtRoot(q *engine.Query, threads int) {
	if threads < 2 || q.Visitor != nil {
		return
	}
	var job *parallel.Job
	var bound float64
	q.Tasks = append(q.Tasks, func(s *engine.Solver, at engine.Moment) bool {
		switch duringRoot := at == engine.DuringRoot || at == engine.InRootLP; {
		case job == nil && duringRoot && s.Tools().Meter.Work() > minWork:
			job = startQuickTree(s, &bound)
		case job != nil && duringRoot && job.Ended():
			s.TakeBound(bound)
		case job != nil && at == engine.AfterRoot:
			job.Stop()
			job = nil
			s.TakeBound(bound)
		}
		return false
	})
}

// startQuickTree searches a tree of its own, with another seed and without the steps that make a root slow.
// It sets bound when it ends.
func startQuickTree(s *engine.Solver, bound *float64) *parallel.Job {
	whole, main := engine.Program{Program: s.Tools().Program}, s.Query()
	quick, monitor := whole.Leaving("cuts", "obbt", program.Restarts, "elimination", "strong"), main.Monitor
	q := engine.NewQuery(solvers.Options{RelativeGap: main.RelativeGap, AbsoluteGap: main.AbsoluteGap, Seed: main.Seed - 1})
	q.Cutoff, q.BestBound = s.Tools().Objective.Floor, main.BestBound
	q.Found = func(x []float64, _ float64) { monitor.Offer(x, "scout") }
	if x, _ := monitor.Incumbent(); x != nil {
		q.Starts = [][]float64{x}
	}
	return parallel.Start(s.Context(), func(ctx context.Context) {
		outcome, err := quick.NewSolver().Solve(ctx, q)
		if *bound = outcome.Bound; err != nil { // the main search is the one that reports a lost debug solution
			*bound = math.Inf(-1)
		}
	})
}
