package certify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// Claim is what a search has reported, in the model's own sense, with the tolerances that it had.
type Claim struct {
	X                []float64
	Objective, Bound float64
	// Optimal says that the gap is closed, and must stay so.
	Optimal                  bool
	Tolerance                float64
	RelativeGap, AbsoluteGap float64
	// Closed reports whether an objective value and a bound agree within the gaps.
	Closed func(objective, bound float64) bool
}

// Prove proves a point near the claimed one feasible, and gives the objective value there.
func (c Claim) Prove(ctx context.Context, model *expr.Model) (_ Proof, objective float64, _ error) {
	if c.X == nil || len(c.X) != len(model.Variables) {
		return Proof{}, 0, errors.New("there is no point to prove")
	}
	sense, gap := model.Sense(), max(c.AbsoluteGap, min(c.RelativeGap, 1)*math.Abs(c.Objective))
	goal := Goal{Tolerance: c.Tolerance, Value: sense*c.Objective + gap/10}
	if c.Optimal {
		goal.Value = min(goal.Value, sense*c.Bound+0.999*gap)
	}
	proof, err := New(model).Near(ctx, c.X, goal)
	if err != nil {
		return Proof{}, 0, err
	}
	objective, _ = expr.NewChecker(model).Check(proof.X)
	if c.Optimal && sense*objective > sense*c.Bound && !c.Closed(objective, c.Bound) {
		return Proof{}, 0, fmt.Errorf("the best point proved nearby has the objective %v, which would leave the gap open; "+
			"a smaller feastol or a wider gap may help", proof.Objective)
	}
	return proof, objective, nil
}
