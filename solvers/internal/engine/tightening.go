package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// The steps here each remove points, and report whether any of interest may be left.

func (s *Solver) propagate() bool {
	watched := s.watching()
	return s.audit(watched, s.domain.Propagate(), "propagation")
}

func (s *Solver) solveLP() relax.Outcome {
	watched := s.watching()
	outcome := s.relaxation.Solve(s.ctx, s.cutoff, 0)
	s.auditLP(watched, outcome)
	return outcome
}

func (s *Solver) tightenByDuals() bool {
	if s.cutoff == infinity {
		return true
	}
	proof, ok := s.relaxation.Certificate()
	if !ok {
		return true
	}
	watched := s.watching()
	return s.audit(watched, proof.Bound < s.cutoff && proof.Tighten(s.domain, s.cutoff), "reduced-cost tightening") && s.propagate()
}

func (s *Solver) optimizeBounds(work int64) bool {
	if !s.config.uses(OBBT) {
		return true
	}
	watched := s.watching()
	before, volume := s.work(), s.logVolume()
	feasible := s.relaxation.OptimizeBounds(s.ctx, s.cutoffRow, work)
	s.brancher.obbt.record(s.work()-before, !feasible || s.logVolume() < volume-0.3)
	return s.audit(watched, feasible, "optimization-based bound tightening")
}

// obbtIsDue gives bound tightening in the tree a share of the work that follows its success.
func (s *Solver) obbtIsDue() bool {
	record := s.brancher.obbt
	if s.plan.Convex || !s.config.uses(OBBT) || s.nodes == 1 || !s.brancher.integral() || len(s.brancher.candidates) == 0 {
		return false
	}
	const leastShare, fullShare = 0.03, 0.2
	return float64(record.spent) < (leastShare+fullShare*record.successRate())*float64(s.totalWork())
}

// logVolume is the mean logarithm of the variables' widths, which falls as the box shrinks.
func (s *Solver) logVolume() float64 {
	var sum, count float64
	for j, box := range s.domain.Box[:s.problem.Variables] {
		if !s.problem.Integer[j] || s.box[j].Width() > 1 {
			sum, count = sum+math.Log(min(box.Width(), 1e12)+1e-6*min(s.box[j].Width(), 1e6)+1e-12), count+1
		}
	}
	return sum / max(count, 1)
}

// linearize adds the tangents at the latest local optimum, if there is a new one, and reports whether it did.
func (s *Solver) linearize() bool {
	x := s.primal.TakeLocalOptimum()
	if x == nil {
		return false
	}
	s.plan.Complete(x)
	rows := len(s.relaxation.LP.Rows)
	s.relaxation.Linearize(x)
	return len(s.relaxation.LP.Rows) > rows
}
