package relax

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// indicator is a binary that switches a term's operand off: at one of its values the operand is fixed.
type indicator struct {
	found    bool
	binary   int32
	offValue float64
	off, on  interval.Interval // of the operand
}

func (i *indicator) usable(box []interval.Interval) bool { return i.found && !box[i.binary].IsPoint() }

func findIndicators(p *lift.Problem, plan *convex.Plan, implications []lp.Implication) []indicator {
	byColumn := map[int32]indicator{}
	for _, implied := range implications {
		for value, box := range implied.If {
			if _, known := byColumn[implied.Column]; !known && box.Width() <= 1e-12*(1+box.Mag()) && box.IsBounded() {
				byColumn[implied.Column] = indicator{true, implied.Switch, float64(value), box, implied.If[1-value]}
			}
		}
	}
	indicators := make([]indicator, len(plan.Sides))
	for k, side := range plan.Sides {
		if t := &p.Terms[side.Term]; t.Unary != nil {
			indicators[k] = byColumn[t.Args[0]]
		}
	}
	return indicators
}

// separatePerspective adds the perspective cut that X violates most, if it violates any.
func (r *Relaxation) separatePerspective(k int, tolerance float64) bool {
	const minShareOn = 1e-6
	ind := &r.switches[k]
	share := math.Abs(r.X[ind.binary] - ind.offValue)
	if share < minShareOn {
		return false
	}
	operand := r.X[r.problem.Terms[r.plan.Sides[k].Term].Args[0]]
	return r.addPerspective(k, ind.off.Lo+(operand-ind.off.Lo)/share, tolerance)
}

// addPerspective adds a perspective cut (Frangioni and Gentile 2006): an estimator for the
// switched-on case, moved by a multiple of the binary so that it is exact when switched off.
func (r *Relaxation) addPerspective(k int, at, tolerance float64) bool {
	ind, side := &r.switches[k], r.plan.Sides[k]
	t := &r.problem.Terms[side.Term]
	on := ind.on.Intersect(r.LP.Box[t.Args[0]])
	if on.IsEmpty() {
		return false
	}
	at = on.Clamp(at)
	line, ok := t.Unary.Estimate(on, at, side.Side, t.Param)
	room := t.Unary.Range(ind.off, t.Param).Sub(ind.off.Scale(line.Slope).Shift(line.Constant)).Scale(-float64(side.Side))
	if !ok || room.IsEmpty() || !room.IsBounded() {
		return false
	}
	r.writePlane(t, side.Side, operator.Plane{X: line.Slope, Constant: line.Constant})
	if ind.offValue == 0 {
		r.writer.AddConstant(interval.Point(room.Lo))
		r.writer.Add(ind.binary, -room.Lo)
	} else {
		r.writer.Add(ind.binary, room.Lo)
	}
	return r.addIfViolated(int32(k), r.X, tolerance)
}
