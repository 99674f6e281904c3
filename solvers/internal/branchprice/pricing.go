package branchprice

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// localShare is the work that a block spends on local solves, relative to that on its cells.
const localShare = 0.15

// pricing says how exactly to solve a block's sub-problem, min f − multiplier·z.
type pricing struct {
	ctx context.Context
	// precision is the gain in one sub-problem that is worth an LP, and excess the error of a relaxation that is worth a split.
	precision, excess, tolerance float64
	// width is the relative width beyond which a variable is split even if no price points at it.
	width float64
	// splits is the least number of splits that the block may make. With many cells it makes more.
	splits int
}

// price is a branch-and-bound search that goes on from the cells that earlier ones have left. It
// relaxes only a cell whose closed-form bound is the least, and is not borne out by a column.
func (b *block) price(worker int, p pricing) {
	b.solved, b.coarse = b.solved[:0], false
	splits := p.splits
	if splits > 0 {
		splits += len(b.cells) / 4
	}
	for p.ctx.Err() == nil {
		c, lower := b.lowest()
		if lower >= b.cutoff {
			break
		}
		best, upper := b.best(b.multiplier)
		b.work += int64(len(b.cells)+len(b.columns)*(2+len(b.box))) / 500
		if lower < upper-p.precision && !slices.Contains(b.solved, b.cells[c].region) {
			b.relax(worker, c, upper, p)
			continue
		}
		if best == nil || best.feasible && lower < upper-p.precision { // the lowest cell has no solution of its LP
			break
		}
		advice, worth := b.advise(best, upper, p)
		if worth && splits > 0 && !advice.Discrete && float64(b.localWork) < localShare*float64(b.work-b.localWork) {
			b.descend(p.ctx, best.point, p.tolerance)
			_, worth = b.advise(best, upper, p)
		}
		if b.coarse = worth; !worth || splits == 0 {
			break
		}
		splits--
		b.split(best.region, advice)
	}
	b.sumUp()
}

// relax renews what is known about cell c. A bound of enough would show that another cell is the lowest.
func (b *block) relax(worker, c int, enough float64, p pricing) {
	old, relaxer := b.cells[c], b.load(worker)
	b.solved = append(b.solved, old.region)
	defer func(before int64) { b.work += relaxer.Work() - before + 5 }(relaxer.Work())
	open := old.region.confine(relaxer)
	for l := range old.axes {
		open = open && relaxer.Restrict(l, old.axes[l].within(b.box[l]))
	}
	relaxer.Aim(b.multiplier, b.cutoff)
	bound, outcome := infinity, relax.Closed
	if open && relaxer.Propagate() {
		b.relaxations++
		bound, outcome = relaxer.Relax(p.ctx, enough, p.precision)
	}
	if outcome == relax.Closed {
		b.removeCell(c)
		return
	}
	renewed := &cell{old.region, old.constant, slices.Clone(old.axes)}
	if bound > -infinity && bound >= b.bounds[c]-p.precision {
		renewed.constant = relaxer.Minorant(bound, b.scratch)
		for l := range renewed.axes {
			renewed.axes[l].slope = b.scratch[l]
		}
	}
	for l := range renewed.axes {
		renewed.axes[l].reach = relaxer.Box()[l]
	}
	b.cells[c], b.bounds[c] = renewed, renewed.bound(b.multiplier, b.box)
	if bound = max(bound, b.bounds[c]); outcome == relax.Solved && bound < enough {
		b.addRelaxed(relaxer, old.region, bound, p.precision)
	}
}

func (b *block) addRelaxed(relaxer *bounder.Bounder, r *region, bound, precision float64) {
	n, d := len(b.Variables), len(b.Links)
	numbers := append(make([]float64, 0, n+d), relaxer.Point()[:n]...)[:n+d]
	c := &column{Column: bundle.Column{Z: numbers[:d]}, point: numbers[:n], excess: numbers[n:], region: r}
	if c.Value = bound - c.Tilted(b.multiplier); bound == -infinity {
		// The LP is unbounded. Its solution in a large box shows the master where the multiplier has gone too far.
		c.Value, _ = b.checker.Check(c.point)
	}
	if !(math.Abs(c.Value) < 1e100) {
		return
	}
	c.advice = relaxer.Advise(c.excess, precision)
	b.adviseLinks(c, relaxer.Box())
	b.columns = append(b.columns, c)
}

// adviseLinks makes a link the place to split, if it is fractional or the main cause of the excess.
// Links that most blocks share are left to the tree, which splits them for all at once.
func (b *block) adviseLinks(c *column, in box) {
	a, most := &c.advice, c.advice.Excess/2
	for l := b.shared; l < len(b.Links); l++ {
		z, integer := c.Z[l], b.program.Integer(l)
		width := candidates.RelativeWidth(in[l], b.root[l])
		a.Excess += c.excess[l]
		switch {
		case a.Discrete || width == 0 || !b.program.Branchable(l):
		case integer && math.Abs(z-math.Round(z)) > 1e-6:
			a.Column, a.Split, a.Discrete, a.Exact = int32(l), operator.Split{Left: math.Floor(z), Right: math.Ceil(z)}, true, false
		case c.excess[l] > most || a.Column == lift.None || most == 0 && width > a.Width:
			a.Column, a.Split, a.Width, most = int32(l), candidates.SplitNear(in[l], z, integer), width, c.excess[l]
		}
	}
}

// advise reports whether a column's cell is worth splitting. What it owes to the shared links is left to the tree.
func (b *block) advise(c *column, value float64, p pricing) (bounder.Advice, bool) {
	a := c.advice
	_, attained := b.bestFeasible(b.multiplier)
	if c.feasible || a.Column == lift.None || a.Exact || attained-value <= p.excess {
		return a, false
	}
	var shared float64
	for _, excess := range c.excess[:b.shared] {
		shared = max(shared, excess)
	}
	// The prices of a degenerate LP explain only a part of what it lacks.
	unexplained := attained - value - 2*shared
	return a, a.Discrete || a.Excess > p.excess && a.Excess > shared/2 || a.Width > p.width || attained < infinity && unexplained > p.excess && unexplained > 4*shared
}

// split replaces the cell of a region by two that inherit its bound.
func (b *block) split(r *region, advice bounder.Advice) {
	b.forget(r)
	c := slices.IndexFunc(b.cells, func(c *cell) bool { return c.region == r })
	if c == none {
		return
	}
	old, at := b.cells[c], int(advice.Column)
	children := &[2]struct {
		region
		cell
	}{}
	for side, to := range [2]interval.Interval{{Lo: -infinity, Hi: advice.Split.Left}, {Lo: advice.Split.Right, Hi: infinity}} {
		child := &children[side]
		child.region = region{r, at, to}
		child.cell = cell{&child.region, old.constant, old.axes}
	}
	b.cells[c] = &children[0].cell
	b.cells, b.bounds = append(b.cells, &children[1].cell), append(b.bounds, b.bounds[c])
}
