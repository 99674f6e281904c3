package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// cutting is the state of the cuts from integrality.
type cutting struct {
	cutter *relax.Cutter // nil where cuts do not pay
}

// betweenCuts lets the estimators keep up with the cuts.
var betweenCuts = rounds{fractional: 2, integral: 30, minProgress: 0.02}

// cutRoot adds rounds of cuts from integrality while they raise the bound, and keeps them if they have paid.
func (s *Solver) cutRoot(root *node, outcome relax.Outcome) relax.Outcome {
	maxRounds, patience, minProgress := int(Tune("rounds", 50)), int(Tune("pat", 3)), Tune("prog", 0.01)
	r := s.relaxation
	if outcome != relax.Solved || s.query.Light || math.IsInf(root.bound, 0) || !s.hasFractional(r.X) || maxRounds == 0 {
		return outcome
	}
	cutter, first, limit := r.NewCutter(s.implications), root.bound, s.work()+int64(Tune("cutwork", 1e6))
	for round, stalls := 0, 0; round < maxRounds && stalls < patience && s.work() < limit && s.ctx.Err() == nil; round++ {
		before, w0 := root.bound, s.work()
		added := cutter.Separate(int64(Tune("effort", 2)) * int64(500+len(r.LP.Rows)))
		if added == 0 {
			break
		}
		w1 := s.work()
		if outcome = s.boundNode(root, betweenCuts); outcome != relax.Solved {
			break
		}
		if s.reportRoot(root); !s.tightenByDuals() {
			return relax.Closed
		}
		if Tune("cutlog", 0) > 0 {
			a, b := cutter.Entries()
			println("round", round, "added", added, "bound", root.bound, "cutoff", s.cutoff, "rows", len(r.LP.Rows), "nnz", a, b, "sep", w1-w0, "lp", s.work()-w1)
		}
		if stalls++; root.bound-before > minProgress*s.cutScale(first, root.bound) {
			stalls = 0
		}
		cutter.DropSlack(uint8(Tune("age", 3)))
		if outcome = s.solveLP(); outcome != relax.Solved {
			break
		}
	}
	if outcome == relax.Closed {
		return outcome
	}
	if outcome == relax.Solved && root.bound-first > Tune("pay", 0.02)*s.cutScale(first, root.bound) {
		cutter.DropSlack(1)
		cutter.Pool()
		s.cutting.cutter = cutter
	} else {
		cutter.DropAll()
	}
	return s.boundNode(root, nodeRounds)
}

// cutScale is the gain in the bound by which to judge cuts. A poor incumbent says little of the true gap.
func (s *Solver) cutScale(first, bound float64) float64 {
	return min(s.cutoff-bound, max(bound-first, 0.1*math.Abs(bound), 1e-3))
}
