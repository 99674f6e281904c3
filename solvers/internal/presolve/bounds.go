package presolve

import (
	"math"
	"strconv"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

const (
	// A value beyond farBound would swamp the other terms of a constraint.
	farBound = 1e9
	// roundoff is the relative difference up to which two computed numbers count as one.
	roundoff = 1e-13
	// A wider range is not fixed, however far from zero it lies.
	maxSliver = 1e-8
)

// tightenBounds propagates the constraints, and reports whether a variable was fixed, or got
// a sign or a first finite bound: only that lets the other steps do more.
func (s *state) tightenBounds() bool {
	d := domain.NewNetwork(lift.BuildQuickly(s.model)).NewDomain(effort.NewMeter())
	if !d.PropagateAll() {
		s.infeasible = true
		return true
	}
	changed, uses := false, occurrences(s.model)
	for j := range s.model.Variables {
		v := &s.model.Variables[j]
		before, after := boundsOf(v), d.Box[j]
		// Under a jump, no one number of a sliver can stand for the others.
		if !uses[j].underJump && after.IsBounded() && after.Width() <= min(roundoff*after.Mag(), maxSliver) {
			after = interval.Point(plainest(after))
		}
		v.Lower, v.Upper = after.Lo, after.Hi
		if uses[j].nonlinear { // simplification may use the bounds to drop the very term that implied them
			s.stated[j] = after
		}
		changed = changed || kindOf(before) != kindOf(after)
	}
	return changed
}

// plainest is the number that a sliver most likely stands for. Its middle may lie just beyond
// the edge of a domain.
func plainest(sliver interval.Interval) float64 {
	for digits := 12; digits <= 15 && !sliver.IsPoint(); digits++ {
		if v, err := strconv.ParseFloat(strconv.FormatFloat(sliver.Mid(), 'g', digits, 64), 64); err == nil && sliver.Contains(v) {
			return v
		}
	}
	return sliver.Mid()
}

func kindOf(x interval.Interval) [4]bool {
	return [...]bool{x.IsPoint(), x.IsBounded(), x.Lo >= 0 || x.Hi <= 0, x.Contains(0)}
}

// tightenRows drops the sides and rows that the bounds imply, and shrinks big-M coefficients.
func (s *state) tightenRows() bool {
	m := s.model
	facts := enclose.New(m)
	kept := m.Constraints[:0]
	var relied []expr.ID // bodies whose variables' bounds now stand in for a constraint
	for _, row := range m.Constraints {
		before := row
		if !roundSides(m, facts, &row) {
			s.infeasible = true
			return true
		}
		dropImpliedSides(&row, facts.Range(row.Body))
		shrinkCoefficients(m, facts, &row)
		free := row.Lower == -infinity && row.Upper == infinity && facts.Total(row.Body)
		if !free {
			kept = append(kept, row)
		}
		if free || row != before {
			relied = append(relied, before.Body)
		}
	}
	m.Constraints = kept
	for _, j := range variablesOf(m, relied...) {
		s.stated[j] = boundsOf(&m.Variables[j])
	}
	return len(relied) > 0
}

// roundSides moves the sides of a whole-valued body in to multiples of its coefficients' greatest
// common divisor, and reports whether one lies between them.
func roundSides(m *expr.Model, facts *enclose.Nodes, row *expr.Constraint) bool {
	body, divisor := formOf(&m.Graph, row.Body), 0.0
	for _, t := range body.terms {
		if !facts.Whole(t.Node) || !enclose.IsWhole(t.Coef) || math.Abs(t.Coef) > farBound {
			return true
		}
		divisor = enclose.GCD(divisor, t.Coef)
	}
	if divisor == 0 || !enclose.IsWhole(body.constant) || math.Abs(body.constant) > farBound {
		return true
	}
	roundUp := func(side, constant float64) float64 {
		if math.Abs(side) > farBound {
			return side
		}
		return constant + divisor*math.Ceil((side-constant-num.Integrality)/divisor)
	}
	row.Lower, row.Upper = roundUp(row.Lower, body.constant), -roundUp(-row.Upper, -body.constant)
	return row.Lower <= row.Upper
}

func dropImpliedSides(row *expr.Constraint, span interval.Interval) {
	const tolerance = 1e-11
	if span.IsEmpty() {
		return
	}
	lowerHolds := span.Lo >= row.Lower-tolerance-roundoff*math.Abs(row.Lower)
	upperHolds := span.Hi <= row.Upper+tolerance+roundoff*math.Abs(row.Upper)
	if row.Lower == row.Upper && lowerHolds != upperHolds {
		return // an equation is of more use than its one open side
	}
	if lowerHolds {
		row.Lower = -infinity
	}
	if upperHolds {
		row.Upper = infinity
	}
}

// shrinkCoefficients works on a row body ≤ side whose body can pass the side by excess at most.
// One step of an integer away from its worst bound then need not gain more than excess
// (Savelsbergh 1994).
func shrinkCoefficients(m *expr.Model, facts *enclose.Nodes, row *expr.Constraint) {
	sign, side := 1.0, &row.Upper
	switch {
	case row.Lower > -infinity && row.Upper < infinity:
		return
	case row.Lower > -infinity:
		sign, side = -1, &row.Lower
	}
	excess := interval.SubUp(facts.Range(row.Body).Scale(sign).Hi, sign**side)
	if !(excess > 1e-6 && excess < infinity) {
		return
	}
	body, limit, changed := formOf(&m.Graph, row.Body), interval.Point(sign**side), false
	for k, t := range body.terms {
		if m.Op(t.Node) != expr.OpVar || !facts.Whole(t.Node) || math.Abs(t.Coef) < 1.01*excess {
			continue
		}
		worst := facts.Range(t.Node).Hi
		if sign*t.Coef < 0 {
			worst = facts.Range(t.Node).Lo
		}
		body.terms[k].Coef, changed = math.Copysign(excess, t.Coef), true
		limit = limit.Add(interval.Point(body.terms[k].Coef).Shift(-t.Coef).Scale(sign * worst))
	}
	if changed {
		row.Body, *side = body.node(&m.Graph), sign*limit.Hi
	}
}
