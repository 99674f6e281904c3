package engine

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/eliminate"
	"github.com/sunder-solver/sunder/solvers/internal/heuristics"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Solver answers queries on one Program. It keeps its memory and pseudo-costs from one to the
// next, and is not safe for concurrent use.
type Solver struct {
	// Program is the compiled one or, after a restart, a part of it.
	*Program
	compiled   *Program
	domain     *tighten.Domain
	relaxation *relax.Relaxation
	primal     *heuristics.Primal
	postsolver *presolve.Postsolver
	checker    *expr.Checker
	brancher   brancher
	cost       []float64
	extraRows  []*lp.Row
	// rootBox holds every point of interest; nodes differ from it by their paths.
	rootBox []interval.Interval
	open    *frontier
	plunge  []sibling
	x       []float64 // the solution of the present node's LP
	changes []tighten.Change
	// plain is the problem as tests of rays need it, or nil before the first.
	plain *lift.Problem

	search
}

// search is the state of one solve.
type search struct {
	ctx   context.Context
	query Query
	incumbent
	cutting cutting
	// elimination is nil if it cannot be used, or has been.
	elimination *eliminate.Plan
	ledger      *ledger // nil unless the search is to be saved
	scout       *scout  // nil unless one is out
	paused      pause
	// worker is the Solver's place in the frontier, and seen what that has last told it.
	worker             int
	seen               view
	inTeam, triedApart bool
	// rootProof lets each better incumbent tighten the root's box.
	rootProof  relax.Certificate
	rootCutoff float64 // the cutoff that rootBox reflects
	// bound is the best proven so far; abandoned is the least bound of a node too small to split.
	bound, rootBound, abandoned   float64
	nodes, workBefore             int64
	restarts, plunges, backtracks int
	rootWork                      int64
	nextRay                       int64 // the node from which on a ray is looked for again
	iterationsBefore              int64
	rootEmpty, unbounded          bool
	stop, halt                    solvers.Stop
	lost                          error // the debug solution, or the cluster
}

// NewSolver returns a Solver for p.
func (p *Program) NewSolver() *Solver {
	s := &Solver{Program: p, compiled: p, open: new(frontier)}
	if !p.Infeasible() {
		s.equip(p)
	}
	return s
}

// equip makes the tools for searching p.
func (s *Solver) equip(p *Program) {
	s.Program, s.plain = p, nil
	s.domain = p.network.NewDomain()
	s.relaxation = relax.New(p.problem, p.plan, p.implications, s.domain)
	s.postsolver, s.checker = p.reduction.NewPostsolver(), expr.NewChecker(p.original)
	s.primal = heuristics.New(heuristics.Workshop{
		Model: p.reduction.Model, Problem: p.problem, Domain: s.domain, Relaxation: s.relaxation,
		Local: p.local.Clone(), Tolerance: p.config.FeasibilityTolerance - p.config.Slack, Host: host{s},
	})
	s.brancher = newBrancher(len(p.box))
	s.x = make([]float64, len(p.box))
}

// Solve searches until the gap is closed, a limit or target is reached, or ctx ends.
// It fails only if it loses the debug solution.
func (s *Solver) Solve(ctx context.Context, q Query) (Outcome, error) {
	if s.Infeasible() {
		return Outcome{Status: solvers.Infeasible, Objective: infinity, Bound: infinity, RootBound: infinity}, nil
	}
	if s.Program != s.compiled {
		s.equip(s.compiled)
	}
	s.begin(ctx, q)
	s.explore(s.plant())
	s.enterPseudocosts()
	return s.outcome(), s.lost
}

// explore solves nodes, next first if it is not nil, until the search ends. It gives the node then in hand.
func (s *Solver) explore(next *node) *node {
	defer s.open.finish()
	for s.advance(next) {
		switch {
		case s.eliminationIsDue():
			s.eliminate()
		case s.apartIsDue():
			next = s.solveApart(next)
		case s.restartIsDue():
			next = s.restart()
		case s.aideIsDue():
			next = s.callAide(next)
		case s.handOverIsDue():
			s.handOver(next)
			return nil
		case s.teamIsDue():
			s.exploreInTeam(next)
			return nil
		case next != nil:
			next = s.solveNode(next)
		default:
			if next = s.selectNode(); next != nil && !s.jumpTo(next) {
				next = nil
			}
		}
	}
	return next
}

func (s *Solver) begin(ctx context.Context, q Query) {
	s.search = search{
		ctx: ctx, query: q, incumbent: incumbent{value: infinity, best: s.best[:0], reduced: s.reduced[:0]},
		bound: -infinity, rootBound: -infinity, abandoned: infinity, rootCutoff: infinity,
		workBefore: s.totalWork(), iterationsBefore: s.relaxation.Stats.Iterations,
	}
	s.open.reset()
	s.plunge = s.plunge[:0]
	s.cost = append(s.cost[:0], s.problem.Cost...)
	offset := s.problem.Offset
	if q.DropObjective {
		clear(s.cost)
		offset = 0
	}
	for j, c := range q.Cost {
		s.cost[j] += c
	}
	s.extraRows = s.extraRows[:0]
	for _, row := range q.Rows { // copied, since LP solvers know a row by its address
		s.extraRows = append(s.extraRows, &row)
	}
	s.relaxation.Start(s.cost, offset, s.extraRows)
	s.domain.Reset(s.box)
	s.domain.Extra = append(s.domain.Extra[:0], s.extraRows...)
	s.startCutoff()
}

// advance updates the bound, with next as the node in hand, and reports whether to go on.
func (s *Solver) advance(next *node) bool {
	own := holding{min(s.leastPlungeBound(), s.abandoned, s.proved), int64(len(s.plunge)), s.nodes}
	if next != nil {
		own.bound, own.open = min(own.bound, next.bound), own.open+1
	}
	s.enterHolding(next)
	if s.survey(own); s.seen.starving {
		s.endPlunge()
	}
	return s.goesOn()
}

func (s *Solver) goesOn() bool {
	return s.seen.open > 0 && !s.seen.done && s.stop == "" && !s.unbounded && s.lost == nil && s.bound < s.proved
}

// raiseBound takes in a bound on the points that are left. Those discarded by the cutoff are known only to reach proved.
func (s *Solver) raiseBound(bound float64) {
	s.bound = max(s.bound, min(s.roundUp(bound), s.proved))
}

// survey gives the frontier this worker's account, and draws the bound and the limits from the whole.
func (s *Solver) survey(own holding) {
	s.share()
	s.seen = s.open.report(s.worker, own)
	s.raiseBound(s.seen.bound)
	if q := &s.query; q.Monitor != nil {
		s.stop = q.Monitor.Advance(s.ctx, s.bound, s.seen.nodes, s.seen.open)
	} else {
		s.stop = tree.StopOf(s.ctx)
	}
	if s.stop == "" {
		s.stop = s.queryLimit()
	}
}

func (s *Solver) queryLimit() solvers.Stop {
	switch q := &s.query; {
	case s.halt != "":
		return s.halt
	case q.pause != nil && q.pause(s.seen.open):
		return solvers.Interrupted
	case q.NodeLimit > 0 && s.seen.nodes >= q.NodeLimit:
		return solvers.NodeLimit
	case q.WorkLimit > 0 && s.work() >= q.WorkLimit, s.bound >= q.BoundTarget, s.value <= q.ObjectiveTarget:
		return solvers.IterationLimit
	}
	return ""
}

func (s *Solver) totalWork() int64 { return s.domain.Work + s.relaxation.Work + s.primal.Work }

// work is the effort of this solve so far.
func (s *Solver) work() int64 { return s.totalWork() - s.workBefore }

func (s *Solver) outcome() Outcome {
	o := Outcome{
		Status: solvers.Limit, Stop: s.stop, Objective: s.value, Bound: min(s.bound, s.value), RootBound: min(s.rootBound, s.value),
		Nodes: s.seen.nodes, Open: s.seen.open, Work: s.work(), Iterations: s.relaxation.Stats.Iterations - s.iterationsBefore, BoxCutoff: s.rootCutoff,
	}
	if s.value < infinity {
		o.X = append(s.best, 0)[:len(s.best)] // not nil, even without variables
	}
	if s.config.Reusable && !s.rootEmpty {
		o.Box = slices.Clip(s.rootBox[:len(s.original.Variables)])
	}
	switch {
	case s.unbounded:
		o.Status, o.Stop, o.Bound = solvers.Unbounded, "", -infinity
	case s.bound >= s.proved && s.value < s.query.Cutoff:
		o.Status, o.Stop = solvers.Optimal, ""
	case s.bound >= s.proved:
		o.Status, o.Stop = solvers.Infeasible, ""
	case s.stop == "":
		o.Stop = solvers.Exhausted
	}
	return o
}
