package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// cutting is the state of the cuts from integrality.
type cutting struct {
	cutter *relax.Cutter // nil where cuts do not pay
	// In the tree: the work spent, the rounds, and the sum of the shares of the gap that they closed.
	spent          int64
	rounds, closed float64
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
	progressAt := s.work()
	for round, stalls := 0, 0; round < maxRounds && s.work() < limit && s.ctx.Err() == nil; round++ {
		if stalls >= 10 || stalls >= patience && s.work()-progressAt > int64(Tune("idle", 8000)) {
			break
		}
		before, w0 := root.bound, s.work()
		added := cutter.Separate(int64(Tune("effort", 1))*int64(500+len(r.LP.Rows)), true)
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
			stalls, progressAt = 0, s.work()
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
		if Tune("always", 0) > 0 {
			s.cutting.cutter = cutter
		}
	}
	return s.boundNode(root, nodeRounds)
}

// cutScale is the gain in the bound by which to judge cuts. A poor incumbent says little of the true gap.
func (s *Solver) cutScale(first, bound float64) float64 {
	return min(s.cutoff-bound, max(bound-first, 0.1*math.Abs(bound), 1e-3))
}

// cutNode adds local cuts, with a share of the work that follows their success.
func (s *Solver) cutNode(n *node, outcome relax.Outcome) relax.Outcome {
	c, r := &s.cutting, s.relaxation
	for round := 0; round < int(Tune("trounds", 3)) && c.cutter != nil && outcome == relax.Solved && s.cutsAreDue(n) && s.hasFractional(r.X); round++ {
		before, work := n.bound, s.work()
		if c.cutter.Separate(int64(Tune("teffort", 0.5)*float64(200+len(r.LP.Rows))), false) > 0 {
			outcome = s.boundNode(n, nodeRounds)
		}
		share := 1.0
		if outcome != relax.Closed {
			share = (n.bound - before) / s.gapScale(before, n.bound)
			c.cutter.DropSlack(1)
			outcome = s.solveLP()
		}
		c.spent, c.rounds, c.closed = c.spent+s.work()-work, c.rounds+1, c.closed+min(share, 1)
		if Tune("cutlog", 0) > 1 {
			println("tree", s.nodes, n.depth, share, s.work()-work, c.closed/c.rounds)
		}
		if !(share > Tune("tprog", 0.1)) {
			break
		}
	}
	return outcome
}

// cutsAreDue reports whether cuts have closed more of the gap for their work than branching does.
// It prefers shallow nodes, where a cut serves the most descendants.
func (s *Solver) cutsAreDue(n *node) bool {
	c, work := &s.cutting, float64(s.work())
	spent := float64(c.spent) * (1 + float64(n.depth)/20)
	return Tune("tree", 0) >= 0 && (spent < 0.01*work || spent < 0.5*work && c.closed/spent > Tune("tree", 0.03)*float64(s.nodes)/work)
}
