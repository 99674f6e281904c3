package engine

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// jumpTo gives the domain and the relaxation the state of a node's parent, and reports whether the node is still open.
func (s *Solver) jumpTo(n *frontier.Node) bool {
	t := &s.tools
	if s.root.cutoff > t.Objective.Limit && !s.retightenRoot() || !s.path.MoveTo(t.Domain, n.Parent) {
		return false
	}
	t.LP.Restore(n.Snapshot)
	return true
}

// solveNode bounds a node and branches. It gives the child to go on with, if it is worth a plunge.
func (s *Solver) solveNode(n *frontier.Node) *frontier.Node {
	t := &s.tools
	s.worker.Solved++
	if t.Objective.Discards(n.Bound) || !s.enter(n) {
		return nil
	}
	if !s.propagateBranching(n) {
		s.analyse(false)
		t.History.Learn(n.Origin, t.Objective.Cutoff)
		return nil
	}
	t.LP.Purge()
	outcome := s.boundNode(n, nodeRounds)
	if outcome != relax.Unknown {
		t.History.Learn(n.Origin, min(t.LP.Bound, t.Objective.Cutoff))
	}
	if outcome = s.cutNode(n, outcome); outcome == relax.Closed {
		s.analyse(true)
	}
	child, _ := s.finishNode(n, outcome)
	t.Objective.Discards(n.Bound)
	return child
}

// propagateBranching reports whether the node is still open. If not, the Domain has the Failure.
func (s *Solver) propagateBranching(n *frontier.Node) bool {
	t := &s.tools
	if !s.propagate() {
		return false
	}
	inferences := 0
	for _, e := range t.Domain.Trail()[s.focus.mark:] {
		if t.Problem.Integer[e.Column] && e.Column != n.Branch.Column {
			inferences++
		}
	}
	t.History.NoteInferences(n.Branch.Column, inferences)
	_, open := s.runPropagators(plugin.BeforeLP, 0)
	return open
}

// finishNode looks for points, tightens and branches, once the node's relaxation is solved.
func (s *Solver) finishNode(n *frontier.Node, outcome relax.Outcome) (child *frontier.Node, branched bool) {
	const maxPasses = 20
	for pass := 0; outcome != relax.Closed; pass++ {
		switch choice, verdict := s.examine(n, outcome, pass, pass < maxPasses); {
		case verdict == plugin.Tightened:
			outcome = s.boundNode(n, nodeRounds)
		case verdict == plugin.Undecided:
			s.abandon(n)
			return nil, false
		case verdict == plugin.Split && s.visit(true):
			return s.branch(n, &choice), true
		default:
			return nil, false
		}
	}
	return nil, false
}

// examine decides what is to become of a node whose relaxation has not closed it.
func (s *Solver) examine(n *frontier.Node, outcome relax.Outcome, pass int, mayRepeat bool) (none candidates.Candidate, _ plugin.Verdict) {
	t := &s.tools
	if n.Bound == -infinity {
		if s.runHeuristics(plugin.WithoutBound); s.unbounded {
			return none, plugin.Closed
		}
	}
	if outcome == relax.Unknown {
		t.Candidates.Items = t.Candidates.Items[:0]
		return s.runBranchers(false)
	}
	copy(s.focus.point, t.LP.X)
	if t.Candidates.Collect(t.LP, s.root.box); !s.tightenAfterLP() {
		return none, plugin.Closed
	}
	if (pass == 0 || t.Candidates.Integral()) && !s.findPoints(n) {
		return none, plugin.Closed
	}
	if mayRepeat && (s.pointIsCutOff() || s.runSeparators(plugin.AfterHeuristics, 0) > 0) {
		return none, plugin.Tightened
	}
	if pass == 0 {
		if ran, open := s.runPropagators(plugin.BeforeBranching, 0); !open {
			return none, plugin.Closed
		} else if ran {
			return none, plugin.Tightened
		}
	}
	t.Candidates.DropSettled()
	return s.runBranchers(mayRepeat)
}

// findPoints tries the LP's solution, and lets the heuristics start from it. It reports whether the node is still open.
func (s *Solver) findPoints(n *frontier.Node) bool {
	if !s.tools.Candidates.Integral() {
		s.runHeuristics(plugin.AtFractionalPoint)
	} else if s.offer(s.focus.point, "relaxation"); n.Bound < s.tools.Objective.Cutoff {
		s.runHeuristics(plugin.AtIntegralPoint)
	}
	return n.Bound < s.tools.Objective.Cutoff
}

// pointIsCutOff reports whether the box no longer holds the LP's solution, by a fair share of its width.
func (s *Solver) pointIsCutOff() bool {
	const share = 0.05
	for j, box := range s.tools.Domain.Box[:s.tools.Problem.Variables] {
		if v := s.focus.point[j]; math.Abs(box.Clamp(v)-v) > num.Integrality+share*min(box.Width(), 1+math.Abs(v)) {
			return true
		}
	}
	return false
}

// branch opens the two children, and gives the better one if it is worth a plunge.
func (s *Solver) branch(n *frontier.Node, c *candidates.Candidate) *frontier.Node {
	t := &s.tools
	if n.Depth == 0 {
		t.LP.MarkGlobal()
	}
	here, snapshot := s.path.Extend(t.Domain, n, s.focus.mark), t.LP.SnapshotForChildren(n.Snapshot)
	if n.Depth == 0 {
		s.root.snapshot = snapshot
	}
	var children [2]*frontier.Node
	for _, d := range []tree.Direction{tree.Down, tree.Up} {
		children[d] = &frontier.Node{
			Leaf:     frontier.Leaf{Parent: here, Branch: c.Change(d), Bound: max(n.Bound, c.Bounds[d]), Depth: n.Depth + 1},
			Snapshot: snapshot, Origin: c.Branching(d, t.Candidates.From), Marks: n.Marks,
		}
		if c.Steps[d] != nil {
			children[d].Parent = &frontier.Path{Parent: here, Steps: *c.Steps[d]}
		}
	}
	first := s.preferredChild(c)
	return s.worker.Open(children[first], children[1-first])
}

// preferredChild is the child that is more likely to hold a good point. For an integer that is
// the one whose bound rises less or, in every third plunge, the one with the incumbent's value.
func (s *Solver) preferredChild(c *candidates.Candidate) tree.Direction {
	x, best, cutoff, guided := s.focus.point, s.points.image(), s.tools.Objective.Cutoff, s.worker.Plunges%3 == 2
	var down bool
	switch gains := s.tools.History.ExpectedGains(c); {
	case max(c.Bounds[tree.Down], c.Bounds[tree.Up]) >= cutoff:
		down = c.Bounds[tree.Down] < cutoff
	case c.Spatial:
		down = x[c.Column] <= c.Split.Left
	case guided && best != nil:
		down = best[c.Column] <= c.Split.Left
	case guided:
		down = x[c.Column]-c.Split.Left < 0.3
	case min(c.Bounds[tree.Down], c.Bounds[tree.Up]) > -infinity:
		down = c.Bounds[tree.Down] < c.Bounds[tree.Up]
	default:
		down = gains[tree.Down] < gains[tree.Up]
	}
	if down {
		return tree.Down
	}
	return tree.Up
}

// abandon gives up a node that cannot be split. Its bound stays in the result, unless it is one point.
func (s *Solver) abandon(n *frontier.Node) {
	if !s.call(s.steps.propagation, s.tools.Domain.PropagateAll) { // propagation may have stopped short, and the LP cannot see fixed columns
		return
	}
	x, single := s.focus.point, true
	for j, box := range s.tools.Domain.Box[:s.tools.Problem.Variables] {
		x[j], single = box.Mid(), single && box.IsPoint()
	}
	if s.offer(x, "node"); !single || !s.isSettled(x) {
		s.worker.Abandon(n.Leaf)
	}
}

// isSettled reports whether a point that has been offered can hide no better one. If only the
// original model rejects it, that may be for the values that postsolve has chosen. If it is just
// past the edge of a domain, that may be for the rounding in presolve and propagation.
func (s *Solver) isSettled(reduced []float64) bool {
	t := &s.tools
	if _, feasible := s.judge(s.expand(reduced)); feasible || t.Config.Reusable {
		return true
	}
	_, feasible := expr.NewChecker(t.Reduction.Model).Feasible(reduced, t.Config.FeasibilityTolerance)
	return !feasible && !presolve.MissesDomainByRounding(t.Reduction.Model, reduced)
}

// enter makes a node's own restriction, and reports whether its box is not empty.
func (s *Solver) enter(n *frontier.Node) bool {
	d := s.tools.Domain
	if !s.path.Enter(d, n.Parent) {
		return false
	}
	s.focus.mark = d.Mark()
	return d.Restrict(n.Branch.Column, n.Branch.Box)
}
