package engine

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// A known solution is itself feasible only within a tolerance. So it is watched in the boxes that
// hold it to within inside, and counts as lost when it is out by more than outside.
const inside, outside = 1e-9, 1e-5

func (p *Program) startDebugging() error {
	x := p.reduction.DebugSolution
	if x == nil {
		return nil
	}
	if !p.Infeasible() {
		p.debugPoint = make([]float64, len(p.box))
		copy(p.debugPoint, x)
		p.problem.Complete(p.debugPoint)
		p.plan.Complete(p.debugPoint)
		if p.holdsDebugPoint(p.box, outside) {
			return nil
		}
	}
	return fmt.Errorf("%w in probing", presolve.ErrLostSolution)
}

func (p *Program) holdsDebugPoint(box []interval.Interval, tolerance float64) bool {
	for j, v := range p.debugPoint[:p.problem.Variables] {
		if math.Abs(box[j].Clamp(v)-v) > tolerance*(1+math.Abs(v)) {
			return false
		}
	}
	for j, v := range p.debugPoint {
		if math.Abs(box[j].Clamp(v)-v) > 100*tolerance*(1+math.Abs(v)) {
			return false
		}
	}
	return true
}

func (s *Solver) debugValue() float64 {
	value := s.relaxation.Offset
	for j, c := range s.cost {
		value += c * s.debugPoint[j]
	}
	return value + outside*(1+math.Abs(value))
}

// watching reports whether the present box holds the debug solution, and the search still needs it.
func (s *Solver) watching() bool {
	return s.debugPoint != nil && s.debugValue() < s.cutoff && s.holdsDebugPoint(s.domain.Box, inside)
}

// audit blames a step if it has lost the watched solution. It passes feasible on.
func (s *Solver) audit(watched, feasible bool, step string) bool {
	if watched && (!feasible || !s.holdsDebugPoint(s.domain.Box, outside)) {
		s.blameStep(step)
	}
	return feasible
}

func (s *Solver) blameStep(step string) {
	if s.lost == nil {
		s.lost = fmt.Errorf("%w at node %d by %s", presolve.ErrLostSolution, s.nodes, step)
	}
}

func (s *Solver) auditLP(watched bool, outcome relax.Outcome) {
	if !watched {
		return
	}
	for i, row := range s.relaxation.LP.Rows {
		if violation := row.Violation(s.debugPoint); violation > outside*s.debugScale(row) {
			s.blameStep(fmt.Sprintf("%s, violated by %g", s.relaxation.Describe(i), violation))
		}
	}
	if outcome == relax.Closed || s.relaxation.Bound > s.debugValue() {
		s.blameStep(fmt.Sprintf("the LP's bound %g", s.relaxation.Bound))
	}
}

func (s *Solver) debugScale(row *lp.Row) float64 {
	scale := 1.0
	for k, j := range row.Index {
		scale = max(scale, math.Abs(row.Coef[k]*s.debugPoint[j]))
	}
	return scale
}

func (s *Solver) auditChildren(watched bool, c *candidate) {
	if !watched {
		return
	}
	at := s.debugPoint[c.column]
	if at <= c.split.Left && c.bounds[0] > s.debugValue() || at > c.split.Left && c.bounds[1] > s.debugValue() {
		s.blameStep("strong branching")
	}
}
