package engine

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// lpBytesPerNonzero is about the memory of the first LP.
const lpBytesPerNonzero = 250

// root is what the search keeps of its root.
type root struct {
	// box holds every point of interest below cutoff, the objective's Limit at the time. Proof lets each better incumbent tighten it.
	box    []interval.Interval
	cutoff float64
	proof  relax.Certificate
	empty  bool
	// hasPoint says that an LP has been solved.
	hasPoint bool

	bound          float64
	work, nextTurn int64
	implications   *domain.ImplicationTable
	cutLoops       []cutLoop
	// snapshot is the LP with which the root has branched, if its children are the tree.
	snapshot *relax.Snapshot
	// relaxing says that the relaxators have been started.
	relaxing, triedComponents bool
}

// forWorker is a copy for another thread.
func (r *root) forWorker() root {
	shared := root{box: slices.Clone(r.box), cutoff: r.cutoff, proof: r.proof, bound: r.bound, implications: r.implications}
	for _, loop := range r.cutLoops {
		shared.cutLoops = append(shared.cutLoops, cutLoop{separator: loop.separator})
	}
	return shared
}

// plant opens the first nodes of a tree.
func (s *Solver) plant() {
	if !s.schedule(BeforeRoot) {
		if s.solveComponentsFirst() {
			return
		}
		s.solveRoot()
	}
	s.schedule(TreeStarted)
}

// SolveRootWithin solves the root within a box, and gives its LP in the place of its children.
// That is nil if the root is closed, or cannot be split.
func (s *Solver) SolveRootWithin(box []interval.Interval) *relax.Snapshot {
	d := s.tools.Domain
	for j := range box {
		d.Restrict(int32(j), box[j]) // if that fails, the root is merely wider
	}
	d.Reset(slices.Clone(d.Box))
	s.solveRoot()
	s.root.snapshot = nil
	if children := s.worker.Drain(); len(children) > 0 {
		return children[0].Snapshot
	}
	return nil
}

// solveRoot bounds the whole box with more effort than other nodes get, and branches.
func (s *Solver) solveRoot() {
	defer s.schedule(AfterRoot)
	t, w, n := &s.tools, &s.worker, &frontier.Node{Leaf: frontier.Leaf{Bound: -infinity}}
	w.Focus, w.Solved, s.focus.mark = n, w.Solved+1, 0
	outcome := relax.Closed
	if s.confineToGoal() {
		outcome = s.boundRoot(n)
	}
	if s.keepRootBox(); outcome == relax.Closed {
		t.Objective.Discards(n.Bound)
		s.root.bound, s.root.empty, w.Focus = t.Objective.Floor, true, nil
		return
	}
	s.root.bound = n.Bound
	if proof, ok := t.LP.Certificate(); ok {
		s.root.proof = proof.Clone()
	}
	s.path.Reset(t.Domain, s.root.box)
	child, branched := s.finishNode(n, outcome)
	t.Objective.Discards(n.Bound)
	if w.Focus, s.root.work = child, t.Meter.Work(); branched {
		s.keepRootBox()
	}
	s.path.Reset(t.Domain, s.root.box)
}

func (s *Solver) keepRootBox() {
	s.root.box, s.root.cutoff = append(s.root.box[:0], s.tools.Domain.Box...), s.tools.Objective.Limit
}

// confineToGoal sets the domain to the query's box, and starts the local solver on it.
func (s *Solver) confineToGoal() bool {
	d, g := s.tools.Domain, &s.goal
	for j, box := range g.Box {
		if !d.Restrict(int32(j), box) {
			return false
		}
	}
	withCutoff := d.Extra
	d.Extra = g.Rows
	feasible := d.Propagate()
	if d.Extra = withCutoff; feasible {
		s.source.Seed(uint64(s.query.Seed), 1)
		s.tools.NLP.Start(g.Cost, g.DropObjective, g.Rows, s.query.LocalWorkLimit)
	}
	return feasible
}

func (s *Solver) boundRoot(n *frontier.Node) relax.Outcome {
	s.runHeuristics(plugin.AtStart)
	if s.bound >= s.tools.Objective.Enough || !s.visit(false) || !s.propagate() {
		n.Bound = max(n.Bound, s.bound)
		return relax.Closed
	}
	if s.halt != "" || s.ctx.Err() != nil {
		return relax.Unknown
	}
	if !s.beforeFirstLP(n) {
		n.Bound = max(n.Bound, s.bound)
		return relax.Closed
	}
	if memory.Announce(s.ctx, lpBytesPerNonzero*s.tools.Nonzeros); s.ctx.Err() != nil || s.stop == solvers.MemoryLimit {
		return relax.Unknown
	}
	s.tools.LP.Seed()
	s.runSeparators(plugin.WhileRelaxing, 0)
	outcome := s.boundNode(n, rootRounds)
	s.reportRoot(n)
	switch outcome {
	case relax.Solved:
		outcome = s.findRootPoints(n)
	case relax.Unknown:
		s.runHeuristics(plugin.WithoutRootLP)
	}
	if outcome != relax.Closed && s.relaxatorsClose(n) {
		return relax.Closed
	}
	if outcome = s.cutRoot(n, outcome); outcome == relax.Solved {
		s.runSeparators(plugin.AfterRootCuts, 0)
	}
	if outcome = s.tightenRoot(n, outcome); outcome == relax.Solved {
		outcome = s.boundNode(n, nodeRounds)
	}
	return outcome
}

// beforeFirstLP does what may spare the LP, or should not wait for it. It reports whether the root is still open.
func (s *Solver) beforeFirstLP(n *frontier.Node) bool {
	t := &s.tools
	if s.root.nextTurn = t.Meter.Work() + turnWork; t.IsLarge() {
		s.focus.RaiseBound(t.Objective.Least(t.Domain.Box))
		s.reportRoot(n)
	}
	if s.startTechniques(); s.relaxatorsClose(n) {
		return false
	}
	return !t.IsLarge() || (s.takeTurn() || s.bound < t.Objective.Enough) && s.propagate()
}

// relaxatorsClose runs the relaxators for as long as they are due, and reports whether they have settled the root.
func (s *Solver) relaxatorsClose(n *frontier.Node) bool {
	for s.stop == "" && s.err == nil && s.runRelaxator() {
		if s.bound >= s.tools.Objective.Enough {
			n.Bound = s.bound
			return true
		}
		if s.Advance(); !s.root.hasPoint && s.tools.Meter.Work() >= s.root.nextTurn {
			s.takeTurn()
		}
	}
	return false
}

// reportRoot records a bound of the root, before a cutoff can weaken what may be claimed.
func (s *Solver) reportRoot(n *frontier.Node) {
	s.root.bound = n.Bound
	s.schedule(DuringRoot)
	s.Advance()
}

// findRootPoints runs the heuristics on the first relaxation.
func (s *Solver) findRootPoints(n *frontier.Node) relax.Outcome {
	if !s.tools.LP.HasFractional() {
		s.offer(s.focus.point, "relaxation")
	}
	if s.runHeuristics(plugin.AfterRootLP); n.Bound >= s.tools.Objective.Cutoff {
		return relax.Closed
	}
	s.runSeparators(plugin.AfterHeuristics, 0)
	return s.boundNode(n, rootRounds)
}

// tightenRoot takes turns at tightening the box and bounding, while the bound rises or the box shrinks.
func (s *Solver) tightenRoot(n *frontier.Node, outcome relax.Outcome) relax.Outcome {
	const maxRounds, minProgress, minShrinking = 8, 0.05, 0.1
	t := &s.tools
	for round := 0; outcome != relax.Closed && round < maxRounds && s.ctx.Err() == nil; round++ {
		before, volume := n.Bound, t.LogVolume(t.Domain.Box)
		if !s.propagate() || s.relaxatorsClose(n) {
			return relax.Closed
		}
		if _, open := s.runPropagators(plugin.RootRounds, round); !open {
			return relax.Closed
		}
		if outcome = s.boundNode(n, rootRounds); outcome == relax.Solved && !s.tightenAfterLP() {
			return relax.Closed
		}
		s.reportRoot(n)
		if !(n.Bound-before > minProgress*t.Objective.GapScale(before, n.Bound)) && t.LogVolume(t.Domain.Box) > volume-minShrinking {
			break
		}
	}
	return outcome
}

// retightenRoot draws on the root's box what a better incumbent allows. It reports whether any of the box is left.
func (s *Solver) retightenRoot() bool {
	d, cutoff := s.tools.Domain, s.tools.Objective.Limit
	d.Reset(s.root.box)
	if s.root.cutoff = cutoff; !s.call(s.steps.propagation, func() bool { return s.root.proof.Tighten(d, cutoff) && d.Propagate() }) {
		s.root.empty = true
		s.worker.CloseAll()
		return false
	}
	copy(s.root.box, d.Box)
	s.path.Reset(d, s.root.box)
	return true
}
