package proof

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

const (
	// noise is the share of its terms below which an entry of the ray's row counts as cancelled.
	noise = 1e-9
	// iterationsPerRow limits an LP that would cost more than the search that it is to save.
	iterationsPerRow = 5
)

// farkas solves the relaxation. The rows and bounds that a Farkas ray weighs are the conflict.
func (p *propagator) farkas(ctx context.Context) (conflict reason, found bool) {
	problem, origins := p.relaxation()
	basis := lp.SlackBasis(&problem)
	solution := new(simplex.Solver).Solve(ctx, &problem, &basis, lp.Limits{Iterations: 1000 + iterationsPerRow*len(origins), Cutoff: math.Inf(1)})
	if solution.Status != lp.Infeasible {
		return reason{}, false
	}
	sum, mass := make([]float64, len(p.box)), make([]float64, len(p.box))
	for k, weight := range solution.Duals {
		if weight == 0 {
			continue
		}
		why := origins[k]
		conflict.rows, conflict.bounds = append(conflict.rows, why.rows...), append(conflict.bounds, why.bounds...)
		for e, j := range problem.Rows[k].Index {
			sum[j] += weight * problem.Rows[k].Coef[e]
			mass[j] += math.Abs(weight * problem.Rows[k].Coef[e])
		}
	}
	// The weighted sum of the rows must be at least some value, and is less even where it is greatest.
	for j, coef := range sum {
		if math.Abs(coef) > noise*mass[j] {
			conflict.bounds = append(conflict.bounds, p.latest[j][leastEnd(-coef)])
		}
	}
	return conflict, true
}

// relaxation has the propagated box, the linear parts of the rows with each rest free within its range,
// and the ranges of the linear operands. It gives the reason for each of its rows.
func (p *propagator) relaxation() (problem lp.Problem, origins []reason) {
	g := &p.model.Graph
	problem = lp.Problem{Cost: make([]float64, len(p.box)), Box: p.box}
	for i := range p.rows {
		r := &p.rows[i]
		if sides := r.sides.Add(p.restRange(r).Neg()); len(r.index) > 0 && !sides.IsEmpty() {
			problem.Rows = append(problem.Rows, &lp.Row{Index: r.index, Coef: r.coef, Lower: sides.Lo, Upper: sides.Hi})
			origins = append(origins, p.restReason(int32(i)))
		}
		for _, operand := range r.operands {
			sides, coefs := operand.span.Shift(-g.Param(operand.node)), map[int32]float64{}
			for k, arg := range g.Args(operand.node) {
				coefs[int32(g.VarIndex(arg))] += g.Coefs(operand.node)[k]
			}
			row := &lp.Row{Index: slices.Sorted(maps.Keys(coefs)), Lower: sides.Lo, Upper: sides.Hi}
			for _, j := range row.Index {
				row.Coef = append(row.Coef, coefs[j])
			}
			problem.Rows, origins = append(problem.Rows, row), append(origins, operand.reason)
		}
	}
	return problem, origins
}
