package engine

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// The work at which a search first notes its bound, to have something to compare with.
const firstPauseWork = 50_000

// Aide is called between two nodes, each time that the work of a search has doubled. It may give
// points and bounds to the query's Monitor, which the search then takes over. If it reports false, the search ends.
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
}

// pause is the state of a search when its Aide was last due.
type pause struct {
	work  int64
	bound float64
}

// teamWork counts each thread as having worked as much as this one.
func (s *Solver) teamWork() int64 {
	if s.inTeam {
		return s.work() * int64(s.query.Threads)
	}
	return s.work()
}

func (s *Solver) aideIsDue() bool {
	return s.query.Aide != nil && s.worker == 0 && s.teamWork() >= max(2*s.paused.work, firstPauseWork)
}

// callAide gives the node to go on with. The other threads do not wait.
func (s *Solver) callAide(next *node) *node {
	standing, known := s.takeStanding()
	if !known {
		return next
	}
	if s.inTeam {
		s.park(next)
		next = nil
		s.advance(nil)
	}
	if !s.query.Aide(s.ctx, standing) {
		s.halt = solvers.Exhausted
	}
	s.catchUp()
	return next
}

// takeStanding notes the state of the search, and compares it with the last, if there is one.
func (s *Solver) takeStanding() (_ Standing, known bool) {
	before, now := s.paused, pause{s.teamWork(), s.seen.bound}
	s.paused = now
	gain := tree.Gain(interval.Interval{Lo: before.bound, Hi: s.proved}, interval.Interval{Lo: now.bound, Hi: s.proved})
	return Standing{s.reduction.Model, s.plan.Convex, now.work, s.rootWork, now.bound, gain}, before.work > 0
}

// catchUp takes over the Monitor's point and bound.
func (s *Solver) catchUp() {
	m := s.query.Monitor
	if x, value := m.Incumbent(); value < s.value {
		s.offer(s.reduction.Reduce(x), "shared point")
		s.lowerCutoff(m.Cutoff()) // also if presolve has left no such point
	}
	s.raiseBound(m.Gap().Lo)
}

// CatchUp gives the root the point and the bound of the query's Monitor.
func (v Visit) CatchUp() {
	v.s.catchUp()
	v.node.bound = max(v.node.bound, v.s.bound)
}
