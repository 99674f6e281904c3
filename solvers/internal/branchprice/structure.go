package branchprice

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

// Structure is a presolved model with its partitions.
type Structure struct {
	// Candidates has the most promising first, and may be empty.
	Candidates []*partition.Partition
	// Size counts the nodes of the presolved model.
	Size int

	model     *expr.Model
	reduction *presolve.Reduction
	slack     bool
}

// Find presolves a model, and looks for blocks in it. With slack, both sides of every constraint
// give way by half the tolerance. It fails only if it loses the debug solution.
func Find(ctx context.Context, model *expr.Model, options solvers.Options, slack bool) (*Structure, error) {
	var stated *partition.Partition
	if partition.IsStated(model) {
		if found := partition.Find(model); len(found) > 0 && found[0].Stated {
			stated = found[0]
		}
	}
	settings := presolve.Options{KeepVariables: stated != nil, KeepSymmetry: true, DebugSolution: options.DebugSolution}
	if slack {
		settings.Slack = options.FeasibilityTolerance / 2
	}
	reduction, err := presolve.Run(ctx, model, settings)
	if err != nil || reduction.Model == nil || ctx.Err() != nil {
		return &Structure{}, err
	}
	st := &Structure{model: model, reduction: reduction, Size: reduction.Model.Len(), slack: slack}
	if stated == nil {
		st.Candidates = partition.Find(reduction.Model)
	} else if p := stated.Transfer(reduction.Model); p != nil {
		st.Candidates = []*partition.Partition{p}
	}
	if stated == nil {
		st.addCoarserChains()
	}
	return st, nil
}

// addCoarserChains follows the first chain with its versions of two, four and eight periods to a block, as far as they have merit.
func (st *Structure) addCoarserChains() {
	const doublings = 3
	k := slices.IndexFunc(st.Candidates, func(p *partition.Partition) bool { return p.Kind == partition.Chain })
	for last := k + doublings; k != none && k < last; k++ {
		coarser := st.Candidates[k].Coarser()
		if coarser == nil || coarser.Merit < st.Candidates[0].Merit/4 {
			return
		}
		st.Candidates = slices.Insert(st.Candidates, k+1, coarser)
	}
}
