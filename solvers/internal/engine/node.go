package engine

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// node is an open part of the search space: its parent's box with one more restriction.
type node struct {
	parent   *path
	branch   tighten.Change
	bound    float64
	depth    int32
	snapshot *relax.Snapshot
	// origin is what the node's first bound teaches the pseudo-costs.
	origin   lesson
	marks    uint64 // see Visit
	branched bool
}

// path holds the changes that one solved node has made to its parent's box.
type path struct {
	parent  *path
	changes []tighten.Change
}

// jumpTo gives the domain and the relaxation the state of a node's parent, and reports whether the node is still open.
func (s *Solver) jumpTo(n *node) bool {
	if s.rootCutoff > s.cutoff && !s.retightenRoot() {
		return false
	}
	s.domain.Reset(s.rootBox)
	for p := n.parent; p != nil; p = p.parent {
		if !s.domain.Replay(p.changes) {
			return false
		}
	}
	s.relaxation.Restore(n.snapshot)
	return true
}

// solveNode bounds a node and branches. It gives the child to go on with, if it is worth a plunge.
func (s *Solver) solveNode(n *node) *node {
	s.nodes++
	mark := s.domain.Mark()
	if n.bound >= s.cutoff || !s.domain.Restrict(n.branch.Column, n.branch.Box) {
		return nil
	}
	if !s.propagate() {
		s.brancher.learn(n.origin, s.cutoff)
		return nil
	}
	s.relaxation.Purge()
	outcome := s.boundNode(n, nodeRounds)
	if n.depth > 0 && outcome != relax.Unknown {
		s.brancher.learn(n.origin, min(s.relaxation.Bound, s.cutoff))
	}
	return s.finishNode(n, mark, s.cutNode(n, outcome))
}

// finishNode looks for points, tightens and branches, once the node's relaxation is solved.
func (s *Solver) finishNode(n *node, mark int, outcome relax.Outcome) *node {
	const maxPasses = 20
	for pass := 0; outcome != relax.Closed; pass++ {
		choice, verdict := s.examine(n, outcome, pass, pass < maxPasses)
		switch verdict {
		case closed:
			return nil
		case tooSmall:
			s.abandon(n)
			return nil
		case split:
			if !s.visit(n, true) {
				return nil
			}
			return s.branch(n, mark, choice)
		case tightened:
			outcome = s.boundNode(n, nodeRounds)
		}
	}
	return nil
}

// verdict says what is to become of a node.
type verdict int

const (
	closed    verdict = iota
	tightened         // so that its relaxation is worth solving again
	split
	tooSmall
)

func (s *Solver) examine(n *node, outcome relax.Outcome, pass int, mayRepeat bool) (candidate, verdict) {
	if Tune("log", 0) > 0 {
		if outcome == relax.Unknown && Tune("log", 0) > 1 {
			s.relaxation.Dump()
		}
		println("node", s.nodes, "depth", n.depth, "pass", pass, "outcome", outcome, "bound", n.bound, "value", s.relaxation.Value(), "rows", len(s.relaxation.LP.Rows), "opt", s.relaxation.Optimal(), "its", s.relaxation.Stats.Iterations)
	}
	if n.bound == -infinity && s.value < infinity && s.findRay() {
		s.unbounded, s.abandoned = true, -infinity
		return candidate{}, closed
	}
	if outcome == relax.Unknown {
		return s.chooseBlindly()
	}
	copy(s.x, s.relaxation.X)
	s.collectCandidates()
	if !s.tightenByDuals() {
		return candidate{}, closed
	}
	if pass == 0 || s.brancher.integral() {
		if s.findPoints(n); n.bound >= s.cutoff {
			return candidate{}, closed
		}
	}
	if mayRepeat && (s.pointIsCutOff() || s.linearize()) {
		return candidate{}, tightened
	}
	if pass == 0 && s.obbtIsDue() {
		if !s.optimizeBounds(nodeOBBTWork) {
			return candidate{}, closed
		}
		return candidate{}, tightened
	}
	return s.choose(n, mayRepeat)
}

// rounds limits the separation at a node.
type rounds struct {
	// fractional is the limit while integers are fractional, and integral the limit after that.
	fractional, integral int
	// A round that closes less than this share of the gap has stalled.
	minProgress float64
}

var (
	nodeRounds = rounds{fractional: int(Tune("frac", 2)), integral: 30, minProgress: Tune("minprog", 0.05)}
	rootRounds = rounds{fractional: 100, integral: 200, minProgress: 0.002}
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
		added := r.Separate(tolerance)
		if round == 0 {
			added += r.SeparatePool()
		}
		if n.depth == 0 {
			added += r.SeparateMultiples(s.multiples, 100)
		} else if round < int(Tune("rltr", 1)) && (Tune("rltf", 0) > 0 || !s.hasFractional(r.X)) {
			added += r.SeparateMultiples(s.multiples, int(Tune("rltn", 20)))
		}
		if added == 0 {
			return outcome
		}
		if round%4 == 3 {
			r.Purge()
		}
	}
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
	patience := 1
	if limit == rootRounds {
		patience = 3
	}
	if s.hasFractional(s.relaxation.X) {
		return Tune("tol", 1e-7), round < limit.fractional && stalls < patience
	}
	if stalls >= patience && !s.plan.Convex && len(s.relaxation.Misses()) > 0 {
		return 0, false
	}
	return 0, round < limit.integral && stalls < 10
}

// pointIsCutOff reports whether the box no longer holds the LP's solution.
func (s *Solver) pointIsCutOff() bool {
	for j, box := range s.domain.Box[:s.problem.Variables] {
		if v := s.x[j]; math.Abs(box.Clamp(v)-v) > 1e-6+0.05*min(box.Width(), 1+math.Abs(v)) {
			return true
		}
	}
	return false
}

// branch opens the two children, and gives the better one if it is worth a plunge.
func (s *Solver) branch(n *node, mark int, c candidate) *node {
	s.changes = s.domain.AppendChanges(s.changes[:0], mark)
	here := &path{n.parent, slices.Clone(s.changes)}
	snapshot := new(relax.Snapshot)
	s.relaxation.Save(snapshot)
	var children [2]*node
	for _, d := range []tree.Direction{tree.Down, tree.Up} {
		children[d] = &node{
			parent: here, branch: c.change(d), bound: max(n.bound, c.bounds[d]), depth: n.depth + 1,
			snapshot: snapshot, origin: c.lesson(d, s.brancher.from), marks: n.marks,
		}
	}
	first := s.preferredChild(c)
	n.branched = true
	return s.descend(children[first], children[1-first])
}

// abandon gives up a node that cannot be split. Its bound stays in the result, unless it is one point.
func (s *Solver) abandon(n *node) {
	single := true
	for j, box := range s.domain.Box[:s.problem.Variables] {
		s.x[j], single = box.Mid(), single && box.IsPoint()
	}
	if s.offer(s.x, "node"); !single || !s.isSettled(s.x) {
		s.abandoned = min(s.abandoned, n.bound)
	}
}

// isSettled reports whether a point that has been offered can hide no better one. If only the
// original model rejects it, that may be for the values that postsolve has chosen.
func (s *Solver) isSettled(reduced []float64) bool {
	if _, feasible := s.judge(s.expand(reduced)); feasible || s.config.Reusable {
		return true
	}
	_, feasible := expr.NewChecker(s.reduction.Model).Feasible(reduced, s.config.FeasibilityTolerance)
	return !feasible
}
