package branchprice

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
)

// region is a part of a block's feasible set: its parent's, with one more restriction. The nil
// region is all of it. Regions, cells and columns never change, so nodes share them.
type region struct {
	parent *region
	column int
	to     interval.Interval
}

func (r *region) confine(b *bounder.Bounder) bool {
	for ; r != nil; r = r.parent {
		if !b.Restrict(r.column, r.to) {
			return false
		}
	}
	return true
}

// cell is a region with what is proved about it: its points of interest have their links z within
// the reaches, and an objective of at least constant + slope·z. That stays true in every smaller
// box, and gives a bound for any multiplier in closed form.
type cell struct {
	region   *region
	constant float64
	axes     []axis
}

// axis is what a cell knows about one link.
type axis struct {
	slope float64
	reach interval.Interval
}

const epsilon = 0x1p-52

// least is the minimum of rate·z over an interval, with 0·∞ = 0.
func least(rate float64, over interval.Interval) float64 {
	switch {
	case rate > 0:
		return rate * over.Lo
	case rate < 0:
		return rate * over.Hi
	}
	return 0
}

// within is the part of the reach in one side of a box. It may be empty.
func (a *axis) within(side interval.Interval) interval.Interval {
	if a.reach.Lo > side.Lo {
		side.Lo = a.reach.Lo
	}
	if a.reach.Hi < side.Hi {
		side.Hi = a.reach.Hi
	}
	return side
}

// bound is a lower bound on f − multiplier·z over the part of the cell in a box of the links.
func (c *cell) bound(multiplier []float64, in box) float64 {
	value, mass := c.constant, math.Abs(c.constant)
	for l := range c.axes {
		side := c.axes[l].within(in[l])
		if side.Lo > side.Hi {
			return infinity
		}
		term := least(c.axes[l].slope-multiplier[l], side)
		value, mass = value+term, mass+math.Abs(term)
	}
	return value - float64(len(c.axes)+2)*epsilon*mass
}

// column is a point of a block for the master problem: a feasible one, or a solution of a cell's
// relaxation. The second kind goes when its cell is split.
type column struct {
	bundle.Column
	// point has all the block's variables, and starts with Z.
	point    []float64
	feasible bool
	region   *region
	// advice says where to split the cell, and excess how much the relaxation understates because of each link.
	advice bounder.Advice
	excess []float64
}

// knowledge is what a node knows about one block.
type knowledge struct {
	// cells together hold all the block's points of interest. So does each of the cuts alone.
	cells, cuts []*cell
	columns     []*column
}

func (k *knowledge) copyFrom(other *knowledge) {
	k.cells, k.cuts = append(k.cells[:0], other.cells...), append(k.cuts[:0], other.cuts...)
	k.columns = append(k.columns[:0], other.columns...)
}

// bound is a lower bound on f − multiplier·z over a box of the links.
func (k *knowledge) bound(multiplier []float64, in box) float64 {
	bound := infinity
	for _, c := range k.cells {
		bound = min(bound, c.bound(multiplier, in))
	}
	for _, cut := range k.cuts {
		bound = max(bound, cut.bound(multiplier, in))
	}
	return bound
}

// best is the column with the least value in the sub-problem, or nil, and that value.
func (k *knowledge) best(multiplier []float64) (best *column, value float64) {
	value = infinity
	for _, c := range k.columns {
		if tilted := c.Tilted(multiplier); tilted < value {
			best, value = c, tilted
		}
	}
	return best, value
}

// bestFeasible is the least value of a feasible column in the sub-problem, and that column or nil.
func (k *knowledge) bestFeasible(multiplier []float64) (best *column, value float64) {
	value = infinity
	for _, c := range k.columns {
		if !c.feasible {
			continue
		}
		if tilted := c.Tilted(multiplier); tilted < value {
			best, value = c, tilted
		}
	}
	return best, value
}

// forget drops the columns that are solutions of a region's relaxation.
func (k *knowledge) forget(r *region) {
	k.columns = slices.DeleteFunc(k.columns, func(c *column) bool { return !c.feasible && c.region == r })
}
