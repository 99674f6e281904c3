package decompose

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// The duality gap comes from at most as many blocks as there are linking rows, and a tree grows
// with the product of all blocks' trees. So blocks pay where they are many, small and loosely linked.
const (
	minBlocks, blocksPerLink = 6, 3
	maxBlockVariables        = 60
)

// Aside is DIOR2 beside a tree, with which it shares a monitor.
type Aside struct {
	// Blocks counts the nonlinear blocks, and Links the linking rows.
	Blocks, Links int
	// Cuts is nil until column generation has ended, and Bound is then its bound.
	Cuts  *Cuts
	Bound float64

	model *expr.Model
	form  *structure.Form
}

// NewAside gives nil unless the model has blocks that are likely to pay.
func NewAside(model *expr.Model) *Aside {
	if len(model.Variables) < minBlocks {
		return nil
	}
	form := structure.Separate(model, DefaultSettings().Grain)
	curved := slices.DeleteFunc(slices.Clone(form.Blocks), func(b structure.Block) bool { return b.Linear })
	large := slices.ContainsFunc(curved, func(b structure.Block) bool { return len(b.Variables) > maxBlockVariables })
	if large || len(curved) < max(minBlocks, blocksPerLink*len(form.Links)) {
		return nil
	}
	return &Aside{Blocks: len(curved), Links: len(form.Links), Bound: -infinity, model: model, form: form}
}

// Run calls pause with its work so far between all steps. It fails only if it loses the debug solution.
func (a *Aside) Run(ctx context.Context, options solvers.Options, monitor *tree.Monitor, pause func(work int64)) error {
	j := job{ctx: ctx, model: a.model, options: options, settings: DefaultSettings(), monitor: monitor, pause: pause}
	d := j.run(a.form, func(d *Decomposition) {
		d.adoptIncumbent()
		inner := d.initDIOR()
		a.Cuts, a.Bound = d.cuts(), d.bound
		d.refineInner(inner)
	})
	pause(d.work())
	return d.lost
}
