package bnb

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/app/opener"
	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/branchprice"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

func init() {
	solvers.Register(solvers.Method{
		Name: branchprice.Method, Summary: "branch-and-price, for scenarios, trees, chains and other blocks", Solver: byBlocks{},
		Params: branchprice.Params(),
	})
	opener.ByMethod[branchprice.Method] = branchprice.OpenSearcher
}

// byBlocks is branch-and-price without the tree beside it.
type byBlocks struct{}

func (byBlocks) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	if len(partition.Find(model)) == 0 {
		return solvers.Result{}, fmt.Errorf("%w: it has no blocks", solvers.ErrNotApplicable)
	}
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	s := &aidedSearch{ctx: ctx, model: model, options: options, monitor: monitor, alone: true}
	result, final, err := s.runBlocksFirst(ctx)
	if err == nil && !final {
		monitor.Logf("the blocks' bounds do not close the gap; going on with bnb")
		result, err = treesearch.Run(ctx, model, options, monitor)
	}
	if err = cmp.Or(err, s.race.finish()); err != nil {
		return solvers.Result{}, err
	}
	s.addStats(result.Stats)
	return result, nil
}
