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
		s.learn(n.origin, s.cutoff)
		return nil
	}
	s.relaxation.Purge()
	outcome := s.boundNode(n, nodeRounds)
	if n.depth > 0 && outcome != relax.Unknown {
		s.learn(n.origin, min(s.relaxation.Bound, s.cutoff))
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
		s.enter(func(l *ledger) { l.abandoned = append(l.abandoned, n.leaf()) }) // a limit may be to blame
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
