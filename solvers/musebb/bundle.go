package musebb

import (
	"math"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// bundle is the work space of a proximal bundle method (Kiwiel 1990) on the Lagrangian dual,
// whose cutting planes are the scenarios' samples. With x_s and f_s a convex combination of the
// samples of scenario s, and x̄ the mean of the x_s, a step of size t solves
//
//	minimise Σ_s f_s − λ_s·x_s + t/2·‖x_s − x̄‖²  and sets  λ_s ← λ_s − t·(x_s − x̄).
//
// With one sample each, that is a subgradient step. The norm is relative to the node's box.
type bundle struct {
	centre []float64 // the multipliers before a step
	// metric weighs each variable, and is 0 for a fixed one.
	metric, mean []float64
	points       [][]float64 // by scenario: x_s
}

// bundleSteps improves the multipliers for as long as that pays.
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
	for steps, misses := 0, 0; steps < maxSteps && misses < maxMisses && p.startBundle(); steps++ {
		worthwhile := worth * p.gap(p.bound)
		if size == 0 { // Polyak's step
			size = aim * p.gap(p.bound) / max(p.disagreement(), 1e-3*float64(len(p.states)))
		}
		promise := p.solveBundle(size)
		if !(promise > worthwhile) {
			break
		}
		gain, open := p.tryMultipliers(func() { p.stepMultipliers(size) })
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

// startBundle starts from each scenario's best sample. It fails if one has none.
func (p *projectedSearch) startBundle() bool {
	b := &p.bundle
	b.metric = reuse.Zeroed(b.metric, len(p.first))
	if b.points == nil {
		b.points = make([][]float64, len(p.states))
	}
	for k := range p.states {
		sc := &p.states[k]
		best, _ := sc.best()
		if best == nil {
			return false
		}
		for i := range sc.samples {
			sc.samples[i].weight = 0
		}
		best.weight, b.points[k] = 1, reuse.Copy(b.points[k], best.point[:len(p.first)])
	}
	b.mean = p.mean(b.points)
	for j, side := range p.first {
		if width := min(side.Width(), 10*(1+math.Abs(b.mean[j]))); width > 1e-9*math.Abs(b.mean[j])+1e-12 {
			b.metric[j] = 1 / (width * width)
		}
	}
	return p.ctx.Err() == nil
}

// disagreement is Σ_s ‖x_s − x̄‖².
func (p *projectedSearch) disagreement() (sum float64) {
	b := &p.bundle
	for _, x := range b.points {
		for j, mean := range b.mean {
			sum += b.metric[j] * (x[j] - mean) * (x[j] - mean)
		}
	}
	return sum
}

// solveBundle solves the step's problem roughly, by turns in x̄ and in the scenarios' weights.
// It gives the gain that the samples promise.
func (p *projectedSearch) solveBundle(size float64) (promise float64) {
	const sweeps = 12
	b := &p.bundle
	for sweep, moved := 0, true; sweep < sweeps && moved; sweep++ {
		moved = false
		for k := range p.states {
			moved = b.shiftWeight(&p.states[k], b.points[k], size) || moved
		}
		b.mean = p.mean(b.points)
	}
	for k := range p.states {
		sc := &p.states[k]
		_, now := sc.best()
		b.next(sc, b.points[k], size)
		then := infinity
		for i := range sc.samples {
			then = min(then, sc.samples[i].tilted(sc.scratch))
		}
		promise += then - now
	}
	return promise
}

// next puts the multiplier that x asks for in the scenario's scratch.
func (b *bundle) next(sc *scenarioState, x []float64, size float64) {
	for j, multiplier := range sc.multiplier {
		sc.scratch[j] = multiplier - size*b.metric[j]*(x[j]-b.mean[j])
	}
}

// shiftWeight moves weight from the worst sample in use to the best (a pairwise Frank–Wolfe
// step), and reports whether it did.
func (b *bundle) shiftWeight(sc *scenarioState, x []float64, size float64) bool {
	if len(sc.samples) < 2 {
		return false
	}
	b.next(sc, x, size)
	var from, to *sample
	least, most := infinity, -infinity
	for i := range sc.samples {
		s := &sc.samples[i]
		value := s.tilted(sc.scratch)
		if value < least {
			to, least = s, value
		}
		if value > most && s.weight > 0 {
			from, most = s, value
		}
	}
	if !(most > least) {
		return false
	}
	var curvature float64
	for j, metric := range b.metric {
		curvature += size * metric * (to.point[j] - from.point[j]) * (to.point[j] - from.point[j])
	}
	amount := min(from.weight, (most-least)/curvature)
	from.weight, to.weight = from.weight-amount, to.weight+amount
	for j := range x {
		x[j] += amount * (to.point[j] - from.point[j])
	}
	return amount > 1e-3
}

func (p *projectedSearch) stepMultipliers(size float64) {
	b := &p.bundle
	for k := range p.states {
		b.next(&p.states[k], b.points[k], size)
	}
	for j := range p.first {
		for k := range p.states {
			p.slopes[k] = p.states[k].scratch[j]
		}
		p.setMultipliers(j, p.slopes)
	}
}
