// Package candidates lists the ways in which a node can be split, and learns what they gain.
// The branching rules choose among them.
package candidates

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var infinity = math.Inf(1)

// Candidate is a way to branch.
type Candidate struct {
	Column int32
	Split  operator.Split
	// Spatial says that the reason is a violated term and not a fractional value.
	Spatial bool
	// Units is the infeasibility that each child removes, for which pseudo-costs give the gain.
	Units [2]float64
	// Share is the candidate's part in all violations, from 0 to 1.
	Share float64
	// Score is a branching rule's opinion.
	Score float64
	// Bounds are those that have been proved for the children.
	Bounds [2]float64
	// Steps, if set, make each child before the Split does. They are already propagated.
	Steps [2]*domain.Steps
}

// New is a Candidate of which nothing is known.
func New(column int32, split operator.Split) Candidate {
	return Candidate{Column: column, Split: split, Bounds: [2]float64{-infinity, -infinity}}
}

// Change is the restriction that makes a child.
func (c *Candidate) Change(d tree.Direction) domain.Change {
	if d == tree.Down {
		return domain.Change{Column: c.Column, Box: interval.Interval{Lo: -infinity, Hi: c.Split.Left}}
	}
	return domain.Change{Column: c.Column, Box: interval.Interval{Lo: c.Split.Right, Hi: infinity}}
}

// BoundAt is the least bound of the children that hold a point, within the tolerance for integers.
func (c *Candidate) BoundAt(x []float64) float64 {
	misses := func(change domain.Change) bool {
		v := x[change.Column]
		return math.Abs(change.Box.Clamp(v)-v) > num.Integrality*(1+math.Abs(v))
	}
	least := infinity
	for d, steps := range c.Steps {
		if !misses(c.Change(tree.Direction(d))) && (steps == nil || !slices.ContainsFunc(steps.Changes, misses)) {
			least = min(least, c.Bounds[d])
		}
	}
	return least
}

// Branching is the making of a child, whose gain is still to be seen.
type Branching struct {
	Column    int32
	Direction tree.Direction
	Spatial   bool
	// From is the bound of the parent's LP.
	Units, From float64
}

// Branching describes a child, of a node whose LP has the given bound.
func (c *Candidate) Branching(d tree.Direction, from float64) Branching {
	return Branching{c.Column, d, c.Spatial, c.Units[d], from}
}
