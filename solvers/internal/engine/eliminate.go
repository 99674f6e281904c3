package engine

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/eliminate"
)

// planElimination sees whether dynamic programming could search the present box.
func (s *Solver) planElimination() {
	if s.config.uses(Elimination) {
		s.elimination = eliminate.NewPlan(eliminate.Problem{
			Lifted: s.problem, Box: s.domain.Box, Cost: s.cost, Rows: s.extraRows, Tolerance: s.subTolerance(),
		})
	}
}

// eliminationIsDue reports whether the search has spent enough on LPs to make the sure way worth its price.
func (s *Solver) eliminationIsDue() bool {
	const trifle, patience = 1_000, 8
	return s.elimination != nil && s.elimination.Work <= trifle+patience*s.work()
}

// eliminate finds the optimum by dynamic programming, and reports whether a gap is left.
func (s *Solver) eliminate() bool {
	bound, x := s.elimination.Solve(s.ctx)
	s.primal.Work += s.elimination.Work
	s.elimination, bound = nil, interval.AddDown(bound, s.relaxation.Offset)
	if s.watching() && bound > s.debugValue() {
		s.blameStep("elimination")
	}
	// The bound comes first: the point's cutoff would weaken what may be claimed.
	s.raiseBound(bound)
	if x != nil {
		s.offer(x, "elimination")
	}
	return s.bound < s.proved
}
