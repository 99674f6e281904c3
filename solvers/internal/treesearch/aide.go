package treesearch

import (
	"context"
	"math"
	"sync"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// The work at which a search first notes its bound, to have something to compare with.
const firstTurnWork = 50_000

// After a root of this much work the first turn comes at once, with a Gain of 1.
const longRoot = 400_000

// Aide is another method that takes turns with the tree. It is called between two nodes, each time that the work of the
// search has doubled. It may give points and bounds to the Monitor, which the search then takes over. If it reports false, the search ends.
type Aide func(context.Context, Standing) (goOn bool)

// Standing is how a search is going.
type Standing struct {
	// Model is the presolved model, and Convex says that it is so but for its integrality.
	Model  *expr.Model
	Convex bool
	// Work is that of all threads so far, and RootWork that until the root was solved.
	Work, RootWork int64
	// Bound is the tree's own. Gain is the share of the gap that it has closed in the later half of the work.
	Bound, Gain float64
	// OnCluster says that the tree has gone to a cluster, and goes on there during the turn.
	OnCluster bool
	// Threads, while it is locked, has the tree's other threads wait, for a turn that uses them itself.
	Threads sync.Locker
}

// turnTaker is the Task that calls an Aide. Without one it does nothing.
type turnTaker struct {
	aide Aide
	// work and bound are those of the search at the last turn.
	work  int64
	bound float64
	// job is the Aide's turn while that runs beside a cluster, and goOn its answer.
	job     *parallel.Job
	goOn    bool
	threads sync.RWMutex
}

func (t *turnTaker) step(s *engine.Solver, at engine.Moment) (acted bool) {
	switch {
	case at == engine.BeforeRoot:
		t.work, t.bound = 0, math.Inf(-1)
	case at == engine.AtEnd && t.job != nil:
		t.job.Stop()
	case at == engine.BetweenNodes && t.isDue(s):
		standing, known := t.takeStanding(s)
		if !known {
			return true
		}
		if s.Worker().Workers() > 1 { // the other threads go on with its nodes
			s.Worker().Park()
			s.Advance()
		}
		if !t.aide(s.Context(), standing) {
			s.Halt(solvers.Exhausted)
		}
		s.CatchUp()
		return true
	}
	return false
}

// wait is the Task of the other threads.
func (t *turnTaker) wait(*engine.Solver, engine.Moment) bool {
	t.threads.RLock()
	defer t.threads.RUnlock()
	return false
}

// inBackground heeds a turn that has ended, and starts one that is due. It is for a search that must not wait.
func (t *turnTaker) inBackground(s *engine.Solver) {
	if t.job != nil && t.job.Ended() {
		t.job.Stop()
		if t.job = nil; !t.goOn {
			t.aide = nil
			s.Halt(solvers.Exhausted)
		}
	}
	if t.job != nil || !t.isDue(s) {
		return
	}
	if standing, known := t.takeStanding(s); known {
		standing.OnCluster = true
		t.job = parallel.Start(s.Context(), func(ctx context.Context) { t.goOn = t.aide(ctx, standing) })
	}
}

// workOf counts each thread as having worked as much as this one.
func workOf(s *engine.Solver) int64 { return s.Tools().Meter.Work() * int64(s.Worker().Workers()) }

func (t *turnTaker) isDue(s *engine.Solver) bool {
	return t.aide != nil && workOf(s) >= max(2*t.work, firstTurnWork)
}

// takeStanding notes the state of the search, and compares it with the last, if there is one.
func (t *turnTaker) takeStanding(s *engine.Solver) (_ Standing, known bool) {
	tools, before := s.Tools(), t.bound
	known, t.work, t.bound = t.work > 0 || workOf(s) >= longRoot, workOf(s), s.Worker().Seen.Bound
	if known && tools.Meter.Row(program.TreeRestarts).Calls > 0 { // the new tree has yet to reach what the old one had proved
		t.bound = max(t.bound, before)
	}
	enough := tools.Objective.Enough
	gain := tree.Gain(interval.Interval{Lo: before, Hi: enough}, interval.Interval{Lo: t.bound, Hi: enough})
	return Standing{tools.Reduction.Model, tools.Convex(), t.work, s.Progress().RootWork, t.bound, gain, false, &t.threads}, known
}
