package branchprice

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
)

// dive makes the master's solution whole with the columns at hand. In a few steps, the surest first,
// it leaves each block only the columns with its heaviest integers, and rounds the master's own.
// The mean of what is left is the start of a local solve.
func (s *Search) dive(*account) bool {
	if s.latest.X == nil || !slices.ContainsFunc(s.form.Model.Variables, isInteger) {
		return false
	}
	before := s.master.Work
	defer func() { s.primal.work, s.master.Work = s.primal.work+s.master.Work-before, before }()
	request := bundle.Request{Box: slices.Clone(s.box), Columns: make([][]bundle.Column, len(s.blocks)), Centre: s.centre, Size: s.size, Precision: s.tolerance(s.bound) / 10}
	kept := make([][]*column, len(s.blocks))
	for k, b := range s.blocks {
		if kept[k] = slices.Clone(b.columns); len(kept[k]) == 0 {
			return false
		}
	}
	var step bundle.Step
	for _, sure := range []float64{0.95, 0.8, 0.65, 0, 0} {
		for k, columns := range kept {
			request.Columns[k] = request.Columns[k][:0]
			for _, c := range columns {
				request.Columns[k] = append(request.Columns[k], c.Column)
			}
		}
		var ok bool
		if step, ok = s.master.Solve(s.ctx, request); !ok {
			return true
		}
		if request.Centre = step.Multipliers; !s.roundSure(step, request.Box, kept, sure) {
			break
		}
	}
	target := slices.Clone(step.X)
	if !s.roundFirstStage(target) {
		return true
	}
	start := s.startFrom(target)
	for k, b := range s.blocks {
		for l := len(b.Links); l < len(b.Variables) && len(kept[k]) == len(step.Weights[k]); l++ {
			start[b.Variables[l]] = 0
			for c, column := range kept[k] {
				start[b.Variables[l]] += step.Weights[k][c] * column.point[l]
			}
		}
	}
	s.polish(start)
	return true
}

// roundSure settles the integers that have at least a given weight, and reports whether there were any.
func (s *Search) roundSure(step bundle.Step, in box, kept [][]*column, sure float64) (changed bool) {
	for j, value := range step.X {
		if nearest := math.Round(value); s.integer(j) && s.primal.first[j] && !in[j].IsPoint() && 1-math.Abs(value-nearest) >= sure {
			in[j], changed = interval.Point(nearest), true
		}
	}
	for k, b := range s.blocks {
		var (
			heaviest *column
			most     float64
		)
		for i, c := range kept[k] {
			var weight float64
			for other := 0; other < len(kept[k]) && step.Weights[k][i] > 0.01; other++ {
				if b.sameIntegers(c, kept[k][other]) {
					weight += step.Weights[k][other]
				}
			}
			if weight > most {
				heaviest, most = c, weight
			}
		}
		if before := len(kept[k]); heaviest != nil && most >= sure {
			kept[k] = slices.DeleteFunc(kept[k], func(c *column) bool { return !b.sameIntegers(c, heaviest) })
			changed = changed || len(kept[k]) < before
		}
	}
	return changed
}
