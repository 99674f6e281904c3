package musebb

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/bundle"
)

// newMaster is the master problem of the Lagrangian dual, in which every scenario has a copy of the whole first stage.
func newMaster(scenarios, dimension int) *bundle.Master {
	links := make([]int, dimension)
	for j := range links {
		links[j] = j
	}
	return bundle.New(make([]float64, dimension), nil, slices.Repeat([][]int{links}, scenarios), func(work func(k int)) {
		for k := range scenarios {
			work(k)
		}
	})
}

// bundleSteps improves the multipliers by a proximal bundle method, whose columns are the
// scenarios' samples, for as long as that pays.
func (p *projectedSearch) bundleSteps() bool {
	const (
		maxSteps, maxMisses = 10, 2
		// Shares of the node's gap: the gain that the first step aims at, and the least that is worth a step.
		aim, worth = 0.7, 0.12
	)
	if !p.dualised || p.bound == -infinity {
		return true
	}
	size := 0.0
	for steps, misses := 0, 0; steps < maxSteps && misses < maxMisses; steps++ {
		request, value, ok := p.masterProblem()
		if !ok {
			break
		}
		worthwhile := worth * p.gap(p.bound)
		if size == 0 { // Polyak's step
			size = aim * p.gap(p.bound) / max(p.disagreement(), 1e-3*float64(len(p.states)))
		}
		request.Size, request.Precision = size, worthwhile/4
		step, ok := p.master.Solve(p.ctx, request)
		promise := step.Value - value
		if !ok || !(promise > worthwhile) {
			break
		}
		gain, open := p.tryMultipliers(func() { p.takeMultipliers(step.Copies) })
		if !open {
			return false
		}
		switch {
		case gain > promise/2:
			size *= 2
		case gain < worthwhile:
			misses++
		}
	}
	return true
}

// masterProblem also gives the value of the samples at the present multipliers. It fails if a scenario has none.
func (p *projectedSearch) masterProblem() (r bundle.Request, value float64, ok bool) {
	r = bundle.Request{Box: p.first, Columns: p.columns, Centre: &bundle.Multipliers{Copies: make([][]float64, len(p.states))}}
	for k := range p.states {
		sc := &p.states[k]
		best, least := sc.best()
		if best == nil {
			return r, 0, false
		}
		r.Columns[k], r.Centre.Copies[k], value = r.Columns[k][:0], sc.multiplier, value+least
		for i := range sc.samples {
			r.Columns[k] = append(r.Columns[k], bundle.Column{Z: sc.samples[i].point[:len(p.first)], Value: sc.samples[i].value})
		}
	}
	return r, value, true
}

// disagreement is Σ_s ‖x_s − x̄‖² for the scenarios' best samples x_s and their mean, relative to the node's box.
func (p *projectedSearch) disagreement() (sum float64) {
	points := p.solutions()
	for j, mean := range p.mean(points) {
		if width := min(p.first[j].Width(), 1e3*(1+math.Abs(mean))); width > 1e-9*math.Abs(mean)+1e-12 {
			for _, x := range points {
				sum += (x[j] - mean) * (x[j] - mean) / (width * width)
			}
		}
	}
	return sum
}

func (p *projectedSearch) takeMultipliers(copies [][]float64) {
	for j := range p.first {
		for k := range p.states {
			p.slopes[k] = copies[k][j]
		}
		p.setMultipliers(j, p.slopes)
	}
}
