package musebb

import (
	"context"
	"fmt"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// The method's time is linear in the scenarios and exponential in the first stage, and that of
// bnb is exponential in the nonconvex scenarios. These limits are where the method has measured faster.
const (
	minScenarios                 = 8
	scenariosPerVariable         = 3
	maxContinuous, maxFirstStage = 4, 8
	maxRecourse                  = 50 // variables of one scenario
)

// volunteer offers the method for many small nonconvex scenarios under a small first stage.
func volunteer(ctx context.Context, model *expr.Model) (solvers.Solver, string) {
	if len(model.Variables) <= minScenarios {
		return nil, ""
	}
	stages, err := structure.PlainScenarios(model)
	if err != nil || !hasSuitableSize(stages) || !isMostlyNonconvex(ctx, stages) {
		return nil, ""
	}
	m := method{stages, len(stages.Scenarios) <= maxTrialScenarios}
	reason := fmt.Sprintf("the model falls into %d nonconvex scenarios once %d of its variables are fixed", len(stages.Scenarios), len(stages.Variables))
	if m.afterTrial {
		reason += "; they are few, so bnb has a trial first"
	}
	return m, reason
}

func hasSuitableSize(stages *structure.TwoStage) bool {
	first, continuous := len(stages.Variables), 0
	for _, v := range stages.First.Variables {
		if !v.Integer {
			continuous++
		}
	}
	for _, sc := range stages.Scenarios {
		if len(sc.Variables)-first > maxRecourse {
			return false
		}
	}
	return continuous <= maxContinuous && first <= maxFirstStage && len(stages.Scenarios) >= max(minScenarios, scenariosPerVariable*first)
}

// isMostlyNonconvex judges by a few scenarios. One with unbounded nonconvex terms does not count,
// since the bounds that it needs may follow only from the whole model.
func isMostlyNonconvex(ctx context.Context, stages *structure.TwoStage) bool {
	const samples = 3
	config := engine.Config{Reusable: true, Light: true, FeasibilityTolerance: solvers.DefaultOptions().FeasibilityTolerance}
	nonconvex := 0
	for i := range samples {
		sc := stages.Scenarios[i*(len(stages.Scenarios)-1)/(samples-1)]
		if p := compileScenario(ctx, stages.First, sc.Model, config); !p.Convex() && len(p.Unbounded()) == 0 {
			nonconvex++
		}
	}
	return 2*nonconvex > samples
}
