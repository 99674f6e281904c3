// Package musebb registers the method "musebb", for two-stage models
//
//	minimise Σ f_s(x, y_s)  over a first stage x and a recourse y_s for each scenario s.
//
// Both of its variants bound a box of x by one small relaxation for each scenario, in parallel.
//
// The variant "paper" is MUSE-BB (Langiu, Dahmen, Bongartz and Mitsos 2025), with one tree over
// both stages: paper.go, subproblem.go and multisection.go. The variant "projected" takes the two
// steps that the paper proposes. Each scenario keeps its own partition of y_s (projected.go,
// partition.go, refine.go), and the equality of the copies of x is dualised (multipliers.go, bundle.go).
package musebb

import (
	"context"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/app/opener"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

var infinity = math.Inf(1)

var (
	variantParam = solvers.Param{
		Name: "musebb.variant", Default: "projected", Choices: []string{"projected", "paper"},
		Help: "projected: a tree over the first stage, with cells and multipliers for each scenario; paper: one tree over both stages",
	}
	rhoParam = solvers.Param{
		Name: "musebb.rho", Default: "0", Max: 1e9,
		Help: "paper variant: branching priority of the first stage over the second; 0 is half the number of scenarios, at least 4",
	}
	kmaxParam = solvers.Param{
		Name: "musebb.kmax", Default: "1", Min: 1, Max: 16, Whole: true,
		Help: "paper variant: most scenarios that one multisection splits, into 2^kmax nodes",
	}
	etaParam = solvers.Param{
		Name: "musebb.eta", Default: "1", Max: 1,
		Help: "paper variant: share of the best strong-branching score that a scenario needs to be split",
	}
	multipliersParam = solvers.Param{
		Name: "musebb.multipliers", Default: "1", Max: 1, Whole: true,
		Help: "projected variant: use multipliers to make the scenarios agree on the first stage",
	}
)

func init() {
	solvers.Register(solvers.Method{
		Name: "musebb", Summary: "decomposition by scenario, for two-stage models", Solver: method{},
		Params: []solvers.Param{variantParam, rhoParam, kmaxParam, etaParam, multipliersParam},
	})
	opener.ByMethod["musebb"] = openSearcher
}

// method may already know the scenarios of the model that it will get.
type method struct{ stages *structure.TwoStage }

func (m method) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	if m.stages == nil {
		var err error
		if m.stages, err = structure.Scenarios(model); err != nil {
			return solvers.Result{}, fmt.Errorf("%w: %w", solvers.ErrNotApplicable, err)
		}
	}
	s := newSearch(ctx, model, m.stages, options, monitor)
	treesearch.OfferStart(ctx, model, options, monitor)
	secondSearch := monitor.ResumesSlack()
	if !secondSearch {
		s.run(0)
	}
	if secondSearch || s.lost == nil && monitor.Refuted() {
		// As in bnb, a model that rounded data make infeasible by less than the tolerance is not called so.
		monitor.Retract()
		s.run(options.FeasibilityTolerance / 2)
	}
	switch {
	case s.lost != nil:
		return solvers.Result{}, s.lost
	case s.givesUp():
		monitor.Logf("the scenarios' bounds do not close the gap; going on with bnb")
		monitor.HandOver()
		return treesearch.Run(ctx, model, options, monitor)
	}
	return s.result(), nil
}
