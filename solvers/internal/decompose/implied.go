package decompose

import (
	"context"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// A cell remembers this many of its sub-problems' results, and a bound draws on twice as many.
const maxProven = 16

// remember keeps the result cost·x ≥ bound of a sub-problem.
func (c *cell) remember(cost []float64, bound float64) {
	if row, usable := inequality(cost, bound); usable {
		c.proven = append(c.proven[max(len(c.proven)-maxProven+1, 0):], &row)
	}
}

// impliedBound is the bound on a cost that follows from earlier sub-problems in the cell and its
// ancestors. A column that was best for some costs is best for all between them, so near the
// end of column generation most blocks need no more than this small LP.
func (b *block) impliedBound(ctx context.Context, in *cell, cost []float64) float64 {
	problem := lp.Problem{Cost: cost, Box: b.box}
	for c := in; c != nil && len(problem.Rows) <= maxProven; c = c.parent {
		problem.Rows = append(problem.Rows, c.proven...)
	}
	if len(problem.Rows) == 0 {
		return -infinity
	}
	for _, wall := range in.allWalls() {
		problem.Rows = append(problem.Rows, &wall)
	}
	basis := lp.SlackBasis(&problem)
	solution := b.simplex.Solve(ctx, &problem, &basis, lp.Limits{Cutoff: infinity})
	b.work += solution.Work
	if solution.Status != lp.Optimal {
		return -infinity
	}
	return new(lp.Prover).Bound(&problem, &solution)
}
