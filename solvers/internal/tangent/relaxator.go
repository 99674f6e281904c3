package tangent

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

var infinity = math.Inf(1)

// relaxator solves the continuous relaxation of a convex problem by the interior-point method, before the first LP.
type relaxator struct {
	plugin.Tools
	pending bool
}

// NewRelaxator returns the technique.
func NewRelaxator(t plugin.Tools) plugin.Relaxator { return &relaxator{Tools: t} }

// Start leaves to the simplex method what that does as quickly: problems that are nearly linear, and small ones that need its basis anyway.
func (r *relaxator) Start(n plugin.Node) {
	const integersPerTerm = 50
	closes := len(r.NLP.Integers) == 0 && len(r.Plan.Structures) == 0
	r.pending = r.Convex() && integersPerTerm*len(r.Problem.Terms) > len(r.NLP.Integers) && (r.IsLarge() || closes && !n.Goal().Light)
}

func (r *relaxator) Pending() bool { return r.pending }

func (r *relaxator) Due(plugin.Node) bool { return r.pending }

func (r *relaxator) Solve(n plugin.Node) (float64, []float64) {
	r.pending = false
	const work, workPerNonzero, workPerNonzeroWithIntegers = 150_000, 200, 10
	limit := work + workPerNonzero*r.Nonzeros
	if len(r.NLP.Integers) > 0 {
		limit = workPerNonzeroWithIntegers * r.Nonzeros
	}
	solution := r.NLP.Relax(nil, limit)
	defer r.Domain.Undo(r.Domain.Mark())
	if !r.Domain.Propagate() { // the new cutoff may bound the variables that are free
		return infinity, nil
	}
	proof := NewProof(r.Objective.Cost, r.Domain.Box)
	for i := r.Problem.FirstConstraint; i < len(r.Problem.Rows); i++ {
		proof.Add(&r.Problem.Rows[i], solution.Duals[r.ConstraintOf(i)])
	}
	for k, row := range n.Goal().Rows {
		proof.Add(row, solution.Duals[len(r.Reduction.Model.Constraints)+k])
	}
	r.Meter.Add(r.Nonzeros / 10)
	bound := interval.AddDown(proof.Bound(r.Problem, r.Lift(solution.X)), r.Objective.Offset)
	n.RaiseBound(bound)
	return bound, nil
}
