package local

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// ScalingSuffix names the factors by which the user wants variables, constraints and the objective multiplied, as for Ipopt.
const ScalingSuffix = "scaling_factor"

// scalingFactors gives those of some items, or nil if the model has none for their kind. They are rounded
// to powers of two, which make no rounding errors. One that is missing, not positive or not finite counts as 1.
func scalingFactors(m *expr.Model, target expr.SuffixTarget, items []int32) []float64 {
	const extreme = 200
	given := m.Suffix(ScalingSuffix, target)
	if len(given) == 0 {
		return nil
	}
	factors := make([]float64, len(items))
	for k, item := range items {
		factors[k] = 1
		if f := given[int(item)]; f > 0 && finite(f) {
			factors[k] = math.Exp2(max(-extreme, min(math.Round(math.Log2(f)), extreme)))
		}
	}
	return factors
}

// loadScales takes the user's scaling factors for the reduced problem.
func (p *reduced) loadScales(m *expr.Model) {
	p.scale, p.RowScale, p.ObjectiveScale = scalingFactors(m, expr.OnVariables, p.free), scalingFactors(m, expr.OnConstraints, p.rows), 0
	if factors := scalingFactors(m, expr.OnObjectives, []int32{0}); factors != nil {
		p.ObjectiveScale = factors[0]
	}
}

// solveScaled runs a method in the user's units.
func (p *reduced) solveScaled(ctx context.Context, solve method, x, y []float64) nlp.Outcome {
	if p.scale == nil {
		return solve(ctx, &p.Problem, x, y)
	}
	for k, s := range p.scale {
		x[k] *= s
	}
	outcome := solve(ctx, p.InUnits(p.scale), x, y)
	for k, s := range p.scale {
		x[k] /= s
	}
	return outcome
}

// inside moves a value of variable k into the interior, by a distance that is measured in the user's units.
func (p *reduced) inside(k int, v float64) float64 {
	s := 1.0
	if p.scale != nil {
		s = p.scale[k]
	}
	return p.Inside(s*v, s*p.Lower[k], s*p.Upper[k]) / s
}
