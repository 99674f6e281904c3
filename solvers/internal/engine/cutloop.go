package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// cutLoop is a separator whose cuts have paid at the root, and that goes on in the tree.
type cutLoop struct {
	separator int // its place in the Set
	// closed is the sum of the shares of the nodes' gaps that its cuts have closed.
	closed float64
}

// cutRoot gives each separator with a cut loop its rounds, and keeps its cuts only if they have raised the bound.
func (s *Solver) cutRoot(root *frontier.Node, outcome relax.Outcome) relax.Outcome {
	const minGain = 0.02
	r := s.tools.LP
	for k := range s.techniques.Separators {
		separator := &s.techniques.Separators[k]
		if outcome != relax.Solved || math.IsInf(root.Bound, 0) || !isDue(s, separator, plugin.CutLoop, 0) {
			continue
		}
		if starter, ok := separator.Technique.(plugin.Starter); ok {
			starter.Start(&s.focus)
		}
		first, since := root.Bound, lp.NewKey()
		switch outcome = s.cutUntilStalled(root, separator); {
		case outcome == relax.Closed:
			return outcome
		case outcome == relax.Solved && root.Bound-first > minGain*s.cutScale(first, root.Bound):
			r.DropSlack(1)
			r.AcceptTrial(since)
			s.root.cutLoops = append(s.root.cutLoops, cutLoop{separator: k})
		default:
			r.RejectTrial(since)
		}
		outcome = s.boundNode(root, nodeRounds)
	}
	return outcome
}

// cutUntilStalled runs the root's rounds. Cheap rounds get more patience.
func (s *Solver) cutUntilStalled(root *frontier.Node, separator *techniques.Instance[plugin.Separator]) relax.Outcome {
	const (
		maxRounds, maxWork              = 50, 1_000_000
		workPerNonzero                  = 60
		minStalls, maxStalls, stallWork = 3, 10, 8_000
		minProgress, maxSlackSolves     = 0.01, 3
	)
	meter := s.tools.Meter
	first, start, lastProgress := root.Bound, meter.Work(), meter.Work()
	for round, stalls := 0, 0; round < maxRounds && meter.Work()-start < maxWork+workPerNonzero*s.tools.Nonzeros && s.ctx.Err() == nil; round++ {
		if stalls >= maxStalls || stalls >= minStalls && meter.Work()-lastProgress > stallWork || s.Progress().Relaxing && s.dueRelaxator() != nil {
			break
		}
		if s.focus.when, s.focus.round = plugin.CutLoop, round; s.separate(separator) == 0 {
			break
		}
		before := root.Bound
		if outcome := s.boundNode(root, betweenCuts); outcome != relax.Solved {
			return outcome
		}
		if s.reportRoot(root); !s.tightenAfterLP() {
			return relax.Closed
		}
		if stalls++; root.Bound-before > minProgress*s.cutScale(first, root.Bound) {
			stalls, lastProgress = 0, meter.Work()
		}
		s.tools.LP.DropSlack(maxSlackSolves)
		if outcome := s.solveLP(); outcome != relax.Solved {
			return outcome
		}
	}
	return relax.Solved
}

// cutScale is the gain in the bound by which to judge cuts. A poor incumbent says little of the true gap.
func (s *Solver) cutScale(first, bound float64) float64 {
	const shareOfBound, least = 0.1, 1e-3
	return min(s.tools.Objective.Cutoff-bound, max(bound-first, shareOfBound*math.Abs(bound), least))
}

// cutNode adds cuts that hold below a node, while they close much of its gap.
func (s *Solver) cutNode(n *frontier.Node, outcome relax.Outcome) relax.Outcome {
	const maxRounds, minProgress = 3, 0.1
	t := &s.tools
	for k := range s.root.cutLoops {
		loop := &s.root.cutLoops[k]
		separator := &s.techniques.Separators[loop.separator]
		for round := 0; round < maxRounds && outcome == relax.Solved && s.cutsPay(n, loop) && isDue(s, separator, plugin.CutLoop, round); round++ {
			before, began, share := n.Bound, t.Meter.Total(), 0.0
			if s.separate(separator) > 0 {
				if outcome, share = s.boundNode(n, nodeRounds), 1; outcome != relax.Closed {
					share = min(1, (n.Bound-before)/max(t.Objective.GapScale(before, n.Bound), num.Negligible))
					t.LP.DropSlack(1)
					outcome = s.solveLP()
				}
			}
			separator.Account.Record(began, share >= minProgress)
			if loop.closed += share; share < minProgress {
				break
			}
		}
	}
	return outcome
}

// cutsPay applies a separator's budget. It counts as successful while its cuts have closed more of the gap for
// their work than branching does. The budget is larger at shallow nodes, where a cut serves the most descendants.
func (s *Solver) cutsPay(n *frontier.Node, loop *cutLoop) bool {
	const closedByNode, halvingDepth = 0.03, 20
	account, work := s.techniques.Separators[loop.separator].Account, s.tools.Meter.Work()
	discount, success := 1+float64(n.Depth)/halvingDepth, 0.0
	if loop.closed*float64(work) > closedByNode*float64(s.worker.Solved)*float64(account.Spent)*discount {
		success = 1
	}
	return !math.IsInf(n.Bound, 0) && account.Budget.Times(1/discount).Allows(account.Spent, work, success)
}
