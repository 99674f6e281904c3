package musebb

import (
	"math"
	"math/bits"

	"github.com/sunder-solver/sunder/expr/interval"
)

// setMultipliers makes values, less their mean, the scenarios' multipliers on variable j.
// They are rounded to a grid on which their sum is exactly zero, as weak duality needs.
func (p *projectedSearch) setMultipliers(j int, values []float64) {
	var mean, largest float64
	for _, v := range values {
		mean, largest = mean+v/float64(len(values)), max(largest, math.Abs(v))
	}
	if !(largest < 1e100) {
		return
	}
	_, exponent := math.Frexp(max(largest, 1e-100))
	grid := math.Ldexp(1, exponent+bits.Len(uint(len(values)))-50)
	var sum float64
	for k, v := range values[1:] {
		v = grid * math.Round((v-mean)/grid)
		p.states[k+1].multiplier[j] = v
		sum += v
	}
	p.states[0].multiplier[j] = -sum
}

// multipliers is a copy of all multipliers, variable by variable.
func (p *projectedSearch) multipliers(into []float64) []float64 {
	into = into[:0]
	for j := range p.first {
		for k := range p.states {
			into = append(into, p.states[k].multiplier[j])
		}
	}
	return into
}

func (p *projectedSearch) restoreMultipliers(saved []float64) {
	for i, v := range saved {
		p.states[i%len(p.states)].multiplier[i/len(p.states)] = v
	}
}

// dualBound is the Lagrangian bound for the present multipliers. The node's own may be better.
func (p *projectedSearch) dualBound() float64 { return p.scenarioCutoffs(p.bounds, p.cutoffs) }

// tryMultipliers solves the subproblems for the multipliers that change sets, and goes back to
// the old ones unless the bound has risen. It reports the gain, and whether the node is still open.
func (p *projectedSearch) tryMultipliers(change func()) (gain float64, open bool) {
	before := p.dualBound()
	p.centre = p.multipliers(p.centre)
	if change(); !p.updateBound() || !p.boundScenarios() {
		return 0, false
	}
	if gain = p.dualBound() - before; gain > 0 {
		return gain, true
	}
	p.restoreMultipliers(p.centre)
	return 0, p.updateBound()
}

// adoptDuals tries the gradients of the scenarios' values at the latest feasible point as the
// multipliers. At a smooth optimum they are the optimal ones (the paper's Section 5.3).
func (p *projectedSearch) adoptDuals() bool {
	if !p.dualised {
		return true
	}
	_, open := p.tryMultipliers(func() {
		for j := range p.first {
			for k, gradient := range p.upper.gradients {
				if p.slopes[k] = p.states[k].multiplier[j]; j < len(gradient) {
					p.slopes[k] = gradient[j]
				}
			}
			p.setMultipliers(j, p.slopes)
		}
	})
	return open
}

// alignMultipliers is a step of dual ascent in closed form. Variable by variable, it moves each
// multiplier to the slope of its scenario's bound. The sum of these slopes is that of the node's
// bound, which narrows the first stage, and what is left of them after their mean are the new multipliers.
func (p *projectedSearch) alignMultipliers() bool {
	if !p.dualised || p.bound == -infinity {
		return true
	}
	for j, side := range p.first {
		if side.IsPoint() || !side.IsBounded() {
			continue
		}
		before := p.dualBound()
		constant, slope := p.affineBound(j)
		if p.ctx.Err() != nil {
			return true
		}
		if !(constant > -infinity) {
			continue
		}
		if interval.AddDown(constant, slope.Mul(side).Lo) >= before {
			p.setMultipliers(j, p.slopes)
		}
		below := interval.Interval{Lo: -infinity, Hi: interval.SubUp(p.monitor.Cutoff(), constant)}
		if p.first[j] = side.Intersect(below.Div(slope)); p.integer(j) {
			p.first[j] = interval.Interval{Lo: math.Ceil(p.first[j].Lo), Hi: math.Floor(p.first[j].Hi)}
		}
		if p.first[j].IsEmpty() || !p.updateBound() {
			return false
		}
	}
	return true
}

// affineBound gives constant + slope·x_j, which the objective is not below in the node, and leaves
// each scenario's part of the slope in p.slopes.
func (p *projectedSearch) affineBound(j int) (constant float64, slope interval.Interval) {
	constants := make([]float64, len(p.states))
	p.inParallel(func(_, k int) bool {
		sc := &p.states[k]
		copy(sc.scratch, sc.multiplier)
		if secant := sc.secant(j, p.first[j], sc.multiplier); math.Abs(secant) < 1e100 {
			sc.scratch[j] += secant
		}
		p.slopes[k] = sc.scratch[j]
		_, constants[k] = sc.lowest(sc.scratch)
		return true
	})
	for k := range p.states {
		constant, slope = interval.AddDown(constant, constants[k]), slope.Shift(p.slopes[k])
	}
	return constant, slope
}
