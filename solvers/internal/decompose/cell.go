package decompose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// cell is a polyhedron D_ku in a block's space of resources. The cells of a block form a tree,
// whose leaves together hold all the block's feasible points.
type cell struct {
	parent *cell
	// walls, with those of the ancestors, bound the cell.
	walls []lp.Row
	// spans, for the cells of cone cuts, gives the same as an interval for each resource.
	spans []interval.Interval
	// cuts hold for the block's feasible points in the cell.
	cuts []lp.Row
	// proven are the latest results of sub-problems, of which the master problems get only some as cuts.
	proven   []*lp.Row
	children []*cell
	// empty says that the cell is proved to hold no feasible point.
	empty bool

	// columns are those that lie in the cell, among the parent's first sorted ones.
	columns []*column
	sorted  int
}

func (c *cell) addChild(walls []lp.Row) *cell {
	child := &cell{parent: c, walls: walls}
	c.children = append(c.children, child)
	return child
}

// inequality is the row cost·x ≥ bound, unless its numbers are of no use to an LP. A tiny cost
// is one of them: an LP could scale it up, and with it the noise that its bound was allowed.
func inequality(cost []float64, bound float64) (_ lp.Row, usable bool) {
	largest := floats.Norm(cost, infinity)
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, min(7-exponent, 0)) // exact, and leaves no coefficient above 128
	row := atLeast(cost, scale*bound)
	floats.Scale(scale, row.Coef)
	return row, largest > 1e-6 && math.Abs(row.Lower) < farthestColumn
}

func (c *cell) addCut(cost []float64, bound float64) {
	if cut, usable := inequality(cost, bound); usable {
		c.cuts = append(c.cuts, cut)
	}
}

// allWalls bound the cell in the block.
func (c *cell) allWalls() (walls []lp.Row) {
	for ; c != nil; c = c.parent {
		for _, wall := range c.walls {
			walls = mergeWall(walls, wall)
		}
	}
	return walls
}

// mergeWall keeps one row for the walls across one resource, which share their coefficients.
func mergeWall(walls []lp.Row, wall lp.Row) []lp.Row {
	for k := range walls {
		if old := &walls[k]; &old.Coef[0] == &wall.Coef[0] && len(old.Coef) == len(wall.Coef) {
			old.Lower, old.Upper = max(old.Lower, wall.Lower), min(old.Upper, wall.Upper)
			return walls
		}
	}
	return append(walls, wall)
}

func violation(rows []lp.Row, x []float64) (most float64) {
	for i := range rows {
		most = max(most, rows[i].Violation(x))
	}
	return most
}

// miss is the amount by which x violates the cell's own walls and cuts.
func (c *cell) miss(x []float64) float64 {
	if c.empty {
		return infinity
	}
	return max(violation(c.walls, x), violation(c.cuts, x))
}

// locate finds a leaf below c whose walls and cuts admit x. If there is none, miss is positive
// and says by how much x misses the nearest.
func (c *cell) locate(x []float64, tolerance float64) (leaf *cell, miss float64) {
	if miss = c.miss(x); miss > tolerance {
		return nil, miss
	}
	if len(c.children) == 0 {
		return c, 0
	}
	miss = infinity
	for _, child := range c.children {
		leaf, by := child.locate(x, tolerance)
		if leaf != nil {
			return leaf, 0
		}
		miss = min(miss, by)
	}
	return nil, miss
}

// leaves lists the cells below c that are neither subdivided nor empty.
func (c *cell) leaves() (leaves []*cell) {
	if len(c.children) == 0 && !c.empty {
		return []*cell{c}
	}
	for _, child := range c.children {
		leaves = append(leaves, child.leaves()...)
	}
	return leaves
}

// columnsIn is R_k ∩ D_ku. The caller must not change it.
func (b *block) columnsIn(c *cell) []*column {
	if c.parent == nil {
		return b.columns
	}
	above := b.columnsIn(c.parent)
	for _, candidate := range above[c.sorted:] {
		if violation(c.walls, candidate.x) <= b.options.FeasibilityTolerance {
			c.columns = append(c.columns, candidate)
		}
	}
	c.sorted = len(above)
	return c.columns
}

// selection is a part of the form: a cell u_k for each block, and a box for the explicit variables.
type selection struct {
	cells []*cell
	box   []interval.Interval
}

// everything selects the roots.
func (d *Decomposition) everything() selection {
	s := selection{box: d.box}
	for _, b := range d.blocks {
		s.cells = append(s.cells, b.root)
	}
	return s
}

func (s selection) with(k int, c *cell) selection {
	s.cells = slices.Clone(s.cells)
	s.cells[k] = c
	return s
}

// fixIntegers selects the cells, with the explicit integers at their values in x.
func (d *Decomposition) fixIntegers(cells []*cell, x []float64) selection {
	box := slices.Clone(d.box)
	for _, j := range d.explicit {
		if d.form.Model.Variables[j].Integer {
			box[j] = interval.Point(math.Round(x[j]))
		}
	}
	return selection{cells, box}
}
