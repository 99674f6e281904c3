package branchprice

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
)

// bundleStep solves the master problem, prices its multipliers, and makes them the centre if they are better.
func (s *Search) bundleStep() bool {
	if !s.solveMaster() {
		s.promise = 0
		return s.priceAt(s.centre)
	}
	if s.depth > 0 && !s.global && !s.isCoarse() && s.promise < s.worthwhile() {
		return true
	}
	if !s.priceAt(s.latest.Multipliers) {
		return false
	}
	gain := s.moveCentre()
	s.missed = gain < -s.promise
	switch {
	case gain > 0.6*s.promise && s.latest.Residual > 1e-3:
		s.size *= 2
	case gain < -2*s.promise:
		s.size /= 4
	case gain < -0.3*s.promise:
		s.size /= 2
	}
	return s.align()
}

// moveCentre takes the blocks' multipliers if they are better than the centre, and gives the gain.
func (s *Search) moveCentre() (gain float64) {
	if s.global {
		s.level = s.valueAt(s.centre)
	}
	value := s.estimate()
	if gain = value - s.level; gain > 0 || s.level == -infinity {
		s.centre, s.level = s.at, value
	}
	if math.IsNaN(gain) {
		return 0
	}
	return gain
}

// estimate is the dual function at the blocks' multipliers: their bound or, where they are priced locally, their best columns.
func (s *Search) estimate() float64 {
	if s.global {
		return s.valueAt(s.at)
	}
	return s.dual
}

// valueAt is the dual function as the columns have it.
func (s *Search) valueAt(at *bundle.Multipliers) float64 {
	value, _ := s.master.Bound(at, s.box)
	for k, b := range s.blocks {
		if best, tilted := b.best(at.Copies[k]); best != nil {
			value += tilted
		} else {
			value += b.bound
		}
	}
	return value + s.form.Offset
}

// solveMaster takes a longer step for as long as only its size keeps it from promising enough.
func (s *Search) solveMaster() bool {
	const attempts, growth = 3, 5
	gap := s.gap(max(s.bound, s.level))
	unit := gap / float64(len(s.blocks))
	if s.size == 0 {
		s.size = firstSize * unit
	}
	if s.latest.X == nil && s.depth > 0 && !s.global { // a split has left few columns
		s.size = min(s.size, childSize*unit)
	}
	s.size = min(max(s.size, 0.1*unit), 1e5*unit)
	longest := infinity
	if s.global && s.bound > -infinity { // a longer step would only dodge the few columns that are known
		longest = longestSize * max(s.gap(s.bound), 20*s.tolerance(0)) / float64(len(s.blocks))
		s.size = min(s.size, longest)
	}
	s.columns, s.support = slices.Grow(s.columns[:0], len(s.blocks))[:len(s.blocks)], slices.Grow(s.support[:0], len(s.blocks))[:len(s.blocks)]
	for k, b := range s.blocks {
		s.columns[k] = b.offerColumns(s.columns[k], s.centre.Copies[k])
	}
	if s.global { // new columns may have shown the centre to be worse
		s.level = s.valueAt(s.centre)
	}
	for attempt := 1; ; attempt++ {
		step, ok := s.master.Solve(s.ctx, bundle.Request{Box: s.box, Columns: s.columns, Centre: s.centre, Size: s.size, Precision: 0.2 * s.worthwhile()})
		if !ok {
			s.latest = bundle.Step{}
			return false
		}
		s.latest, s.promise = step, step.Value+s.form.Offset-s.level
		held := s.size * step.Residual * step.Residual * float64(len(s.blocks)) // what the step owes to its size
		if attempt == attempts || s.missed && s.depth > 0 || growth*s.size > longest || s.promise > s.worthwhile() || growth*held < s.worthwhile()/4 {
			break
		}
		s.size *= growth
	}
	for k, b := range s.blocks {
		s.support[k] = s.support[k][:0]
		for c, column := range b.columns {
			if weight := s.latest.Weights[k][c]; weight > 0.01 {
				s.support[k] = append(s.support[k], weighted{column, weight})
			}
		}
	}
	return true
}

// evaluate gives the blocks some multipliers, and bounds the node with what they know already.
func (s *Search) evaluate(at *bundle.Multipliers) bool {
	s.at = at
	s.eachIndex(func(k int) { s.blocks[k].evaluate(at.Copies[k]) })
	rest, reduced := s.master.Bound(at, s.box)
	s.rest, s.reduced = interval.AddDown(rest, s.form.Offset), reuse.Copy(s.reduced, reduced)
	return s.sumUp()
}

// sumUp adds the blocks' bounds, and gives each the value at which it alone would close the node.
func (s *Search) sumUp() bool {
	s.dual = s.rest
	for _, b := range s.blocks {
		if b.bound == infinity {
			return false
		}
		s.dual = interval.AddDown(s.dual, b.bound)
	}
	cutoff := s.monitor.Cutoff()
	for _, b := range s.blocks {
		if b.cutoff = infinity; s.dual > -infinity {
			b.cutoff = interval.AddUp(b.bound, interval.SubUp(cutoff, s.dual))
		}
	}
	s.work += int64(len(s.blocks)) / 10
	s.bound = max(s.bound, s.dual)
	return s.bound < cutoff
}

// narrow confines the box to what every block can reach.
func (s *Search) narrow() bool {
	s.eachIndex(func(k int) { s.blocks[k].narrow() })
	return s.gatherBoxes()
}

func (s *Search) gatherBoxes() bool {
	changed := false
	for _, b := range s.blocks {
		for l, j := range b.Links {
			both := s.box[j].Intersect(b.box[l])
			if both.IsEmpty() {
				return false
			}
			s.box[j], changed = both, changed || both != s.box[j]
		}
	}
	return !changed || s.propagate()
}

// propagate narrows the box by the master's rows, and hands it to the blocks.
func (s *Search) propagate() bool {
	before := s.linear.Work()
	s.linear.Load(nil)
	if !s.linear.Confine(s.box) || !s.linear.Propagate() {
		return false
	}
	s.work += s.linear.Work() - before
	copy(s.box, s.linear.Box())
	precision := s.precision()
	s.eachIndex(func(k int) { s.blocks[k].confine(s.box, precision) })
	return true
}
