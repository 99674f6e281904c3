// Package convex finds the convexity in a problem, and plans its linear relaxation: which side
// of which term needs estimators, and where a structure of several terms has better ones.
//
// Needs flow down from the constraints through monotone terms. So a composition that the usual
// rules prove convex needs only the convex sides of its terms, and never asks for branching.
package convex

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

var infinity = math.Inf(1)

// Plan says what the LP relaxation of a lifted problem is made of.
type Plan struct {
	// Rows are the linear rows. Sources has the index of each among the problem's rows, or lift.None.
	Rows    []*lp.Row
	Sources []int32
	// Sides get the envelopes of their terms, and Structures their own estimators.
	Sides      []Side
	Structures []Handled
	// Handlers names the handlers, in their order.
	Handlers []string
	// Aliases are columns that are affine in one other. They stay out of the LP.
	Aliases []int32
	// Convex says that the problem without integrality is proved convex.
	Convex bool

	added []addedColumn
}

type addedColumn struct {
	column int32
	value  func(x []float64) float64
}

// Complete fills the columns that the plan has appended, from the others.
func (p *Plan) Complete(x []float64) {
	for _, c := range p.added {
		x[c.column] = c.value(x)
	}
}

// Side is one side of a term.
type Side struct {
	Term int32
	Side operator.Side
	// Tangents says that the term's tangents are its estimators on any box.
	Tangents bool
	// Stronger are asked in turn before the envelope, until one has a violated cut.
	Stronger []Handled
}

// Curvature is the one with which tangents are estimators on a side.
func Curvature(side operator.Side) operator.Curvature {
	if side == operator.Under {
		return operator.Convex
	}
	return operator.Concave
}

// HasTangents reports whether a term's tangents are estimators on a side, over box.
func HasTangents(t *lift.Term, side operator.Side, box []interval.Interval) bool {
	curvature, _ := t.Shape(box)
	return curvature&Curvature(side) != 0
}
