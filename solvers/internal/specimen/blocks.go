package specimen

import (
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
)

// repeat draws several blocks of one shape. Each gets the same random numbers, and a datum of its own.
func (d *drawer) repeat(count int, block func(datum float64)) {
	outer, seed := d.random, d.random.Uint64()
	for range count {
		d.random = rand.New(rand.NewPCG(seed, 3))
		block(0.5 + float64(outer.IntN(9))/8)
	}
	d.random = outer
}

// drawBlock adds some variables with rows on them and the links, and gives those variables and their cost.
func (d *drawer) drawBlock(links []expr.ID, datum float64) (own []expr.ID, cost expr.ID) {
	own = d.newVariables(d.between(2, 4), 0.25, 0)
	all := append(append([]expr.ID{}, own...), links...)
	for _, link := range links {
		body := d.Add(d.Scale(datum*d.weight(), link), d.polynomialIn(own, 2, 2), d.Scale(oneOf(d, 0, datum), d.Mul(link, oneOf(d, own...))))
		d.constrain(body)
	}
	d.atMost(d.polynomialIn(own, 3, 2), 0)
	wave := d.Apply(oneOf(d, expr.OpSin, expr.OpAbs, expr.OpTanh), d.Scale(datum, d.polynomialIn(all, 2, 1)))
	return own, d.Add(d.Scale(datum, d.polynomialIn(own, 3, 2)), d.polynomialIn(all, 2, 2), d.Scale(d.weight(), wave))
}

// drawScenarios has blocks that share a first stage, and at times a budget. The objective is their sum, or adds their worst.
func (d *drawer) drawScenarios() {
	first := d.newVariables(d.between(1, 3), 0.3, 0)
	if d.chance(0.4) {
		first = nil
		for range d.between(2, 5) {
			first = append(first, d.newVariable(0, 1, true))
		}
	}
	costs := []expr.ID{d.polynomialIn(first, 3, 1)}
	var uses []expr.ID
	d.repeat(d.between(3, 10), func(datum float64) {
		own, cost := d.drawBlock(first, datum)
		costs, uses = append(costs, cost), append(uses, own[0])
	})
	if d.chance(0.4) {
		d.constrain(d.Add(uses...))
	}
	if d.chance(0.2) {
		worst := d.plantedAt(1e4, -infinity, infinity, false)
		for _, cost := range costs[1:] {
			d.atMost(d.Sub(cost, worst), 0)
		}
		costs = append(costs, worst)
	}
	d.Minimize(d.Add(costs...))
}

// drawChain has blocks that each hand one variable on to the next.
func (d *drawer) drawChain() {
	state := d.newVariables(1, 0, 0)
	var costs []expr.ID
	d.repeat(d.between(4, 12), func(datum float64) {
		own, cost := d.drawBlock(state, datum)
		costs, state = append(costs, cost), own[:1]
	})
	d.Minimize(d.Add(costs...))
}
