package engine

import (
	"math"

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
)

// boundNode solves the relaxation, adds the estimators that its solution violates, and solves again.
func (s *Solver) boundNode(n *node, limit rounds) relax.Outcome {
	r := s.relaxation
	if r.Refresh(); n.bound == -infinity && n.depth > 0 {
		r.SeedUnbounded()
	}
	first := -infinity
	for round, stalls := 0, 0; ; round++ {
		before := n.bound
		outcome := s.solveLP()
		if n.bound = max(n.bound, r.Bound); outcome != relax.Solved || s.ctx.Err() != nil {
			return outcome
		}
		r.Age()
		if round == 0 {
			first = n.bound
		} else if stalls++; n.bound-before > limit.minProgress*s.gapScale(first, n.bound) {
			stalls = 0
		}
		tolerance, more := s.separationTolerance(limit, round, stalls)
		if !more {
			return outcome
		}
		if s.separate(n, round, tolerance) == 0 {
			return outcome
		}
		if round%4 == 3 {
			r.Purge()
		}
	}
}

// separate adds the cuts of one round, and counts them. Below the root, the costlier kinds get the first round only.
func (s *Solver) separate(n *node, round int, tolerance float64) int {
	const rootMultiples, nodeMultiples = 100, 20
	r := s.relaxation
	added := r.Separate(tolerance)
	if round == 0 {
		added += r.SeparatePool()
	}
	switch {
	case n.depth == 0:
		added += r.SeparateMultiples(s.multiples, rootMultiples)
	case round == 0 && !s.hasFractional(r.X):
		added += r.SeparateMultiples(s.multiples, nodeMultiples)
	}
	return added
}

// gapScale is the gain in the bound that would matter: the distance to the cutoff, if there is one.
func (s *Solver) gapScale(first, bound float64) float64 {
	switch {
	case math.IsInf(first, 0):
		return 1
	case s.cutoff < infinity:
		return s.cutoff - bound
	}
	return max(bound-first, 1e-2*math.Abs(bound))
}

// separationTolerance says whether another round is due, and which violations it is to cut off.
// Tangents alone can settle a node that has nothing to branch on, so there they get more patience.
func (s *Solver) separationTolerance(limit rounds, round, stalls int) (tolerance float64, more bool) {
	if s.hasFractional(s.relaxation.X) {
		return 1e-7, round < limit.fractional && stalls < limit.patience
	}
	if stalls >= limit.patience && !s.plan.Convex && len(s.relaxation.Misses()) > 0 {
		return 0, false
	}
	return 0, round < limit.integral && stalls < 10
}
