package engine

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/parallel"
)

// scout looks for points on a second thread while the root, which cannot be divided, is solved.
// It searches a tree of its own, with another seed and without the steps that make a root slow.
type scout struct {
	cancel context.CancelFunc
	wait   func()
}

// followScout sends the scout out when that is due, and takes over its points.
func (s *Solver) followScout() {
	switch q := &s.query; {
	case s.scout != nil:
		s.followMonitor()
	case q.Threads > 1 && q.Monitor != nil && q.Visitor == nil && !s.inTeam && s.work() > minTeamWork:
		s.sendScout()
	}
}

func (s *Solver) sendScout() {
	hasty, monitor := *s.Program, s.query.Monitor
	hasty.config.Without |= IntegerCuts | OBBT | Restarts | Elimination | StrongBranching
	q := Query{
		RelativeGap: s.query.RelativeGap, AbsoluteGap: s.query.AbsoluteGap, Seed: s.query.Seed - 1,
		Cutoff: s.proved, BoundTarget: infinity, ObjectiveTarget: -infinity,
		Found: func(x []float64, _ float64) { monitor.Offer(x, "scout") },
	}
	if s.value < infinity {
		q.Starts = [][]float64{slices.Clone(s.best)}
	}
	ctx, cancel := context.WithCancel(s.ctx)
	s.scout = &scout{cancel, parallel.Go(func() {
		_, _ = hasty.NewSolver().Solve(ctx, q) // its bounds are not used, so it may lose the debug solution
	})}
}

func (s *Solver) recallScout() {
	if out := s.scout; out != nil {
		s.scout = nil
		out.cancel()
		out.wait()
		s.followMonitor()
	}
}
