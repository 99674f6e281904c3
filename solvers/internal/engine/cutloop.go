package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// cutting is the state of the cuts from integrality in the tree.
type cutting struct {
	cutter *relax.Cutter // nil if the root's cuts have not paid
	// spent is the work so far, and closed the sum of the shares of the nodes' gaps that it has closed.
	spent  int64
	closed float64
}

// betweenCuts lets the estimators keep up with the cuts.
var betweenCuts = rounds{fractional: 2, integral: 30, minProgress: 0.02, patience: 1}

// cutRoot adds cuts from integrality, and keeps them only if they have raised the bound.
func (s *Solver) cutRoot(root *node, outcome relax.Outcome) relax.Outcome {
	const minGain = 0.02
	if outcome != relax.Solved || s.query.Light || math.IsInf(root.bound, 0) || !s.hasFractional(s.relaxation.X) {
		return outcome
	}
	cutter, first := s.relaxation.NewCutter(s.implications), root.bound
	switch outcome = s.cutUntilStalled(root, cutter); {
	case outcome == relax.Closed:
		return outcome
	case outcome == relax.Solved && root.bound-first > minGain*s.cutScale(first, root.bound):
		cutter.DropSlack(1)
		cutter.LeaveRoot()
		s.cutting.cutter = cutter
	default:
		cutter.DropAll()
	}
	return s.boundNode(root, nodeRounds)
}

// cutUntilStalled runs the root's rounds. Cheap rounds get more patience.
func (s *Solver) cutUntilStalled(root *node, cutter *relax.Cutter) relax.Outcome {
	const (
		maxRounds, maxWork              = 50, 1_000_000
		minStalls, maxStalls, stallWork = 3, 10, 8_000
		minProgress, maxSlackSolves     = 0.01, 3
	)
	first, start, lastProgress := root.bound, s.work(), s.work()
	for round, stalls := 0, 0; round < maxRounds && s.work()-start < maxWork && s.ctx.Err() == nil; round++ {
		stalled := stalls >= maxStalls || stalls >= minStalls && s.work()-lastProgress > stallWork
		if stalled || s.eliminationIsDue() || cutter.Separate(s.cutEffort()) == 0 {
			break
		}
		before := root.bound
		if outcome := s.boundNode(root, betweenCuts); outcome != relax.Solved {
			return outcome
		}
		if s.reportRoot(root); !s.tightenByDuals() {
			return relax.Closed
		}
		if stalls++; root.bound-before > minProgress*s.cutScale(first, root.bound) {
			stalls, lastProgress = 0, s.work()
		}
		cutter.DropSlack(maxSlackSolves)
		if outcome := s.solveLP(); outcome != relax.Solved {
			return outcome
		}
	}
	return relax.Solved
}

// cutEffort is the work that a family of cuts may take in a round at the root.
func (s *Solver) cutEffort() int64 { return min(500+int64(len(s.relaxation.LP.Rows)), 20_000) }

// cutScale is the gain in the bound by which to judge cuts. A poor incumbent says little of the true gap.
func (s *Solver) cutScale(first, bound float64) float64 {
	return min(s.cutoff-bound, max(bound-first, 0.1*math.Abs(bound), 1e-3))
}

// cutNode adds cuts that hold below a node, while they close much of its gap.
func (s *Solver) cutNode(n *node, outcome relax.Outcome) relax.Outcome {
	const maxRounds, minProgress = 3, 0.1
	c := &s.cutting
	for round := 0; round < maxRounds && outcome == relax.Solved && s.cutsAreDue(n); round++ {
		before, start, share := n.bound, s.work(), 0.0
		if c.cutter.Separate(s.cutEffort()/3) > 0 {
			if outcome, share = s.boundNode(n, nodeRounds), 1; outcome != relax.Closed {
				share = min(1, (n.bound-before)/max(s.gapScale(before, n.bound), 1e-9))
				c.cutter.DropSlack(1)
				outcome = s.solveLP()
			}
		}
		c.spent, c.closed = c.spent+s.work()-start, c.closed+share
		if share < minProgress {
			break
		}
	}
	return outcome
}

// cutsAreDue reports whether cuts have closed more of the gap for their work than branching does,
// or are to have another trial. It prefers shallow nodes, where a cut serves the most descendants.
func (s *Solver) cutsAreDue(n *node) bool {
	const trialShare, maxShare, closedByNode = 0.01, 0.5, 0.03
	c, work := &s.cutting, float64(s.work())
	if c.cutter == nil || math.IsInf(n.bound, 0) {
		return false
	}
	spent := float64(c.spent) * (1 + float64(n.depth)/20)
	pays := spent < maxShare*work && c.closed*work > closedByNode*float64(s.nodes)*spent
	return (pays || spent < trialShare*work) && s.hasFractional(s.relaxation.X)
}
