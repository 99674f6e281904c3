package branchprice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
)

// dive makes the master's solution whole with the columns at hand. In a few steps, the surest first,
// it leaves each block only the columns with its heaviest integers, and rounds the master's own.
// The mean of what is left is the start of a local solve.
func (s *Search) dive(a *account) bool {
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

// searchFirstStage changes one integer of the incumbent's first stage, and with it those that the
// master's rows then force. It takes first the changes that the master's point leans to.
func (s *Search) searchFirstStage(a *account) bool {
	p := &s.primal
	if p.best == nil {
		return false
	}
	incumbent, leaning := gather(p.best, s.form.Master), s.point()
	var moves []int
	for j, first := range p.first {
		if first && s.integer(j) && !s.root[j].IsPoint() {
			moves = append(moves, j)
		}
	}
	slices.SortStableFunc(moves, func(i, j int) int {
		return cmpDescending(math.Abs(leaning[i]-incumbent[i]), math.Abs(leaning[j]-incumbent[j]))
	})
	ran, lastSuccess := false, int64(0)
	for before, tries := p.work, 0; len(moves) > 0 && (tries < 2 || p.work-max(before, lastSuccess) < s.boundingWork()/12) && s.ctx.Err() == nil; moves = moves[1:] {
		j, target := moves[0], gather(p.best, s.form.Master)
		if target[j] += math.Copysign(1, leaning[j]-target[j]); !s.root[j].Contains(target[j]) {
			target[j] = 2*p.best[s.form.Master[j]] - target[j]
		}
		if !s.roundWithin(s.root, target, j) || !s.isNew(target) {
			continue
		}
		start, value := slices.Clone(p.best), p.value
		for l, variable := range s.form.Master {
			start[variable] = target[l]
		}
		switch tries, ran = tries+1, true; {
		case s.master.Copies(j) == 0:
			s.polish(start)
		case s.passesSample(target, start):
			s.complete(target, start, s.windowEffort()/2, a.name)
		}
		if p.value < value-s.tolerance(value) {
			lastSuccess = p.work
		}
	}
	return ran
}

// passesSample solves a few of many independent blocks for another first stage, and reports
// whether their change from the incumbent, within its standard error, makes that the better one.
func (s *Search) passesSample(target, start []float64) bool {
	const samples = 6
	p, n := &s.primal, len(s.blocks)
	if len(p.chains) < n || n < 2*samples {
		return true
	}
	p.target = target
	plan, effort, gap := &plan{x: slices.Clone(start), fixed: slices.Clone(p.first)}, s.windowEffort()/2, s.windowGap()
	changes := make([]float64, samples)
	for i := range changes {
		k := (i*s.Partition.Blocks/samples + int(p.calls)) % s.Partition.Blocks
		found, work := s.roll(plan, p.chains[k], 0, effort, gap)
		if p.work += work; !found {
			return false
		}
		b := s.blocks[k]
		before, _ := b.checker.Check(gather(p.best, b.Variables))
		after, _ := b.checker.Check(gather(plan.x, b.Variables))
		changes[i] = float64(s.Partition.Blocks) * (after - before)
	}
	change, deviation := stat.MeanStdDev(changes, nil)
	for j, cost := range s.form.Cost {
		change += cost * (target[j] - p.best[s.form.Master[j]])
	}
	return change < deviation/math.Sqrt(samples)/2
}

// isNew reports whether the integers of a first stage have not been tried, and notes that they have now.
func (s *Search) isNew(target []float64) bool {
	hash := s.hashOf(target)
	known := s.primal.tried[hash]
	s.primal.tried[hash] = true
	return !known
}

// hashOf is a hash of the integers of a first stage.
func (s *Search) hashOf(x []float64) (hash uint64) {
	for j, value := range x {
		if s.primal.first[j] && s.integer(j) {
			hash = (hash ^ hash>>31 + uint64(int64(value)) + 1) * 0x9e3779b97f4a7c15
		}
	}
	return hash
}

// tryProposals tries the first stages of the blocks' own best columns, those with the most common integers first.
func (s *Search) tryProposals(a *account) (ran bool) {
	const most = 6
	p := &s.primal
	type proposal struct {
		target []float64
		votes  int
	}
	var proposals []proposal
	places, point := map[uint64]int{}, s.point()
	for _, b := range s.blocks {
		best, _ := b.best(b.multiplier)
		if best == nil || !slices.ContainsFunc(b.Links, func(j int) bool { return s.isShared(j) && s.integer(j) }) {
			continue
		}
		target := slices.Clone(point)
		for l, j := range b.Links {
			if target[j] = best.Z[l]; s.integer(j) {
				target[j] = math.Ceil(best.Z[l] - 1e-3)
			}
		}
		hash := s.hashOf(target)
		if _, known := places[hash]; !known {
			places[hash], proposals = len(proposals), append(proposals, proposal{target: target})
		}
		proposals[places[hash]].votes++
	}
	slices.SortStableFunc(proposals, func(x, y proposal) int { return y.votes - x.votes })
	for before, tries := p.work, 0; len(proposals) > 0 && tries < most && p.work-before < s.boundingWork()/8; proposals = proposals[1:] {
		if target := proposals[0].target; s.roundWithin(s.root, target, none) && s.isNew(target) {
			if tries, ran = tries+1, true; p.best == nil || s.passesSample(target, s.startFrom(target)) {
				s.complete(target, s.startFrom(target), s.windowEffort()/2, a.name)
			}
		}
	}
	return ran
}
