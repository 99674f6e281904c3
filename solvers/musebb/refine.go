package musebb

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// scenarioState is one scenario in the node in process. Its subproblem is to minimise f − multiplier·x.
type scenarioState struct {
	partition
	multiplier []float64
	// samples bound the relaxed subproblem from above, for any multiplier, as the cells do from below.
	samples []sample
	// solved lists the regions relaxed under the present multiplier.
	solved []*region
	// coarse says that the lowest cell is worth splitting.
	coarse  bool
	hull    box
	scratch []float64
}

// sample is a solution of a cell's relaxation.
type sample struct {
	region *region
	point  []float64
	// value is the relaxed objective there, without the multiplier's term.
	value  float64
	advice bounder.Advice
	// excess is the part of the relaxation's gap that is due to each first-stage variable.
	excess []float64
}

func (s *sample) tilted(multiplier []float64) float64 { return s.value - dot(multiplier, s.point) }

// dot is the scalar product of a with the start of b.
func dot(a, b []float64) (sum float64) {
	for j, v := range a {
		sum += v * b[j]
	}
	return sum
}

// best is the sample with the least value in the subproblem, and that value. It may be nil.
func (sc *scenarioState) best() (*sample, float64) {
	var best *sample
	least := infinity
	for i := range sc.samples {
		if value := sc.samples[i].tilted(sc.multiplier); value < least {
			best, least = &sc.samples[i], value
		}
	}
	return best, least
}

// forget drops the samples that meet a condition, and keeps their memory for later ones.
func (sc *scenarioState) forget(drop func(*sample) bool) {
	for i := len(sc.samples) - 1; i >= 0; i-- {
		if last := len(sc.samples) - 1; drop(&sc.samples[i]) {
			sc.samples[i], sc.samples[last] = sc.samples[last], sc.samples[i]
			sc.samples = sc.samples[:last]
		}
	}
}

// boundScenario solves the subproblem of scenario k over its partition, and splits up to the
// given number of cells. It relaxes only a cell whose closed-form bound is the least, and is not
// yet borne out by a sample. It reports whether any cell is left.
func (p *projectedSearch) boundScenario(worker, k, splits int) bool {
	sc := &p.states[k]
	sc.solved = sc.solved[:0]
	for p.ctx.Err() == nil {
		c, lower := sc.lowest(sc.multiplier)
		if lower >= p.cutoffs[k] {
			return false
		}
		best, upper := sc.best()
		if lower < upper-p.precision && !slices.Contains(sc.solved, sc.cells[c].region) {
			p.relaxCell(worker, k, c, upper)
			continue
		}
		if sc.coarse = best != nil && p.worthSplitting(best); !sc.coarse || splits == 0 {
			break
		}
		splits--
		sc.split(best.region, best.advice)
	}
	return true
}

// relaxCell renews what is known about cell c. A bound of enough would show that another cell is the lowest.
func (p *projectedSearch) relaxCell(worker, k, c int, enough float64) {
	sc, compiled, dimension := &p.states[k], &p.scenarios[k], len(p.first)
	cell, axes := &sc.cells[c], sc.axesOf(c, dimension)
	sc.solved = append(sc.solved, cell.region)
	b := compiled.load(worker)
	defer func(before int64) { p.upper.bounding.Add(b.Work() - before + 1) }(b.Work())
	open := cell.region.confine(b)
	for j := range axes {
		open = open && b.Restrict(j, axes[j].reach)
	}
	b.Aim(sc.multiplier, p.cutoffs[k])
	bound, outcome := infinity, relax.Closed
	if open && b.Propagate() {
		compiled.relaxations++
		bound, outcome = b.Relax(p.ctx, enough, p.precision)
	}
	if outcome == relax.Closed {
		gone := cell.region
		sc.forget(func(s *sample) bool { return s.region == gone })
		sc.remove(c, dimension)
		return
	}
	for j := range axes {
		axes[j].reach = b.Box()[j]
	}
	if old := sc.bound(c, sc.multiplier); bound >= old-p.precision {
		cell.constant = b.Minorant(bound, sc.scratch)
		for j := range axes {
			axes[j].slope = sc.scratch[j]
		}
	} else {
		bound = old
	}
	if outcome == relax.Solved && bound < enough {
		sc.addSample(b, cell.region, max(bound, -1e100), compiled.Variables(), p.precision)
	}
}

func (sc *scenarioState) addSample(b *bounder.Bounder, r *region, bound float64, variables int, precision float64) {
	sc.samples = slices.Grow(sc.samples, 1)[:len(sc.samples)+1]
	s := &sc.samples[len(sc.samples)-1]
	s.region, s.point = r, reuse.Copy(s.point, b.Point()[:variables])
	s.value, s.excess = bound+dot(sc.multiplier, s.point), reuse.Zeroed(s.excess, len(sc.multiplier))
	s.advice = b.Advise(s.excess, precision)
}

// worthSplitting reports whether a sample's cell owes enough of the gap to its own variables.
// What it owes to the first stage is left to the outer tree. The last rule splits what no price
// points at once it is much wider than the first stage, so the partitions become exhaustive.
func (p *projectedSearch) worthSplitting(s *sample) bool {
	const lag = 16
	a, shared := s.advice, 0.0
	for _, excess := range s.excess {
		shared = max(shared, excess)
	}
	switch {
	case a.Column == lift.None || a.Exact:
		return false
	case a.Discrete:
		return true
	}
	return a.Excess > 2*p.precision && a.Excess > shared/2 || a.Width > lag*p.width
}

// split replaces the cell of a region by two that inherit its bound.
func (sc *scenarioState) split(r *region, advice bounder.Advice) {
	c := slices.IndexFunc(sc.cells, func(c cell) bool { return c.region == r })
	sc.forget(func(s *sample) bool { return s.region == r })
	if c == none {
		return
	}
	sc.duplicate(c, len(sc.multiplier))
	column := int(advice.Column)
	children := &[2]region{
		{r, column, interval.Interval{Lo: -infinity, Hi: advice.Split.Left}},
		{r, column, interval.Interval{Lo: advice.Split.Right, Hi: infinity}},
	}
	sc.cells[c].region, sc.cells[len(sc.cells)-1].region = &children[0], &children[1]
}
