package branchprice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// block is a compiled block, with its state in the node in process. Only one worker at a time has it.
type block struct {
	*partition.Block
	program *program
	// data is the box of the program's variables for this block, and root that of all its columns after propagation.
	data, root box
	// shared counts the first links, which most blocks have, and which cells are not split at.
	shared int
	// global says that the block's sub-problems are whole searches, each within effort, and not cells.
	global bool
	// costSize is at least the size of each cost on a link.
	costSize float64
	local    *local.Solver
	checker  *expr.Checker

	// searchWork and searchNodes are those of the latest whole search, and claim the block's part of the gap in the next.
	searchWork, searchNodes int64
	claim                   float64

	knowledge
	// box is the node's, over the links.
	box box
	// multiplier is the latest that the block has had, and bound holds for its sub-problem.
	// At cutoff, that alone would close the node.
	multiplier    []float64
	bound, cutoff float64
	// coarse says that the block's relaxation is still worth improving.
	coarse bool

	work, localWork, relaxations int64
	bounds, scratch              []float64
	solved                       []*region
	gains                        [][maxSlices][2]float64
}

// program is the compiled model of one block, or of all that differ only in data.
type program struct {
	*engine.Program
	// bounders has one for each worker, or just one if the program is not shared.
	bounders []*bounder.Bounder
}

// load gives a worker the block's root box.
func (b *block) load(worker int) *bounder.Bounder {
	relaxer := &b.program.bounders[worker%len(b.program.bounders)]
	if *relaxer == nil {
		*relaxer = bounder.New(b.program.Program)
	}
	(*relaxer).Load(b.root)
	return *relaxer
}

// evaluate bounds the sub-problem for a multiplier in closed form, and drops the cells outside the box.
func (b *block) evaluate(multiplier []float64) {
	b.multiplier, b.bounds = multiplier, b.bounds[:0]
	kept := b.cells[:0]
	for _, c := range b.cells {
		if bound := c.bound(multiplier, b.box); bound < infinity {
			kept, b.bounds = append(kept, c), append(b.bounds, bound)
		}
	}
	b.cells = kept
	b.work += int64(len(kept)*(2+len(b.box))) / 300
	b.sumUp()
}

func (b *block) sumUp() {
	_, b.bound = b.lowest()
	for _, cut := range b.cuts {
		b.bound = max(b.bound, cut.bound(b.multiplier, b.box))
	}
}

// lowest is the cell with the least bound, and that bound.
func (b *block) lowest() (lowest int, bound float64) {
	lowest, bound = none, infinity
	for c, value := range b.bounds {
		if value < bound {
			lowest, bound = c, value
		}
	}
	return lowest, bound
}

func (b *block) removeCell(c int) {
	b.forget(b.cells[c].region)
	last := len(b.cells) - 1
	b.cells[c], b.bounds[c] = b.cells[last], b.bounds[last]
	b.cells, b.bounds = b.cells[:last], b.bounds[:last]
}

// narrow drops the cells that reach the cutoff, and gives the hull of the links in the others.
func (b *block) narrow() {
	for c := len(b.cells) - 1; c >= 0; c-- {
		if b.bounds[c] >= b.cutoff {
			b.removeCell(c)
		}
	}
	for l, side := range b.box {
		hull := interval.Empty()
		for _, c := range b.cells {
			if hull = hull.Hull(c.axes[l].within(side)); hull == side {
				break
			}
		}
		for _, cut := range b.cuts {
			hull = cut.axes[l].within(hull)
		}
		b.box[l] = hull
	}
}

// confine takes over the node's box. A relaxed column goes if a link that it owes much to has shrunk.
func (b *block) confine(master box, precision float64) {
	b.columns = slices.DeleteFunc(b.columns, func(c *column) bool {
		for l, j := range b.Links {
			side := master[j]
			if math.Abs(side.Clamp(c.Z[l])-c.Z[l]) > 1e-4*side.Width()+1e-7*(1+math.Abs(c.Z[l])) {
				return true
			}
			if !c.feasible && c.excess[l] > precision && side.Width() < 0.9*b.box[l].Width() {
				return true
			}
		}
		return false
	})
	for l, j := range b.Links {
		b.box[l] = master[j]
	}
}

// addFeasible makes a column of a point of the block's model, unless an earlier one is as good.
func (b *block) addFeasible(x []float64, tolerance float64) {
	x = slices.Clone(x[:len(b.Variables)])
	value, feasible := b.checker.Feasible(x, tolerance)
	z := x[:len(b.Links)]
	for l, side := range b.box {
		feasible = feasible && math.Abs(side.Clamp(z[l])-z[l]) <= 1e-7*(1+math.Abs(z[l]))
	}
	same := func(c *column) bool {
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(a)) }
		return c.feasible && c.Value <= value+1e-9*math.Abs(value) && slices.EqualFunc(c.Z, z, near)
	}
	if feasible && !slices.ContainsFunc(b.columns, same) {
		b.columns = append(b.columns, &column{Column: bundle.Column{Z: z, Value: value}, point: x, feasible: true})
	}
}

// offerColumns lists the columns for the master problem. Of too many it keeps those that are
// cheapest at the centre, and the latest. A block without one stands in with its bound.
func (b *block) offerColumns(into []bundle.Column, centre []float64) []bundle.Column {
	if most := 2*len(b.Links) + 12; len(b.columns) > most+most/2 {
		older := b.columns[:len(b.columns)-most/4]
		slices.SortStableFunc(older, func(x, y *column) int { return cmp.Compare(x.Tilted(centre), y.Tilted(centre)) })
		b.columns = slices.Delete(b.columns, most-most/4, len(older))
	}
	into = into[:0]
	for _, c := range b.columns {
		into = append(into, c.Column)
	}
	if len(into) == 0 {
		c := bundle.Column{Z: middle(b.box)}
		c.Value = max(b.bound, -1e15) - c.Tilted(b.multiplier)
		into = append(into, c)
	}
	return into
}

func middle(b box) []float64 {
	x := make([]float64, len(b))
	for j := range x {
		x[j] = b[j].Mid()
	}
	return x
}

// compileBlock fails only with a debug solution, which it does not have.
func compileBlock(ctx context.Context, m *expr.Model, tolerance float64, workers int) *program {
	compiled, _ := engine.Compile(ctx, m, engine.Config{Reusable: true, Light: true, FeasibilityTolerance: tolerance})
	return &program{compiled, make([]*bounder.Bounder, workers)}
}
