package branchprice

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// isVast reports whether a range says next to nothing about a value in it.
func isVast(side interval.Interval, value float64) bool {
	return side.Width() > 1e3*(1+math.Abs(value))
}

// confineVast bounds the master variables that the model leaves free, such as a value at risk, by
// what the incumbent allows. A multiplier on a free variable is right only within a narrow range,
// and its steps have no scale. It reports whether the root is still open.
func (s *Search) confineVast() bool {
	const mostLPs, again = 8, 0.2
	best := s.primal.best
	if s.depth > 0 || s.aside || best == nil || s.confinedAt > 0 && s.gap(s.bound) > again*s.confinedAt {
		return true
	}
	if s.confinedAt == 0 {
		for j, side := range s.box {
			if s.master.Copies(j) > 0 && isVast(side, best[s.form.Master[j]]) {
				s.vast = append(s.vast, j)
			}
		}
		slices.SortStableFunc(s.vast, func(i, j int) int { return s.master.Copies(j) - s.master.Copies(i) })
	}
	if s.confinedAt = s.gap(s.bound); len(s.vast) == 0 {
		return true
	}
	whole := s.form.Model.Clone()
	whole.Constrain("", -infinity, whole.Objectives[0].Body, s.monitor.Cutoff())
	whole.Minimize(whole.Const(0))
	p := compileBlock(s.ctx, whole, s.options.FeasibilityTolerance, 0)
	if s.work += 3 * int64(whole.Len()); p.Infeasible() {
		return false
	}
	b := bounder.New(p.Program)
	b.Load(nil)
	for k, j := range s.vast {
		if 2*k < mostLPs && (s.master.Copies(j) > 1 || !b.Box()[s.form.Master[j]].IsBounded()) && !s.optimizeBounds(b, s.form.Master[j]) {
			return false
		}
		if s.box[j] = s.box[j].Intersect(b.Box()[s.form.Master[j]]); s.box[j].IsEmpty() {
			return false
		}
		s.root[j] = s.box[j]
	}
	s.work, s.size = s.work+b.Work(), 0
	if !s.propagate() || !s.priceAt(s.centre) {
		return false
	}
	s.level = s.estimate()
	return true
}

// optimizeBounds tightens one variable of a model without an objective by two LPs.
func (s *Search) optimizeBounds(b *bounder.Bounder, j int) bool {
	slope := make([]float64, j+1)
	for _, sign := range []float64{1, -1} {
		slope[j] = -sign
		b.Aim(slope, infinity)
		bound, outcome := b.Relax(s.ctx, infinity, infinity)
		if outcome == relax.Closed || !b.Restrict(j, interval.Interval{Lo: bound, Hi: infinity}.Scale(sign)) || !b.Propagate() {
			return false
		}
	}
	return true
}
