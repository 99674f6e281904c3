package decompose

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

// Assistance ends after this much work, or a third of the time limit.
const assistanceWork = 2_000_000

// Assistance says what branch-and-bound takes from the blocks before it starts.
type Assistance struct {
	// Cuts are the sub-problems' valid inequalities, and Heuristic is DIOR2.
	Cuts, Heuristic bool
	// Visitor, if set, sees the nodes of the engine's search.
	Visitor engine.Visitor
}

// Run is [treesearch.Run] after column generation or DIOR2, whose point and bound the monitor keeps.
func (a Assistance) Run(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (solvers.Result, error) {
	if !a.Cuts && !a.Heuristic {
		return treesearch.RunWith(ctx, model, options, monitor, a.Visitor)
	}
	d := a.decompose(ctx, model, options, monitor)
	switch {
	case d == nil:
		return treesearch.RunWith(ctx, model, options, monitor, a.Visitor)
	case d.lost != nil:
		return solvers.Result{}, d.lost
	case d.bound < infinity && monitor.Closed():
		return d.result(), nil
	}
	if d.bound < infinity {
		strengthened := model
		if a.Cuts {
			strengthened = d.cuts().Model()
		}
		cuts := len(strengthened.Constraints) - len(model.Constraints)
		monitor.Logf("%d blocks gave %d cuts", len(d.form.Blocks), cuts)
		result, err := treesearch.RunWith(ctx, strengthened, options, monitor, a.Visitor)
		if err != nil {
			return result, err
		}
		if result.Stats["block_cuts"] = cuts; result.Status != solvers.Infeasible || cuts == 0 {
			return result, nil
		}
	}
	// The blocks' proofs leave no room for the tolerance.
	monitor.Retract()
	return treesearch.RunWith(ctx, model, options, monitor, a.Visitor)
}

// decompose gives nil for a model of one block.
func (a Assistance) decompose(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) *Decomposition {
	settings := DefaultSettings()
	form := structure.Separate(model, settings.Grain)
	if len(form.Blocks) == 1 {
		return nil
	}
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.TimeLimit/3)
		defer cancel()
	}
	algorithm := func(d *Decomposition) { d.initDIOR() }
	if a.Heuristic {
		algorithm = DIOR2
	}
	return job{ctx: ctx, model: model, options: options, settings: settings, monitor: monitor, workLimit: assistanceWork}.run(form, algorithm)
}
