package engine

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// call runs a step at the focus node, which reports whether the node is still open. It books the step's
// work and gains to its row, and checks it against the debug solution.
func (s *Solver) call(row *effort.Row, step func() (open bool)) bool {
	meter, d := s.tools.Meter, s.tools.Domain
	caller, mark, watched := meter.Enter(row), d.Mark(), s.debug.Watching()
	open := step()
	if row.Bounds += int64(d.Mark() - mark); !open {
		row.Pruned++
	}
	s.debug.CheckBox(watched, open, row.Name)
	meter.Leave(caller)
	return open
}

func (s *Solver) propagate() bool { return s.call(s.steps.propagation, s.tools.Domain.Propagate) }

func (s *Solver) solveLP() (outcome relax.Outcome) {
	t, watched := &s.tools, s.debug.Watching()
	caller := t.Meter.Enter(s.steps.lp)
	if s.worker.Focus.Depth > 0 {
		outcome = t.LP.Solve(s.ctx, t.Objective.Cutoff, 0)
	} else {
		outcome = s.solveRootLP()
	}
	if outcome == relax.Closed {
		s.steps.lp.Pruned++
	}
	t.Meter.Leave(caller)
	s.worker.Focus.Bound = max(s.worker.Focus.Bound, t.LP.Bound)
	s.debug.CheckLP(watched, t.LP)
	return outcome
}

// isDue asks a technique, if it is one for the given time.
func isDue[T plugin.Technique](s *Solver, i *techniques.Instance[T], when plugin.Timing, round int) bool {
	s.focus.when, s.focus.round = when, round
	return i.When&when != 0 && i.Technique.Due(&s.focus)
}

// runPropagators reports whether any was due, and whether the node is still open.
func (s *Solver) runPropagators(when plugin.Timing, round int) (ran, open bool) {
	for k := range s.techniques.Propagators {
		p := &s.techniques.Propagators[k]
		if !isDue(s, p, when, round) {
			continue
		}
		before := s.tools.Domain.Because(domain.Reason{Kind: domain.ByTechnique, Index: int32(k)})
		s.tools.Domain.ForgetFailure()
		ran, open = true, s.call(p.Row, func() bool { return p.Technique.Propagate(&s.focus) })
		if s.tools.Domain.Because(before); !open {
			return true, false
		}
	}
	return ran, true
}

func (s *Solver) tightenAfterLP() (open bool) {
	_, open = s.runPropagators(plugin.AfterLP, 0)
	return open
}

// runSeparators counts the cuts that they add.
func (s *Solver) runSeparators(when plugin.Timing, round int) (added int) {
	for k := range s.techniques.Separators {
		if separator := &s.techniques.Separators[k]; isDue(s, separator, when, round) {
			added += s.separate(separator)
		}
	}
	return added
}

func (s *Solver) separate(separator *techniques.Instance[plugin.Separator]) (added int) {
	rows := len(s.tools.LP.LP.Rows)
	s.call(separator.Row, func() bool {
		separator.Technique.Separate(&s.focus)
		return true
	})
	return len(s.tools.LP.LP.Rows) - rows
}

// runHeuristics counts a call as a success if it lowers the cutoff.
func (s *Solver) runHeuristics(when plugin.Timing) {
	o := s.tools.Objective
	for k := range s.techniques.Heuristics {
		h := &s.techniques.Heuristics[k]
		for again := true; again && h.When&when != 0 && !s.mustWait(h.Account, when) && isDue(s, h, when, 0); {
			began, cutoff := s.tools.Meter.Total(), o.Cutoff
			s.call(h.Row, func() bool {
				h.Technique.Run(&s.focus)
				return true
			})
			s.heuristicWork += s.tools.Meter.Total() - began
			h.Account.Record(began, o.Cutoff < cutoff-num.Improvement*max(1, math.Abs(o.Cutoff)))
			again = when&(plugin.AfterRootLP|plugin.WithoutRootLP) != 0 || s.tools.Meter.Total() > began && s.repeats(h.When)
		}
	}
}

// repeats reports whether a heuristic with the given times is called until it has used up its budget. That suits
// one that improves the incumbent and needs no LP, since its turns are far apart in a large model.
func (s *Solver) repeats(times plugin.Timing) bool {
	return times&plugin.WhileRelaxing != 0 && s.tools.Objective.Cutoff < infinity && s.ctx.Err() == nil && s.tools.FavoursPoints(&s.focus)
}

// runBranchers gives Undecided if no rule has found a way to split the node.
func (s *Solver) runBranchers(mayTighten bool) (c candidates.Candidate, verdict plugin.Verdict) {
	verdict = plugin.Undecided
	for k := 0; k < len(s.techniques.Branchers) && verdict == plugin.Undecided; k++ {
		if b := &s.techniques.Branchers[k]; isDue(s, b, plugin.Always, 0) {
			s.call(b.Row, func() bool {
				c, verdict = b.Technique.Choose(&s.focus, mayTighten)
				return verdict != plugin.Closed
			})
			s.checkChildren(&c, verdict, b.Row.Name)
		}
	}
	return c, verdict
}

func (s *Solver) checkChildren(c *candidates.Candidate, verdict plugin.Verdict, rule string) {
	if verdict != plugin.Split || !s.debug.Watching() {
		return
	}
	s.debug.CheckBound(true, c.BoundAt(s.debug.Point), rule)
}

// analyse shows a closed node to the propagators that learn from it.
func (s *Solver) analyse(byLP bool) {
	for k := range s.techniques.Propagators {
		p := &s.techniques.Propagators[k]
		if analyst, ok := p.Technique.(plugin.Analyst); ok && isDue(s, p, plugin.BeforeLP, 0) {
			caller := s.tools.Meter.Enter(p.Row)
			analyst.Analyse(&s.focus, byLP)
			s.tools.Meter.Leave(caller)
		}
	}
}

func (s *Solver) startTechniques() {
	for _, p := range s.techniques.Propagators {
		if starter, ok := p.Technique.(plugin.Starter); ok {
			starter.Start(&s.focus)
		}
	}
	s.root.relaxing = true
	for _, r := range s.techniques.Relaxators {
		r.Technique.Start(&s.focus)
	}
}

func (s *Solver) dueRelaxator() *techniques.Instance[plugin.Relaxator] {
	for k := 0; k < len(s.techniques.Relaxators) && s.root.relaxing; k++ {
		if r := &s.techniques.Relaxators[k]; isDue(s, r, plugin.Always, 0) {
			return r
		}
	}
	return nil
}

// runRelaxator reports whether one was due.
func (s *Solver) runRelaxator() bool {
	r := s.dueRelaxator()
	return r != nil && s.call(r.Row, func() bool {
		bound, x := r.Technique.Solve(&s.focus)
		s.focus.CheckPart(nil, bound)
		// The bound comes first: the point's cutoff would weaken what may be claimed.
		if s.raiseBound(bound); x != nil {
			s.offer(x, r.Row.Name)
		}
		return true
	})
}
