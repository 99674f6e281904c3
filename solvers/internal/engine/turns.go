package engine

import (
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// The root's LPs give the heuristics and the log a turn after this much work or, if that is more, after as much as
// the last turn took. While there is no point, a third of that will do.
const turnWork = 20_000

// solveRootLP solves the LP with pauses. It counts as closed if the heuristics have closed the gap meanwhile.
func (s *Solver) solveRootLP() relax.Outcome {
	t := &s.tools
	t.LP.Pause = s.pauseLP
	outcome := t.LP.Solve(s.ctx, t.Objective.Cutoff, 0)
	if t.LP.Pause = nil; outcome == relax.Solved {
		copy(s.focus.point, t.LP.X)
		s.root.hasPoint = true
	}
	if outcome != relax.Closed && s.bound >= t.Objective.Enough {
		s.worker.Focus.Bound = max(s.worker.Focus.Bound, s.bound)
		return relax.Closed
	}
	return outcome
}

// pauseLP is called now and then while an LP of the root is solved, and reports whether that is still worth going on with.
func (s *Solver) pauseLP() (goOn bool) {
	return s.tools.Meter.Work() < s.root.nextTurn || s.takeTurn()
}

// takeTurn runs the heuristics that need no LP, and reports whether the root is still to be solved.
func (s *Solver) takeTurn() (goOn bool) {
	meter := s.tools.Meter
	began := meter.Work()
	s.runHeuristics(plugin.WhileRelaxing)
	s.schedule(InRootLP)
	s.Advance()
	spent := meter.Work() - began
	if s.points.value == infinity {
		spent /= 3
	}
	s.root.nextTurn = meter.Work() + max(turnWork, spent)
	return s.bound < s.tools.Objective.Enough && s.stop != solvers.MemoryLimit
}

// mustWait keeps half of a long search's work for its LPs and nodes, or a quarter while it favours points,
// whatever the heuristics' own budgets add up to. The root of a small model is exempt, and so is a heuristic that has proved cheap.
func (s *Solver) mustWait(account *effort.Account, when plugin.Timing) bool {
	const allowance, allowancePerNonzero, cheapShare = 10 * turnWork, 5, 0.1
	t := &s.tools
	if when&(plugin.AtStart|plugin.WithoutBound) != 0 || s.worker.Focus.Depth == 0 && !t.IsLarge() {
		return false
	}
	if when == plugin.AfterRootLP && account.Calls == 0 && s.points.value == infinity { // the best guide so far has just come
		return false
	}
	most := t.Meter.Work() - s.heuristicWork
	if t.FavoursPoints(&s.focus) {
		if most *= 3; account.Calls > 0 && float64(account.Spent) < cheapShare*account.Success()*float64(t.Meter.Work()) {
			return false
		}
	}
	return s.heuristicWork > most+allowance+allowancePerNonzero*t.Nonzeros
}

// CutRootShort is a Task that cancels a search whose root takes twice the query's WorkLimit, which otherwise counts only between nodes.
func CutRootShort(cancel func()) Task {
	return func(s *Solver, at Moment) bool {
		if at == InRootLP && s.tools.Meter.Work() > 2*s.query.WorkLimit {
			cancel()
		}
		return false
	}
}
