package nonlinear

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Chord serves the convex side of a function of an integer. The line through the values at the two
// whole numbers around a point holds at every whole number, and is stronger than any tangent.
func Chord(pl *convex.Planner, s convex.Subject) bool {
	if t := s.Term; t != nil && t.Unary != nil && pl.Problem.Integer[t.Args[0]] {
		pl.Strengthen(chord{t, s.Side})
	}
	return false
}

type chord struct {
	*lift.Term
	side operator.Side
}

func (c chord) Estimate(cut convex.Cut, box []interval.Interval, x []float64) bool {
	const farthest = 1e6
	j := c.Args[0]
	left := math.Floor(x[j])
	if !num.IsFractional(x[j]) || math.Abs(left) > farthest || !convex.HasTangents(c.Term, c.side, box) {
		return false
	}
	sign := -float64(c.side)
	low, high := c.Unary.Range(interval.Point(left), c.Param), c.Unary.Range(interval.Point(left+1), c.Param)
	slope := high.Sub(low)
	if slope.IsEmpty() || !slope.IsBounded() {
		return false
	}
	cut.AddInexact(c.Result, interval.Point(-sign))
	cut.AddInexact(j, slope.Scale(sign))
	cut.AddConstant(low.Sub(slope.Scale(left)).Scale(sign))
	return true
}
