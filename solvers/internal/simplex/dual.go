package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A variable with a wider range is not flipped to mend its dual: the values would lose their digits.
	maxFlipRange = 1e7
	// After stallLimit pivots without progress we perturb, by about perturbation.
	stallLimit   = 40
	perturbation = 1e-7
	// The pivot is computed twice, from the row and from the edge. They should agree this well.
	pivotAgreement = 1e-8
)

// dualSimplex pivots until no variable misses its bounds. Its phase 1 is to shift the costs.
func (s *Solver) dualSimplex() lp.Status {
	s.shifted, s.run.stalled = false, 0
	s.makeDualFeasible()
	for {
		leaving := s.chooseLeaving()
		if leaving == none {
			return lp.Optimal
		}
		if s.run.objective > s.run.limits.Cutoff && s.provesCutoff() {
			return lp.CutOff
		}
		status := s.interruption()
		if status == unfinished {
			status = s.dualPivot(leaving)
		}
		if status != unfinished {
			return status
		}
		if s.factor.wear() >= 1 {
			s.renewDual(false)
		}
		if s.run.stalled > stallLimit {
			s.perturbDuals()
		}
	}
}

// renewDual refactorises. After trouble, and in long solves, it recomputes the iterate too.
func (s *Solver) renewDual(trouble bool) {
	repaired := s.refactor()
	if !repaired && !trouble && s.run.iterations < s.factor.maxUpdates {
		return
	}
	if repaired || !s.shifted {
		s.computeDuals()
	}
	s.makeDualFeasible()
	s.refineValues()
}

// makeDualFeasible flips each variable whose dual has the wrong sign, or else shifts its cost.
// Then it brings the values and the objective up to date.
func (s *Solver) makeDualFeasible() {
	var objective float64
	tolerance, inverse := s.harrisTolerance(), s.factor.inverse
	s.rhs = s.rhs[:0]
	for k, v := range s.factor.owner {
		if inverse[k] == 0 {
			continue
		}
		x, d, b := s.position(v), s.dual[v], s.bounds[v]
		switch {
		case !(d > tolerance && x != b.Lo || d < -tolerance && x != b.Hi):
		case b.Hi-b.Lo < maxFlipRange && !s.run.limits.Near:
			x = s.flip(v)
		default:
			d, s.dual[v], s.shifted, s.dualsExact = 0, 0, true, false
		}
		objective += d * x
		s.sendTo(v, x)
	}
	s.run.objective = objective
	s.spend(visitCost * int(s.n))
	s.follow(dropTolerance)
	s.findSuspects()
}

// flip gives a nonbasic variable the other state, and returns the bound that goes with it.
func (s *Solver) flip(v int32) float64 {
	if s.state[v] == lp.AtLower {
		s.state[v] = lp.AtUpper
		return s.bounds[v].Hi
	}
	s.state[v] = lp.AtLower
	return s.bounds[v].Lo
}

// perturbDuals moves the duals away from zero, each by another amount.
func (s *Solver) perturbDuals() {
	size := perturbation * s.costScale()
	for v, st := range s.state {
		if b := s.bounds[v]; st != lp.Basic && (s.value[v] == b.Lo) != (s.value[v] == b.Hi) {
			change := size * s.run.noise()
			if st == lp.AtUpper {
				change = -change
			}
			s.dual[v] += change
			s.run.objective += change * s.value[v]
		}
	}
	s.shifted, s.dualsExact, s.run.stalled = true, false, 0
}

// dualPivot takes the leaving variable to the bound that it misses.
func (s *Solver) dualPivot(leaving int32) lp.Status {
	target, state, sign := s.bounds[leaving].Lo, lp.AtLower, 1.0
	if s.value[leaving] > target {
		target, state, sign = s.bounds[leaving].Hi, lp.AtUpper, -1
	}
	s.row = s.factor.solve(s.row[:0], s.normals[leaving], dropTolerance)
	miss := math.Abs(target - s.value[leaving])
	chosen, found := s.dualRatioTest(sign, miss-s.tolerance[leaving]/2)
	if !found {
		return s.blocked(leaving, sign, miss)
	}
	entering := chosen.variable
	s.flipPassed()
	s.edge = s.factor.edge(s.edge[:0], s.factor.stepOf[entering])
	s.expand()
	pivot := chosen.alpha
	if !agree(pivot, s.column, leaving) && len(s.factor.updates) > 0 {
		s.renewDual(true)
		return unfinished
	}
	length := (target - s.value[leaving]) / pivot
	s.updateWeights(leaving, entering, pivot)
	s.advance(length)
	s.value[entering] += length
	s.value[leaving] = target
	s.suspects.add(entering)
	s.shortlist.add(entering)

	step := sign * chosen.slack / math.Abs(pivot)
	s.run.objective += step * pivot * length
	s.run.stalled++
	if chosen.slack > s.harrisTolerance() {
		s.run.stalled = 0
	}
	s.exchange(leaving, entering, state, pivot, step)
	return unfinished
}

// agree tells whether the column has the pivot as the entry of the leaving variable.
func agree(pivot float64, column []entry, leaving int32) bool {
	for _, e := range column {
		if e.index == leaving {
			return math.Abs(e.value-pivot) <= pivotAgreement*math.Abs(pivot)
		}
	}
	return false
}

// flipPassed moves the variables that the ratio test has passed to their other bounds.
func (s *Solver) flipPassed() {
	s.rhs = s.rhs[:0]
	for _, b := range s.flips {
		x := s.flip(b.variable)
		s.run.objective += s.dual[b.variable] * (x - s.value[b.variable])
		s.sendTo(b.variable, x)
	}
	s.follow(dropTolerance)
}

// exchange completes a pivot of either method, in which the leaving variable gets the dual step.
func (s *Solver) exchange(leaving, entering int32, state lp.State, pivot, step float64) {
	if step != 0 {
		dual := s.dual
		for _, e := range s.row {
			dual[e.index] = subtract(dual[e.index], step*e.value)
		}
	}
	s.dual[leaving], s.dual[entering] = step, 0
	s.state[leaving], s.state[entering] = state, lp.Basic
	s.factor.replace(s.factor.stepOf[entering], leaving, pivot)
	s.dualsExact, s.valuesExact = false, false
	s.run.iterations++
	s.spend(100 + 2*len(s.row) + int(s.n)/32) // the last for the walks over bitsets
}
