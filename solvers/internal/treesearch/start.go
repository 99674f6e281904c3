package treesearch

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// OfferStart offers the user's start point to the monitor. If values are missing, a short search
// supplies them, with all given values held or, if that finds no point, the integers alone.
func OfferStart(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) {
	start, given := engine.StartPoint(model)
	if best, _ := monitor.Incumbent(); !given || best != nil {
		return
	}
	monitor.Offer(start, "start")
	var missing, integers, continuous bool
	for _, v := range model.Variables {
		if v.Lower < v.Upper || v.Semi {
			missing, integers, continuous = missing || !v.HasStart, integers || v.HasStart && v.Integer, continuous || v.HasStart && !v.Integer
		}
	}
	if !missing || !integers && !continuous {
		return
	}
	if !complete(ctx, holdStart(model, start, true), options, monitor) && integers && continuous {
		complete(ctx, holdStart(model, start, false), options, monitor)
	}
}

// holdStart is the model with the integers that have a start value fixed, and on request the others too.
func holdStart(model *expr.Model, start []float64, continuous bool) *expr.Model {
	held := model.Clone()
	for j, value := range start {
		v := &held.Variables[j]
		if !v.HasStart || !v.Integer && !continuous {
			continue
		}
		if v.Integer {
			value = math.Round(value)
		}
		if v.Lower <= value && value <= v.Upper || v.Semi && value == 0 {
			v.Lower, v.Upper, v.Semi = value, value, false
		}
	}
	return held
}

// complete searches a restriction of the monitor's model briefly, and reports whether it has a point.
func complete(ctx context.Context, held *expr.Model, options solvers.Options, monitor *tree.Monitor) bool {
	tolerance := options.FeasibilityTolerance
	program, _ := engine.Compile(ctx, held, engine.Config{Light: true, FeasibilityTolerance: tolerance}) // no debug solution, so no errors
	start, _ := engine.StartPoint(held)
	query := engine.NewQuery(options)
	query.Light, query.Starts = true, [][]float64{start}
	query.NodeLimit, query.WorkLimit = 500, 20_000+min(50*int64(held.Len()), 500_000+2*int64(held.Len()))
	query.Found = func(x []float64, _ float64) { monitor.Offer(x, "start") }
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	query.Tasks = []engine.Task{engine.CutRootShort(cancel)}
	outcome, _ := program.NewSolver().Solve(ctx, query)
	return outcome.X != nil
}
