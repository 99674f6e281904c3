package nonlinear

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// PerspectiveCut serves a function whose operand a binary switches off: at one of its values the operand is fixed.
// The cut is an estimator for the switched-on case, moved by a multiple of the binary so that it is exact
// when switched off (Frangioni and Gentile 2006).
func PerspectiveCut(pl *convex.Planner, s convex.Subject) bool {
	const sliver = 1e-12
	if s.Term == nil || s.Term.Unary == nil {
		return false
	}
	for value := range 2 { // the binary that is 0 where the operand is off is most likely its own, and not a rival's
		for _, implied := range pl.Implications(s.Term.Args[0]) {
			if box := implied.If[value]; box.Width() <= sliver*(1+box.Mag()) && box.IsBounded() {
				pl.Strengthen(&onOff{s.Term, s.Side, implied.Switch, float64(value), box, implied.If[1-value]})
				return false
			}
		}
	}
	return false
}

type onOff struct {
	*lift.Term
	side     operator.Side
	binary   int32
	offValue float64
	off, on  interval.Interval // of the operand
}

// Estimate writes the cut that x violates most.
func (o *onOff) Estimate(cut convex.Cut, box []interval.Interval, x []float64) bool {
	share := math.Abs(x[o.binary] - o.offValue)
	return share >= num.Integrality && o.Lift(cut, box, o.off.Lo+(x[o.Args[0]]-o.off.Lo)/share)
}

func (o *onOff) Lift(cut convex.Cut, box []interval.Interval, at float64) bool {
	on := o.on.Intersect(box[o.Args[0]])
	if box[o.binary].IsPoint() || on.IsEmpty() {
		return false
	}
	sign := -float64(o.side)
	line, ok := o.Unary.Estimate(on, on.Clamp(at), o.side, o.Param)
	room := o.Unary.Range(o.off, o.Param).Sub(o.off.Scale(line.Slope).Shift(line.Constant)).Scale(sign)
	if !ok || room.IsEmpty() || !room.IsBounded() {
		return false
	}
	cut.AddInexact(o.Result, interval.Point(-sign))
	cut.AddInexact(o.Args[0], interval.Point(sign*line.Slope))
	cut.AddConstant(interval.Point(sign * line.Constant))
	if o.offValue == 0 {
		cut.AddConstant(interval.Point(room.Lo))
		cut.AddInexact(o.binary, interval.Point(-room.Lo))
	} else {
		cut.AddInexact(o.binary, interval.Point(room.Lo))
	}
	return true
}
