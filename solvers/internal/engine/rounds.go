package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// rounds limits the separation at a node.
type rounds struct {
	// fractional is the limit while integers are fractional, and integral the limit after that.
	fractional, integral int
	// A round that closes less than this share of the gap has stalled.
	minProgress float64
	// patience is the number of stalled rounds in a row after which branching takes over.
	patience int
}

var (
	nodeRounds = rounds{fractional: 2, integral: 30, minProgress: 0.05, patience: 1}
	rootRounds = rounds{fractional: 100, integral: 200, minProgress: 0.002, patience: 3}
	// betweenCuts lets the estimators keep up with a cut loop.
	betweenCuts = rounds{fractional: 2, integral: 30, minProgress: 0.02, patience: 1}
)

// boundNode solves the relaxation, adds the estimators and cuts that its solution violates, and solves again.
func (s *Solver) boundNode(n *frontier.Node, limit rounds) relax.Outcome {
	r, meter := s.tools.LP, s.tools.Meter
	defer meter.Leave(meter.Enter(s.steps.envelopes))
	if r.Refresh(); n.Bound == -infinity && n.Depth > 0 {
		r.SeedUnbounded()
	}
	first := -infinity
	for round, stalls := 0, 0; ; round++ {
		before := n.Bound
		outcome := s.solveLP()
		if outcome != relax.Solved || s.ctx.Err() != nil {
			return outcome
		}
		r.Age()
		if round == 0 {
			first = n.Bound
		} else if stalls++; n.Bound-before > limit.minProgress*s.tools.Objective.GapScale(first, n.Bound) {
			stalls = 0
		}
		tolerance, more := s.separationTolerance(limit, round, stalls)
		if !more || r.Separate(tolerance)+s.runSeparators(plugin.EachRound, round) == 0 {
			return outcome
		}
		if round%4 == 3 {
			r.Purge()
		}
	}
}

// separationTolerance says whether another round is due, and which violations it is to cut off.
// Tangents alone can settle a node that has nothing to branch on, so there they get more patience.
func (s *Solver) separationTolerance(limit rounds, round, stalls int) (tolerance float64, more bool) {
	const tangentPatience = 10
	if s.tools.LP.HasFractional() {
		return s.fractionalTolerance(), round < limit.fractional && stalls < limit.patience
	}
	if stalls >= limit.patience && !s.tools.Convex() && len(s.tools.LP.Misses()) > 0 {
		return 0, false
	}
	return 0, round < limit.integral && stalls < tangentPatience
}

// fractionalTolerance lets small violations pass at the nodes of a tree whose gap is wide, where branching has far more to gain.
func (s *Solver) fractionalTolerance() float64 {
	const shareOfGap = 0.01
	n, cutoff := s.worker.Focus, s.tools.Objective.Cutoff
	if gap := (cutoff - n.Bound) / (math.Abs(cutoff) + math.Abs(n.Bound)); n.Depth > 0 && gap > 0 {
		return max(num.CutViolation, shareOfGap*gap*min(1, 10*gap))
	}
	return num.CutViolation
}
