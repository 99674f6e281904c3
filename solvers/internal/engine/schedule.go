package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// Moment is a point of the search at which Tasks get their turn.
type Moment uint8

// The moments.
const (
	// BeforeRoot is at the start of each tree. A Task that acts has opened nodes in the place of the root's children.
	BeforeRoot Moment = iota
	// DuringRoot is each time that the root has a new bound, and AfterRoot once it is solved.
	DuringRoot
	AfterRoot
	// InRootLP is now and then while one of the root's LPs is being solved. A Task must leave the LP alone.
	InRootLP
	// TreeStarted is when the first nodes are open, whoever has opened them.
	TreeStarted
	// BetweenNodes is before each node. If a Task acts, the search takes stock before it goes on.
	BetweenNodes
	AtEnd
)

// Task is whatever runs beside the tree: a restart, another method, more threads, a checkpoint, a cluster.
// It is asked at every Moment, and must be quick where it has nothing to do. If it reports that it has acted,
// the Tasks after it lose this turn. Tasks decide by counted work, so one thread gives the same run each time.
type Task func(s *Solver, at Moment) (acted bool)

// schedule gives the engine's own tasks their turn, and then those of the query.
func (s *Solver) schedule(at Moment) (acted bool) {
	if at == BetweenNodes && (s.runRelaxator() || s.solveComponents() || s.restartIfDue()) {
		return true
	}
	for _, task := range s.query.Tasks {
		if task(s, at) {
			return true
		}
	}
	return false
}

// The rest of this file is what Tasks may do.

// Progress is how a search is going.
type Progress struct {
	// Bound is the best proven, also by others, and RootBound that of the present root.
	Bound, RootBound float64
	// RootWork is the work until that root was solved.
	RootWork int64
	Stop     solvers.Stop
	// Relaxing says that a relaxator is still to come, which may end the search at once.
	Unbounded, Relaxing bool
}

// Progress is as of the last Advance.
func (s *Solver) Progress() Progress {
	pending := slices.ContainsFunc(s.techniques.Relaxators, func(r techniques.Instance[plugin.Relaxator]) bool {
		return s.root.relaxing && r.Technique.Pending()
	})
	return Progress{s.bound, s.root.bound, s.root.work, s.stop, s.unbounded, pending}
}

// Context ends with the search.
func (s *Solver) Context() context.Context { return s.ctx }

// Query is the present one, for reading.
func (s *Solver) Query() *Query { return &s.query }

// Tools are those of the present tree. A restart replaces most of them.
func (s *Solver) Tools() *plugin.Tools { return &s.tools }

// Worker holds the open nodes.
func (s *Solver) Worker() *frontier.Worker { return &s.worker }

// RootBox holds every point of interest. Nodes differ from it by their paths.
func (s *Solver) RootBox() []interval.Interval { return s.root.box }

// KeepTree rules out restarts for the rest of the solve.
func (s *Solver) KeepTree() { s.keepTree = true }

// SuspendHeuristics leaves the rest of a large model's search to its LPs, and to the heuristics that have proved cheap.
func (s *Solver) SuspendHeuristics() { s.heuristicWork = math.MaxInt64 / 8 }

// Halt ends the search before its next node. An empty reason lets a halted search go on.
func (s *Solver) Halt(reason solvers.Stop) { s.halt = reason }

// Fail ends the search with an error, unless that is nil. The first error stays.
func (s *Solver) Fail(err error) { s.err = cmp.Or(s.err, err) }

// Failed reports whether the search has an error.
func (s *Solver) Failed() bool { return s.err != nil }

// ProveUnbounded ends the search. The caller has a proof that the objective falls without end.
func (s *Solver) ProveUnbounded() {
	s.unbounded = true
	s.worker.Freeze()
	s.worker.Abandon(frontier.Leaf{Bound: -infinity})
}

// ForgetBound is for a search that goes on with another part of the tree.
func (s *Solver) ForgetBound() {
	s.bound = -infinity
	s.worker.Forget()
}

// TakeBound takes a bound that another search has proved for the present program.
func (s *Solver) TakeBound(bound float64) {
	s.raiseBound(bound)
	s.followIncumbent()
}

// CatchUp takes over the point and the bound that other methods have given the query's Monitor.
func (s *Solver) CatchUp() {
	m := s.query.Monitor
	if x, value := m.Incumbent(); value < s.points.value {
		s.offer(s.tools.Reduction.Reduce(x), "shared point") // presolve may lead from it to a better one
		s.followIncumbent()
	}
	s.raiseBound(m.Gap().Lo)
}

// Fork gives one more worker for the same tree, with what s has learnt at the root. No worker may be running.
// The new one has only the given tasks.
func (s *Solver) Fork(tasks ...Task) *Solver {
	w, q := (&Program{s.tools.Program}).NewSolver(), s.query
	q.Seed, q.Tasks = q.Seed+int64(s.worker.Workers()), tasks
	w.Begin(s.ctx, q)
	w.confineToGoal()
	w.worker.Join(&s.worker)
	w.points.own, w.bound, w.keepTree, s.keepTree = s.points.own, s.bound, true, true
	w.root = s.root.forWorker()
	w.path.Reset(w.tools.Domain, w.root.box)
	w.lowerCutoff(s.tools.Objective.Enough, s.tools.Objective.Floor)
	w.tools.LP.SharePool(s.tools.LP)
	*w.tools.History = s.tools.History.Clone()
	s.techniques.ShareWith(w.techniques)
	return w
}

// Join takes in the statistics and the findings of a forked worker that has ended.
func (s *Solver) Join(w *Solver) {
	s.unbounded, s.err, s.halt = s.unbounded || w.unbounded, cmp.Or(s.err, w.err), cmp.Or(s.halt, w.stop)
	s.tools.Meter.Merge(w.tools.Meter)
}
