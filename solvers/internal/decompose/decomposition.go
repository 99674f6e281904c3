package decompose

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Decomposition is a model in block-separable form, with all that a solve has learnt about it.
// Points and rows are in the form's variables, unless they belong to a block.
type Decomposition struct {
	job
	form *structure.Form
	// box holds every feasible point.
	box []interval.Interval
	// blocks are priced. A linear block is not: its variables stand in the master problems as they are.
	blocks   []*block
	explicit []int
	// global are the linking rows and then those of the explicit variables. Linear has the blocks' linear rows too.
	global, linear []*lp.Row

	// penalty is θ in (27).
	penalty float64
	// rowStates and explicitStates are from the latest basis of the inner LP.
	rowStates, explicitStates []lp.State
	primal                    primal

	bound, lagrangianBound, estimate float64
	masters                          struct{ lp, mip int64 }
	masterWork, open                 int64
	stop                             solvers.Stop
	debugger
}

// prepare sets up the blocks. It reports false if it proves the form infeasible.
func (d *Decomposition) prepare() bool {
	for _, link := range d.form.Links {
		row := &lp.Row{Lower: link.Lower, Upper: link.Upper}
		for _, e := range link.Entries {
			row.Index, row.Coef = append(row.Index, int32(e.Variable)), append(row.Coef, e.Coef)
		}
		d.global = append(d.global, row)
	}
	d.linear = slices.Clone(d.global)
	priced := d.sortBlocks()
	d.startDebugging()
	if !d.deriveBox() {
		return false
	}
	d.linkBlocks(priced)
	d.inParallel(func(_ int, b *block) { b.compile(d.ctx) })
	d.penalty = 1
	for _, c := range d.form.Cost {
		d.penalty = max(d.penalty, 100*c, -100*c)
	}
	return true
}

// sortBlocks makes the linear blocks explicit, and gives the others at their indices.
// Several linear blocks with integers are a user's own, and so worth pricing.
func (d *Decomposition) sortBlocks() (priced []*block) {
	linearBlocks := 0
	for _, part := range d.form.Blocks {
		if part.Linear {
			linearBlocks++
		}
	}
	priced = make([]*block, len(d.form.Blocks))
	for k, part := range d.form.Blocks {
		rows := linearRows(d.form.Model, part.Constraints)
		d.linear = append(d.linear, rows...)
		if part.Linear && len(rows) == len(part.Constraints) && (linearBlocks == 1 || !hasIntegers(part.Model)) {
			d.explicit, d.global = append(d.explicit, part.Variables...), append(d.global, rows...)
		} else {
			priced[k] = &block{model: part.Model, variables: part.Variables, root: new(cell), options: d.options}
			d.blocks = append(d.blocks, priced[k])
		}
	}
	return priced
}

func hasIntegers(m *expr.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v expr.Variable) bool { return v.Integer })
}

// linkBlocks gives each block its part of the box, the cost and the linking rows.
func (d *Decomposition) linkBlocks(priced []*block) {
	for i, link := range d.form.Links {
		for _, e := range link.Entries {
			if b := priced[e.Block]; b != nil {
				if len(b.uses) == 0 || b.uses[len(b.uses)-1].link != i {
					b.uses = append(b.uses, use{i, lp.Row{Lower: link.Lower, Upper: link.Upper}})
				}
				u := &b.uses[len(b.uses)-1]
				u.Index, u.Coef = append(u.Index, int32(e.Local)), append(u.Coef, e.Coef)
			}
		}
	}
	for _, b := range d.blocks {
		b.box, b.cost = gather(d.box, b.variables), gather(d.form.Cost, b.variables)
	}
}

// gather picks the entries at the given indices.
func gather[T any](all []T, indices []int) []T {
	part := make([]T, len(indices))
	for k, j := range indices {
		part[k] = all[j]
	}
	return part
}

// linearRows gives those of the constraints that are plain sums of variables.
func linearRows(m *expr.Model, constraints []int) (rows []*lp.Row) {
	for _, i := range constraints {
		c := m.Constraints[i]
		terms, coefs, constant := []expr.ID{c.Body}, []float64{1}, 0.0
		if op := m.Op(c.Body); op == expr.OpSum || op == expr.OpConst {
			terms, coefs, constant = m.Args(c.Body), m.Coefs(c.Body), m.Param(c.Body)
		}
		if slices.ContainsFunc(terms, func(id expr.ID) bool { return m.Op(id) != expr.OpVar }) {
			continue
		}
		row := &lp.Row{Coef: slices.Clone(coefs), Lower: interval.SubDown(c.Lower, constant), Upper: interval.SubUp(c.Upper, constant)}
		for _, id := range terms {
			row.Index = append(row.Index, int32(m.VarIndex(id)))
		}
		rows = append(rows, row)
	}
	return rows
}

// atLeast is the row coefs·x ≥ lower.
func atLeast(coefs []float64, lower float64) lp.Row {
	row := lp.Row{Lower: lower, Upper: infinity}
	for j, c := range coefs {
		if c != 0 {
			row.Index, row.Coef = append(row.Index, int32(j)), append(row.Coef, c)
		}
	}
	return row
}
