package decompose

import (
	"math"
	"slices"
)

// initIA is Algorithm 1: the first columns, from a subgradient method for the dual function (24).
func (g *generator) initIA() {
	duals, step := make([]float64, len(g.global)), 1.0
	latest := g.findColumns(duals)
	values := []float64{latest.bound}
	for p := 1; p <= g.settings.SubgradientSteps && g.hasColumns() && g.proceeds(); p++ {
		duals = g.subgradientStep(latest, step)
		latest = g.price(prices{1, duals}, g.roughGap(latest.bound))
		values = append(values, latest.bound)
		step *= stepFactor(values)
	}
}

// stepFactor is rule (25), for the values of the dual function so far.
func stepFactor(values []float64) float64 {
	switch p := len(values) - 1; {
	case values[p] < values[p-1] || values[p] == -infinity:
		return 0.5
	case p >= 2 && values[p] > values[p-1] && values[p-1] > values[p-2]:
		return 2
	}
	return 1
}

// subgradientStep is μ + α·(Ay − b), kept to the signs that the rows allow and within the penalty.
func (g *generator) subgradientStep(from *lagrangian, step float64) []float64 {
	y, duals := g.minimiser(from), slices.Clone(from.duals)
	for i, row := range g.global {
		activity := row.Activity(y)
		raised, lowered := duals[i]+step*(row.Lower-activity), duals[i]+step*(row.Upper-activity)
		duals[i] = min(max(raised, 0), g.penalty) + max(min(lowered, 0), -g.penalty)
	}
	return duals
}

// minimiser is the best known point for the Lagrangian: the blocks' best columns, and explicit variables at their bounds.
func (g *generator) minimiser(l *lagrangian) []float64 {
	y, reduced := make([]float64, len(g.box)), slices.Clone(g.form.Cost)
	for i, row := range g.global {
		for k, j := range row.Index {
			reduced[j] -= l.duals[i] * row.Coef[k]
		}
	}
	for _, j := range g.explicit {
		if y[j] = g.box[j].Clamp(math.Copysign(infinity, -reduced[j])); reduced[j] == 0 || math.IsInf(y[j], 0) {
			y[j] = g.box[j].Clamp(0)
		}
	}
	for k, b := range g.blocks {
		if best, _ := b.cheapest(b.root, l.costs[k]); best != nil {
			b.place(best.x, y)
		}
	}
	return y
}
