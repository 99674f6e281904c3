package simplex

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A variable may miss its bounds by primalTolerance plus relativeTolerance of its terms,
	// and by stuckFactor times as much if no pivot can mend that.
	primalTolerance   = 1e-9
	relativeTolerance = 1e-12
	stuckFactor       = 100

	// maxRounds limits how often the dual and the primal method hand over to each other.
	maxRounds = 12
	// pollInterval is the number of pivots between two looks at the context.
	pollInterval = 32

	// An operation is about one multiplication and addition in a sparse loop.
	operationsPerWork = 500
	visitCost         = 6 // of starting such a loop
)

// unfinished is the status of a phase that has more to do.
const unfinished lp.Status = 255

// Solver is an lp.Solver and an lp.Tableau. The zero value is ready for use.
type Solver struct {
	matrix
	rows     []lp.Key // of those that are loaded, or 0
	cost     []float64
	costSize float64 // the largest cost

	// The iterate, by variable.
	bounds    []interval.Interval
	state     []lp.State
	value     []float64
	dual      []float64 // zero if basic
	tolerance []float64 // on the value
	weight    []float64 // for pricing in the dual method
	devex     []float64 // for pricing in the primal method
	suspects  bitset    // holds all basic variables that miss their bounds
	shortlist shortlist
	improving bitset // in the primal method, holds all variables with a dual of the wrong sign

	dualsExact  bool // the duals belong to the basis and the true costs, and are refined
	valuesExact bool // likewise the values
	fresh       bool // the next solve owes nothing to earlier ones
	shifted     bool // the current phase has moved duals or values by more than a tolerance

	factor     factor
	factorizer factorizer
	checkpoint checkpoint
	run        run

	// Work space.
	row, edge, column, rhs []entry
	breakpoints, flips     []breakpoint
	touched                []int32
	sum, mass, saved       []float64
	moved, missing         []int32
	hashes                 []lp.Key
	movedWeight            []float64
	x, y                   []float64
	prover                 lp.Prover
}

// run is what lasts for one call of Solve.
type run struct {
	ctx        context.Context
	problem    *lp.Problem
	limits     lp.Limits
	iterations int
	attempts   int // iterations and failed tries at them
	stalled    int // iterations since the objective last moved
	objective  float64
	nextCutoff int     // the first iteration at which to try the cutoff
	leniency   float64 // the factor on all primal tolerances
	restarted  bool    // from the basis of all rows, after a failure
	random     uint64
	// steepest says that the dual weights are exact, at the cost of steepestCost operations so far.
	steepest     bool
	steepestCost int
	handedOver   int // the operations that pauses have reported
}

// Solve implements lp.Solver.
func (s *Solver) Solve(ctx context.Context, p *lp.Problem, basis *lp.Basis, limits lp.Limits) lp.Solution {
	s.run = run{ctx: ctx, problem: p, limits: limits, leniency: 1}
	s.factor.operations, s.shortlist.active = 0, false
	newCost, status := s.load(p)
	s.y = resized(s.y, len(p.Rows))
	if status != unfinished {
		clear(s.y)
		s.dualsExact = false
	} else {
		s.start(basis)
		if s.run.steepest = len(p.Rows) >= steepestRows && !slices.Contains(s.state[:s.n], lp.Basic); s.run.steepest {
			fill(s.weight, 1)
		}
		status = s.optimize(newCost)
		if status == lp.Failed {
			s.restart()
			status = s.optimize(false)
		}
		copy(basis.Columns, s.state)
		copy(basis.Rows, s.state[s.n:])
	}
	return s.answer(status)
}

// optimize alternates between the methods until refined values and duals are both feasible.
func (s *Solver) optimize(newCost bool) lp.Status {
	if newCost {
		s.settle()
	}
	s.shifted = false
	skipDual := newCost && s.chooseLeaving() == none
	for round := range maxRounds {
		if round >= maxRounds/2 {
			s.run.leniency = stuckFactor
		}
		if round > 0 || !skipDual {
			if status := s.dualSimplex(); status != lp.Optimal {
				return status
			}
		}
		s.refineDuals()
		if s.findImproving(round) {
			if status := s.primalSimplex(round); status != lp.Optimal {
				return status
			}
			s.refineDuals()
			s.refineValues()
			if s.findImproving(round + 1) {
				continue
			}
		}
		s.refineValues()
		if s.chooseLeaving() == none {
			return lp.Optimal
		}
	}
	return lp.Failed
}

// interruption gives the status with which to stop before the next pivot, or unfinished.
func (s *Solver) interruption() lp.Status {
	r := &s.run
	r.attempts++
	switch {
	case r.limits.Iterations > 0 && r.iterations >= r.limits.Iterations:
		return lp.Stopped
	case r.attempts%pollInterval == 0 && (r.ctx.Err() != nil || !s.pause()):
		return lp.Stopped
	case r.attempts > 1000+20*len(s.state):
		return lp.Failed
	}
	return unfinished
}

// pause hands the work so far to the caller, and reports whether to go on.
func (s *Solver) pause() bool {
	if s.run.limits.Pause == nil {
		return true
	}
	work := s.factor.operations / operationsPerWork
	s.factor.operations -= work * operationsPerWork
	s.run.handedOver += work * operationsPerWork
	return s.run.limits.Pause(int64(work))
}

// noise is a number between 1 and 2 from a sequence that each solve starts anew.
func (r *run) noise() float64 {
	r.random = r.random*6364136223846793005 + 1442695040888963407
	return 1 + float64(r.random>>11)*0x1p-53
}

func (s *Solver) spend(operations int) { s.factor.operations += operations }
