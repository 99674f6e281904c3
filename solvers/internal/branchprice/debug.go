package branchprice

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

// A known solution is watched in the boxes that hold it to within inside, and is lost beyond outside.
const inside, outside = 1e-9, 1e-5

// step runs a step, which reports whether the node is still open, and watches the debug solution.
func (s *Search) step(name string, run func() bool) bool {
	if s.reduction.DebugSolution == nil {
		return run()
	}
	x := s.form.Lift(s.reduction.DebugSolution)
	watched := s.holds(x, inside)
	open := run()
	s.audit(watched, open && s.holds(x, outside) && s.bound <= s.debugValue() && s.blocksHold(x), name)
	return open
}

// holds reports whether a point of the form is in the node's box, to within a relative tolerance.
func (s *Search) holds(x []float64, tolerance float64) bool {
	for l, j := range s.form.Master {
		if !(math.Abs(s.box[l].Clamp(x[j])-x[j]) <= tolerance*(1+math.Abs(x[j]))) {
			return false
		}
	}
	return true
}

// blocksHold reports whether what is known of each block allows its part of a point, and that part's value.
func (s *Search) blocksHold(x []float64) bool {
	return !slices.ContainsFunc(s.blocks, func(b *block) bool {
		own, near := gather(x, b.Variables), make(box, len(b.Links))
		for l, z := range own[:len(near)] {
			near[l] = interval.Interval{Lo: -outside, Hi: outside}.Scale(1 + math.Abs(z)).Shift(z)
		}
		value, _ := b.checker.Check(own)
		return b.knowledge.bound(make([]float64, len(near)), near) > value+outside*(1+math.Abs(value))
	})
}

// debugValue is a little above the objective at the debug solution.
func (s *Search) debugValue() float64 {
	value, _ := expr.NewChecker(s.reduction.Model).Check(s.reduction.DebugSolution)
	return value + outside*(1+math.Abs(value))
}

// audit ends the search with an error if a step has not kept a watched debug solution that is below the cutoff.
func (s *Search) audit(watched, kept bool, step string) {
	if watched && !kept && s.lost == nil && s.ctx.Err() == nil && s.debugValue() < s.monitor.Cutoff() {
		s.lost = fmt.Errorf("%w at node %d of branch-and-price by %s", presolve.ErrLostSolution, s.nodes, step)
	}
}
