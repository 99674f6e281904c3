package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// prices are a direction (1, μ) or (0, μ) of the paper. As in package lp, the duals are −μ.
type prices struct {
	// objective is 1 or 0.
	objective float64
	duals     []float64
}

// reducedCost is (objective, μ)ᵀA_k. What is only the noise of a cancellation becomes zero,
// since on a variable without bounds it would make the sub-problem unbounded.
func (b *block) reducedCost(p prices) []float64 {
	cost, mass := make([]float64, len(b.cost)), make([]float64, len(b.cost))
	for j, c := range b.cost {
		cost[j], mass[j] = p.objective*c, p.objective*math.Abs(c)
	}
	for _, u := range b.uses {
		for k, j := range u.Index {
			term := p.duals[u.link] * u.Coef[k]
			cost[j], mass[j] = cost[j]-term, mass[j]+math.Abs(term)
		}
	}
	for j, c := range cost {
		if math.Abs(c) <= 1e-10*mass[j]+1e-12 {
			cost[j] = 0
		}
	}
	return cost
}

// lagrangian is a round of pricing: for each block a valid inequality cost·x ≥ least in its cell.
type lagrangian struct {
	prices
	costs [][]float64
	least []float64
	// cutShort marks the blocks whose sub-problems ran into the work limit.
	cutShort []bool
	// bound is at most L(μ) of (24) over the selection. For prices without the objective, it is ±Inf.
	bound float64
}

// solveSubproblems prices all blocks globally, each to within an absolute gap.
func (d *Decomposition) solveSubproblems(in selection, p prices, gap float64) *lagrangian {
	n := len(d.blocks)
	l := &lagrangian{prices: p, costs: make([][]float64, n), least: make([]float64, n), cutShort: make([]bool, n)}
	d.inParallel(func(k int, b *block) {
		l.costs[k] = b.reducedCost(p)
		l.least[k], l.cutShort[k] = b.solveSubproblem(d.ctx, in.cells[k], l.costs[k], gap)
		in.cells[k].empty = in.cells[k].empty || l.least[k] == infinity
	})
	l.bound = d.proveBound(in, l)
	return l
}

// proveBound adds up the blocks' inequalities and the global rows times their duals, with all rounding accounted for.
func (d *Decomposition) proveBound(in selection, l *lagrangian) float64 {
	if slices.Contains(l.least, infinity) {
		return infinity
	}
	problem := lp.Problem{Cost: d.form.Cost, Box: in.box, Rows: slices.Clone(d.global)}
	solution := lp.Solution{X: make([]float64, len(in.box)), Duals: slices.Clone(l.duals)}
	for k, b := range d.blocks {
		row := b.toForm(atLeast(l.costs[k], l.least[k]))
		problem.Rows, solution.Duals = append(problem.Rows, &row), append(solution.Duals, 1)
	}
	var prover lp.Prover
	switch {
	case l.objective != 0:
		return interval.AddDown(d.form.Offset, prover.Bound(&problem, &solution))
	case prover.Refutes(&problem, &solution):
		return infinity
	}
	return -infinity
}

// keepCuts adds the round's inequalities to the cells that it has priced.
func (l *lagrangian) keepCuts(in selection) {
	for k, c := range in.cells {
		c.addCut(l.costs[k], l.least[k])
	}
}

// reducedCostOf is Σ δ_k: the change in the inner LP's value that the best columns promise at its duals.
func (d *Decomposition) reducedCostOf(s *innerSolution) (total float64) {
	for k, b := range d.blocks {
		cost := b.reducedCost(prices{1, s.duals})
		_, least := b.cheapest(s.cells[k], cost)
		total += min(least-floats.Dot(cost, gather(s.x, b.variables)), 0)
	}
	return total
}
