package engine

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/debugsol"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/subnlp"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Solver answers queries on one Program. It keeps its memory and pseudo-costs from one to the
// next, and is not safe for concurrent use.
type Solver struct {
	compiled *program.Program
	// tools are for the compiled program or, after a restart, for a part of it.
	tools      plugin.Tools
	techniques *techniques.Set
	steps      steps
	focus      focus
	worker     frontier.Worker
	path       frontier.Cursor
	points     points
	debug      debugsol.Watcher
	source     rand.PCG

	ctx   context.Context
	query Query
	goal  plugin.Goal
	root  root
	state
}

// steps are the rows of statistics for what the search does itself.
type steps struct{ propagation, lp, envelopes *effort.Row }

// state is what a solve keeps through its restarts.
type state struct {
	// bound is the best proven so far.
	bound         float64
	restarts      int
	heuristicWork int64
	// keepTree rules restarts out.
	keepTree, unbounded bool
	// stop is the limit that has been reached, and halt the one that a Task or Visitor has asked for.
	stop, halt solvers.Stop
	err        error
}

// NewSolver returns a Solver for p.
func (p *Program) NewSolver() *Solver {
	s := &Solver{compiled: p.Program, tools: plugin.Tools{Program: p.Program, Meter: effort.NewMeter(), Objective: new(objective.Objective)}}
	s.focus.Solver, s.tools.Random = s, rand.New(&s.source)
	meter := s.tools.Meter
	if s.steps = (steps{meter.Row("propagation"), meter.Row("LP"), meter.Row("envelopes")}); !p.Infeasible() {
		s.equip(p.Program)
	}
	return s
}

// equip makes the tools and techniques for searching p.
func (s *Solver) equip(p *program.Program) {
	t := &s.tools
	t.Program, t.Domain = p, p.Network.NewDomain(t.Meter)
	t.LP, t.NLP = relax.New(p.Plan, t.Domain), subnlp.New(p, &s.focus, t.Domain, t.Objective)
	t.LP.Widest = p.Bounds
	t.Candidates, t.History = candidates.NewList(p, t.Domain), candidates.NewHistory(len(p.Bounds))
	s.techniques, s.focus.point = techniques.NewSet(*t), make([]float64, len(p.Bounds))
	s.points.postsolver, s.points.checker = p.Reduction.NewPostsolver(), expr.NewChecker(p.Original)
	s.debug = debugsol.Watcher{Point: p.DebugPoint, Domain: t.Domain, Objective: t.Objective, Blame: s.blame}
}

// Solve searches until the gap is closed, a limit or target is reached, or ctx ends.
// It fails only if it loses the debug solution, or a Task fails.
func (s *Solver) Solve(ctx context.Context, q Query) (Outcome, error) {
	if s.compiled.Infeasible() {
		return Outcome{Status: solvers.Infeasible, Objective: infinity, Bound: infinity, RootBound: infinity}, nil
	}
	s.Begin(ctx, q)
	s.plant()
	s.Explore()
	s.schedule(AtEnd)
	return s.outcome(), s.err
}

// Statistics has what each technique has cost and gained in the last solve, and in compiling.
func (s *Solver) Statistics() effort.Table { return s.compiled.Statistics.Plus(s.tools.Meter.Table()) }

// Explore solves nodes until the search ends.
func (s *Solver) Explore() {
	w := &s.worker
	defer w.Finish()
	for s.Advance() {
		switch {
		case s.schedule(BetweenNodes):
		case w.Focus != nil:
			w.Focus = s.solveNode(w.Focus)
		case w.Select() != nil && !s.jumpTo(w.Focus):
			w.Focus = nil
		}
	}
}

// Begin sets a query, and solves nothing yet.
func (s *Solver) Begin(ctx context.Context, q Query) {
	if s.tools.Program != s.compiled {
		s.equip(s.compiled)
	}
	s.ctx, s.query, s.state = ctx, q, state{bound: -infinity}
	s.goal = plugin.Goal{Cost: q.Cost, DropObjective: q.DropObjective, Box: q.Box, Rows: s.goal.Rows[:0], Starts: q.Starts, Light: q.Light, ReadsLP: q.Visitor != nil}
	for i := range q.Rows {
		s.goal.Rows = append(s.goal.Rows, &q.Rows[i])
	}
	s.tools.Meter.Begin()
	s.points.begin(q.Monitor)
	s.beginTree()
}

// beginTree readies the tools for a root: the first, or that of a restart.
func (s *Solver) beginTree() {
	t := &s.tools
	s.root = root{box: s.root.box[:0], bound: -infinity, cutoff: infinity}
	s.techniques.RenewAccounts()
	s.worker.Reset(t.Objective, s.query.Monitor)
	t.Objective.Reset(t.Problem, s.goal.Cost, s.goal.DropObjective)
	t.LP.Start(t.Objective.Cost, t.Objective.Offset, s.goal.Rows)
	t.Domain.Reset(t.Bounds)
	t.Domain.Extra = append(t.Domain.Extra[:0], s.goal.Rows...)
	if s.lowerCutoff(s.query.Cutoff, s.query.Cutoff); s.query.Monitor != nil {
		s.lowerCutoff(s.query.Monitor.Cutoff(), s.query.Monitor.Limit())
	}
}

// Advance updates the incumbent, the bound and the limits from the whole search, and reports whether to go on.
func (s *Solver) Advance() bool {
	w, q := &s.worker, &s.query
	if s.unbounded || s.err != nil { // a node was closed without being settled
		w.Freeze()
	}
	s.followIncumbent()
	w.Report()
	s.raiseBound(w.Seen.Bound)
	if q.Monitor != nil {
		s.stop = q.Monitor.Advance(s.ctx, s.bound, w.Seen.Solved, w.Seen.Open)
	} else {
		s.stop = tree.StopOf(s.ctx)
	}
	s.stop = cmp.Or(s.stop, s.halt, s.queryLimit())
	return w.Seen.Open > 0 && !w.Seen.Done && s.stop == "" && !s.unbounded && s.err == nil && s.bound < s.tools.Objective.Enough
}

// raiseBound takes in a bound on the points that are left. The others are known only to reach the Floor.
func (s *Solver) raiseBound(bound float64) {
	o := s.tools.Objective
	s.bound = max(s.bound, min(o.RoundUp(bound), o.Floor))
}

func (s *Solver) queryLimit() solvers.Stop {
	switch q := &s.query; {
	case q.NodeLimit > 0 && s.worker.Seen.Solved >= q.NodeLimit:
		return solvers.NodeLimit
	case q.WorkLimit > 0 && s.tools.Meter.Work() >= q.WorkLimit, s.bound >= q.BoundTarget, s.points.value <= q.ObjectiveTarget:
		return solvers.IterationLimit
	}
	return ""
}

func (s *Solver) blame(step string) {
	s.Fail(fmt.Errorf("%w at node %d by %s", presolve.ErrLostSolution, s.worker.Solved, step))
}

func (s *Solver) outcome() Outcome {
	t, seen := &s.tools, &s.worker.Seen
	x, value := s.points.best()
	o := Outcome{
		Status: solvers.Limit, Stop: s.stop, X: x, Objective: value, Bound: min(s.bound, value), RootBound: min(s.root.bound, value),
		Nodes: seen.Solved, Open: seen.Open, Work: t.Meter.Work(), Iterations: t.Meter.Pivots, BoxCutoff: s.root.cutoff,
	}
	if t.Config.Reusable && !s.root.empty {
		o.Box = slices.Clip(s.root.box[:len(t.Original.Variables)])
	}
	switch closed := s.bound >= t.Objective.Enough; {
	case s.unbounded:
		o.Status, o.Stop, o.Bound = solvers.Unbounded, "", -infinity
	case closed && value < s.query.Cutoff:
		o.Status, o.Stop = solvers.Optimal, ""
	case closed:
		o.Status, o.Stop = solvers.Infeasible, ""
	case s.stop == "":
		o.Stop = solvers.Exhausted
	}
	return o
}
