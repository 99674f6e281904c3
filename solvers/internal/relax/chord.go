package relax

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
)

// separateChord serves the convex side of a function of an integer. The line through the values at
// the two whole numbers around X holds at every whole number, and is stronger than any tangent.
func (r *Relaxation) separateChord(k int, tolerance float64) bool {
	side := r.plan.Sides[k]
	t := &r.problem.Terms[side.Term]
	j := t.Args[0]
	left := math.Floor(r.X[j])
	if t.Unary == nil || !r.problem.Integer[j] || r.X[j]-left < 1e-6 || r.X[j]-left > 1-1e-6 || math.Abs(left) > 1e6 {
		return false
	}
	if curvature, _ := t.Shape(r.LP.Box); curvature&convex.Curvature(side.Side) == 0 {
		return false
	}
	sign := -float64(side.Side)
	low, high := t.Unary.Range(interval.Point(left), t.Param), t.Unary.Range(interval.Point(left+1), t.Param)
	slope := high.Sub(low)
	if slope.IsEmpty() || !slope.IsBounded() {
		return false
	}
	r.writer.Reset()
	r.writer.Add(t.Result, -sign)
	r.writer.AddInexact(j, slope.Scale(sign))
	r.writer.AddConstant(low.Sub(slope.Scale(left)).Scale(sign))
	return r.addIfViolated(int32(k), r.X, tolerance)
}
