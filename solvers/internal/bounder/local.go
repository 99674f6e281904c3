package bounder

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// LocalOptimum is a local optimum. Its slices are valid until the Bounder's next call.
type LocalOptimum struct {
	// X is a feasible point of the model, and Value its objective.
	X     []float64
	Value float64
	// Rates are the derivatives of the value by the fixed variables. They are nil if the solve has not converged.
	Rates []float64
}

// SolveLocally rounds the integers of start, and minimises the model's own objective locally over the
// other variables of the box, which it changes. It fails if that gives no feasible point.
func (b *Bounder) SolveLocally(ctx context.Context, start []float64) (LocalOptimum, bool) {
	const maxIterations = 40
	s := b.tools
	for j := range b.lower {
		b.lower[j], b.upper[j] = s.Domain.Box[j].Lo, s.Domain.Box[j].Hi
	}
	if !b.Propagate() {
		return LocalOptimum{}, false
	}
	for j := range b.lower {
		if b.point[j] = s.Domain.Box[j].Clamp(start[j]); !s.Problem.Integer[j] {
			continue
		}
		b.point[j] = math.Round(b.point[j])
		if b.lower[j], b.upper[j] = b.point[j], b.point[j]; !b.Restrict(j, interval.Point(b.point[j])) || !b.Propagate() {
			return LocalOptimum{}, false
		}
	}
	result := s.NLP.Local.Solve(ctx, local.Request{
		Lower: b.lower, Upper: b.upper, Start: b.point[:len(b.lower)], MaxIterations: maxIterations,
		Tolerance: s.Tolerance() / 10,
	})
	s.Meter.Add(result.Work)
	found := LocalOptimum{X: b.postsolver.Expand(result.X)}
	value, feasible := b.checker.Feasible(found.X, s.Config.FeasibilityTolerance)
	if found.Value = s.Original.Sense() * value; result.Status == local.Converged {
		found.Rates = result.BoundDuals
	}
	return found, feasible
}
