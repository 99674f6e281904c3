package engine

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// Descent is a local optimum. Its slices are valid until the Bounder's next call.
type Descent struct {
	// X is a feasible point of the model, and Value its objective.
	X     []float64
	Value float64
	// Rates are the derivatives of the value by the fixed variables. They are nil if the solve has not converged.
	Rates []float64
}

// Descend rounds the integers of start, and minimises the model's own objective locally over the
// other variables of the box, which it changes. It fails if that gives no feasible point.
func (b *Bounder) Descend(ctx context.Context, start []float64) (Descent, bool) {
	const maxIterations = 40
	s := b.solver
	for j := range b.lower {
		b.lower[j], b.upper[j] = s.domain.Box[j].Lo, s.domain.Box[j].Hi
	}
	if !b.Propagate() {
		return Descent{}, false
	}
	for j := range b.lower {
		if b.point[j] = s.domain.Box[j].Clamp(start[j]); !s.problem.Integer[j] {
			continue
		}
		b.point[j] = math.Round(b.point[j])
		if b.lower[j], b.upper[j] = b.point[j], b.point[j]; !b.Restrict(j, interval.Point(b.point[j])) || !b.Propagate() {
			return Descent{}, false
		}
	}
	result := s.primal.Local.Solve(ctx, local.Request{
		Lower: b.lower, Upper: b.upper, Start: b.point[:len(b.lower)], MaxIterations: maxIterations,
		Tolerance: (s.config.FeasibilityTolerance - s.config.Slack) / 10,
	})
	s.primal.Work += result.Work
	descent := Descent{X: s.postsolver.Expand(result.X)}
	value, feasible := s.checker.Feasible(descent.X, s.config.FeasibilityTolerance)
	if descent.Value = s.original.Sense() * value; result.Status == local.Converged {
		descent.Rates = result.BoundDuals
	}
	return descent, feasible
}
