package aggregate

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// fromDuals gives an aggregation for each set of the model's duals that has a weight on some side.
func (f *formulation) fromDuals(sets ...[]float64) (rows weights) {
	for _, duals := range sets {
		if duals == nil {
			continue
		}
		row := make([]float64, len(f.sides))
		for i, s := range f.sides {
			if row[i] = 1 / s.factor; s.constraint != theObjective {
				row[i] *= -duals[s.constraint]
			}
		}
		if normalize(row, 1e-4) {
			rows = append(rows, row)
		}
	}
	return rows
}

// localDuals are the multipliers at the local optimum near a point, with its integers fixed, or nil.
func localDuals(ctx context.Context, model *expr.Model, x []float64, work *int64) []float64 {
	const maxWork = 300_000
	if x == nil {
		return nil
	}
	choices := local.Choose(model, x)
	request := choices.Request(x, 0)
	request.MaxWork = maxWork
	result := local.New(model).Solve(ctx, request)
	if *work += result.Work; result.Status != local.Converged {
		return nil
	}
	return result.Duals
}
