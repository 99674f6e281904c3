package engine

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

const (
	maxRestarts = 4
	// A search shorter than this is not worth starting again.
	minRestartWork = 20_000
)

func (s *Solver) mayRestart() bool {
	return (s.tools.Meter.Work() > minRestartWork || s.tools.IsLarge()) && !s.keepTree && !s.goal.Light && s.query.Visitor == nil && s.tools.Config.MayRestart()
}

// restartIfDue compiles what is left of the root's box if that fixes many integers, while the tree is young.
func (s *Solver) restartIfDue() bool {
	t := &s.tools
	young := t.Meter.Work() < 3*s.root.work+10*minRestartWork
	if !young || s.worker.Solved%16 != 1 || s.restarts >= maxRestarts || s.bound == -infinity || !s.mayRestart() ||
		t.RemovableShare(s.root.box) <= program.MinRemovableShare {
		return false
	}
	s.path.Reset(t.Domain, s.root.box)
	s.restart(program.Restriction{Box: slices.Clone(s.root.box[:t.Problem.Variables])}, s.debug.Within(s.root.box))
	return true
}

// restart begins the tree again on a restriction of the present program, with the same incumbent and bound.
func (s *Solver) restart(r program.Restriction, debugSolution []float64) {
	t := &s.tools
	t.Meter.Row(program.Restarts).Calls++
	s.worker.Freeze()
	p, err := t.Restart(s.ctx, r, debugSolution)
	if s.worker.CloseAll(); err != nil || p.Infeasible() {
		s.Fail(err)
		return
	}
	enough, floor, solved := t.Objective.Enough, t.Objective.Floor, s.worker.Solved
	s.equip(p)
	s.beginTree()
	s.restarts, s.worker.Solved, s.goal.Starts = s.restarts+1, solved, nil
	if x, value := s.points.best(); x != nil {
		s.points.value, s.points.reduced = value, p.Reduction.Reduce(x)
	}
	s.lowerCutoff(enough, floor)
	// The new objective may have steps, which the points that are already discarded need not follow.
	t.Objective.Enough, t.Objective.Floor = min(t.Objective.Enough, enough), min(t.Objective.Floor, floor)
	s.plant()
}

// MayRestartTree reports whether the search has branched at a root of its own, and no Visitor has put work into its nodes.
func (s *Solver) MayRestartTree() bool { return s.root.snapshot != nil && s.query.Visitor == nil }

// RestartTree replaces all open nodes by the root.
func (s *Solver) RestartTree() {
	s.tools.Meter.Row(program.TreeRestarts).Calls++
	whole := frontier.Leaf{Branch: domain.Change{Box: interval.Entire()}, Depth: 1}
	whole.Bound = -infinity
	s.worker.Replace(whole.Under(s.root.bound, s.root.snapshot))
}
