// Package dior registers three methods that solve a model by its blocks, after Muts, Nowak and
// Hendrix (2020): column generation as "cg", the exact "dior1" and the heuristic "dior2".
// Each takes any model, and finds the blocks itself.
package dior

import (
	"context"
	"fmt"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/decompose"
)

var (
	defaults = decompose.DefaultSettings()

	blocks = solvers.Param{Name: "cg.blocks", Default: "coarse", Choices: []string{"coarse", "fine"},
		Help: "which partition into blocks to use; all cg options also apply to dior1 and dior2"}
	subgradient = solvers.Param{Name: "cg.subgradient", Default: fmt.Sprint(defaults.SubgradientSteps), Max: 1000, Whole: true,
		Help: "how many subgradient steps make the first columns"}
	smoothing = solvers.Param{Name: "cg.smoothing", Default: fmt.Sprint(defaults.Smoothing), Max: 0.99,
		Help: "the weight of the best prices so far, when they are mixed with the master problem's"}
	localPricing = solvers.Param{Name: "cg.local", Default: "1", Max: 1, Whole: true,
		Help: "look for columns by local solves before global ones"}
	cellPricing = solvers.Param{Name: "dior1.pricing", Default: "1", Max: 1, Whole: true,
		Help: "add Lagrangian cuts in the selected cells; with 0, only cone cuts are used"}
	innerMIPs = solvers.Param{Name: "dior2.iterations", Default: fmt.Sprint(defaults.InnerMIPs), Max: 1e6, Whole: true,
		Help: "the most inner MIPs to solve"}
	supportColumns = solvers.Param{Name: "dior2.support", Default: fmt.Sprint(defaults.SupportColumns), Min: 2, Max: 20, Whole: true,
		Help: "the most cells that one cell is split into, one for each supporting column"}
)

func init() {
	solvers.Register(solvers.Method{
		Name: "cg", Summary: "column generation: the Lagrangian bound of the blocks, and a point near it",
		Params: []solvers.Param{blocks, subgradient, smoothing, localPricing}, Solver: method(decompose.ColumnGeneration),
	})
	solvers.Register(solvers.Method{
		Name: "dior1", Summary: "outer refinement of the blocks by cone cuts, for few linking constraints",
		Params: []solvers.Param{cellPricing}, Solver: method(decompose.DIOR1),
	})
	solvers.Register(solvers.Method{
		Name: "dior2", Summary: "inner refinement of the blocks: a heuristic, with the bound of cg",
		Params: []solvers.Param{innerMIPs, supportColumns}, Solver: method(decompose.DIOR2),
	})
}

type method decompose.Algorithm

func (m method) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	settings := decompose.Settings{
		Grain: structure.Coarse, SubgradientSteps: subgradient.Int(options), Smoothing: smoothing.Float(options),
		LocalPricing: localPricing.On(options), CellPricing: cellPricing.On(options),
		InnerMIPs: innerMIPs.Int(options), SupportColumns: supportColumns.Int(options),
	}
	if blocks.Text(options) == "fine" {
		settings.Grain = structure.Fine
	}
	return decompose.Run(ctx, model, options, settings, decompose.Algorithm(m))
}
