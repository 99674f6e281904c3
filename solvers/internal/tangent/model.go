package tangent

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

// ModelBound bounds a model as a minimisation, by the estimators at a point and the duals of its constraints.
// It gives −Inf for a model with conditionals or with conditions other than its constraints.
func ModelBound(ctx context.Context, model *expr.Model, x, duals []float64) float64 {
	standard := presolve.Simplified(model)
	if standard == nil {
		return -infinity
	}
	exposed, origins := convex.Expose(ctx, standard)
	p := lift.BuildPlain(exposed)
	d := domain.NewNetwork(p).NewDomain(effort.NewMeter())
	if !d.PropagateAll() { // x is feasible only within the tolerance
		return -infinity
	}
	proof := NewProof(p.Cost, d.Box)
	for k, i := range origins {
		proof.Add(&p.Rows[p.FirstConstraint+k], duals[i])
	}
	lifted := make([]float64, len(p.Box))
	copy(lifted, x)
	p.Complete(lifted)
	return interval.AddDown(proof.Bound(p, lifted), p.Offset)
}
