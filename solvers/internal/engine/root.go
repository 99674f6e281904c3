package engine

import (
	"github.com/sunder-solver/sunder/solvers/internal/heuristics"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

const (
	rootOBBTWork, nodeOBBTWork = 150_000, 5_000
	maxOBBTRounds              = 8
)

// solveRoot bounds the whole box with more effort than other nodes get. It gives the node to go on with.
func (s *Solver) solveRoot() *node {
	defer s.recallScout()
	s.nodes++
	root := &node{bound: -infinity}
	outcome := relax.Closed
	if s.confineToQuery() {
		outcome = s.boundRoot(root)
	}
	s.rootBox, s.rootCutoff = append(s.rootBox[:0], s.domain.Box...), s.cutoff
	if outcome == relax.Closed {
		s.rootBound, s.rootEmpty = s.proved, true
		return nil
	}
	s.rootBound = root.bound
	if proof, ok := s.relaxation.Certificate(); ok {
		s.rootProof = proof.Clone()
	}
	s.domain.Reset(s.rootBox)
	next := s.finishNode(root, 0, outcome)
	if s.rootWork = s.work(); root.branched {
		s.rootBox, s.rootCutoff = append(s.rootBox[:0], s.domain.Box...), s.cutoff
	}
	return next
}

// confineToQuery sets the domain to the query's box, and starts the heuristics on it.
func (s *Solver) confineToQuery() bool {
	q := &s.query
	for j, box := range q.Box {
		if !s.domain.Restrict(int32(j), box) {
			return false
		}
	}
	withCutoff := s.domain.Extra
	s.domain.Extra = s.extraRows
	feasible := s.domain.Propagate()
	if s.domain.Extra = withCutoff; feasible {
		s.primal.Start(s.ctx, heuristics.Task{Cost: q.Cost, DropObjective: q.DropObjective, Rows: s.extraRows, Seed: q.Seed})
	}
	return feasible
}

func (s *Solver) boundRoot(root *node) relax.Outcome {
	for _, start := range s.query.Starts {
		s.primal.FromStart(s.reduction.Reduce(start))
	}
	if !s.visit(root, false) || !s.propagate() {
		return relax.Closed
	}
	if s.halt != "" || s.ctx.Err() != nil {
		return relax.Unknown
	}
	if s.planElimination(); s.eliminationIsDue() && !s.eliminate() {
		return relax.Closed
	}
	s.relaxation.Seed()
	outcome := s.boundNode(root, rootRounds)
	s.reportRoot(root)
	switch outcome {
	case relax.Solved:
		outcome = s.findRootPoints(root)
	case relax.Unknown:
		s.primal.Multistart(s.query.Light)
	}
	if s.config.uses(IntegerCuts) {
		outcome = s.cutRoot(root, outcome)
	}
	for round := 0; outcome != relax.Closed && round < maxOBBTRounds && s.ctx.Err() == nil; round++ {
		before, volume := root.bound, s.logVolume()
		if !s.propagate() || !s.plan.Convex && !s.optimizeBounds(rootOBBTWork>>round) {
			return relax.Closed
		}
		if outcome = s.boundNode(root, rootRounds); outcome == relax.Solved && !s.tightenByDuals() {
			return relax.Closed
		}
		s.reportRoot(root)
		if !(root.bound-before > 0.05*s.gapScale(before, root.bound)) && s.logVolume() > volume-0.1 {
			break
		}
	}
	if outcome == relax.Solved {
		outcome = s.boundNode(root, nodeRounds)
	}
	return outcome
}

// reportRoot records a bound of the root, before a cutoff can weaken what may be claimed.
func (s *Solver) reportRoot(root *node) {
	s.rootBound = root.bound
	s.followScout()
	s.advance(root)
}

// findRootPoints runs the heuristics once on the first relaxation.
func (s *Solver) findRootPoints(root *node) relax.Outcome {
	copy(s.x, s.relaxation.X)
	if !s.hasFractional(s.x) {
		s.offer(s.x, "relaxation")
	}
	if root.bound < s.cutoff {
		s.primal.FromRelaxation(s.x)
	}
	if root.bound < s.cutoff && !s.query.Light && s.hasFractional(s.x) {
		s.primal.DiveFromRoot(s.x)
	}
	if root.bound < s.cutoff && !s.plan.Convex {
		s.primal.Multistart(s.query.Light)
	}
	if root.bound >= s.cutoff {
		return relax.Closed
	}
	s.linearize()
	return s.boundNode(root, rootRounds)
}

// retightenRoot draws on the root's box what a better incumbent allows. It reports whether any of the box is left.
func (s *Solver) retightenRoot() bool {
	s.domain.Reset(s.rootBox)
	s.rootCutoff = s.cutoff
	watched := s.watching()
	feasible := s.rootProof.Tighten(s.domain, s.cutoff) && s.domain.Propagate()
	if s.audit(watched, feasible, "tightening the root's box"); !feasible {
		s.rootEmpty = true
		s.closeAll()
		return false
	}
	copy(s.rootBox, s.domain.Box)
	return true
}
