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
	// A larger miss that no ray explains points to a bad basis, and not to a borderline problem.
	hopelessMiss = 1e-4
	maxWeight    = 1e7
	// The objective has to pass the cutoff by this share, for the proof has errors of its own.
	cutoffMargin = 1e-10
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
	if !repaired && !trouble && s.run.iterations < maxUpdates {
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
		case b.Hi-b.Lo < maxFlipRange:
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

// chooseLeaving finds the variable that misses its bounds most for its weight, or none.
func (s *Solver) chooseLeaving() int32 {
	best, bestScore, count := none, 0.0, 0
	for w, word := range s.suspects {
		for ; word != 0; word &= word - 1 {
			v := lowest(w, word)
			x, b := s.value[v], s.bounds[v]
			miss := -min(x-b.Lo, b.Hi-x)
			if miss <= s.tolerance[v]*s.run.leniency {
				s.suspects.remove(v)
			} else if miss*miss > bestScore*s.weight[v] {
				best, bestScore = v, miss*miss/s.weight[v]
			}
			count++
		}
	}
	s.spend(3 * count)
	return best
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
	s.spend(100 + 2*len(s.row))
}

// updateWeights keeps the dual Devex weights (Forrest and Goldfarb 1992), which estimate the
// squared norms of the tableau rows. Exact norms save few pivots here, and cost a fifth of each.
func (s *Solver) updateWeights(leaving, entering int32, pivot float64) {
	weight := s.weight
	if weight[leaving] > maxWeight {
		fill(weight, 1)
	}
	scale := weight[leaving] / (pivot * pivot)
	for _, e := range s.column {
		weight[e.index] = larger(weight[e.index], scale*e.value*e.value)
	}
	weight[entering] = max(scale, 1)
}

// blocked handles a variable that no pivot brings to its bound. The tableau row should then be a ray.
func (s *Solver) blocked(leaving int32, sign, miss float64) lp.Status {
	s.setRay(leaving, sign)
	switch {
	case s.rayRefutes():
		return lp.Infeasible
	case len(s.factor.updates) > 0 || !s.valuesExact:
		s.renewDual(true)
		return unfinished
	case miss <= stuckFactor*s.tolerance[leaving]:
		s.run.leniency = min(2*miss/s.tolerance[leaving], stuckFactor)
		return unfinished
	case !s.run.restarted && miss > hopelessMiss:
		return lp.Failed // the basis is too ill-conditioned to show the way on
	}
	return lp.Infeasible
}

// provesCutoff tells whether the duals for the true costs give a bound above the cutoff.
func (s *Solver) provesCutoff() bool {
	r := &s.run
	cutoff := r.limits.Cutoff + cutoffMargin*(1+math.Abs(r.limits.Cutoff))
	if r.objective <= cutoff || r.iterations < r.nextCutoff {
		return false
	}
	s.saved = append(s.saved[:0], s.dual...)
	s.refineDuals()
	if s.dualBound() > cutoff {
		return true
	}
	copy(s.dual, s.saved)
	s.dualsExact, r.nextCutoff = false, 2*r.iterations+4
	return false
}

// dualBound is the least cost that the refined duals allow.
func (s *Solver) dualBound() float64 {
	var bound float64
	for v, d := range s.dual {
		if d == 0 {
			continue
		}
		x := s.bounds[v].Lo
		if d < 0 {
			x = s.bounds[v].Hi
		}
		if math.IsInf(x, 0) && math.Abs(d) <= noiseShare*s.costScale() {
			x = s.value[v]
		}
		bound += d * x
	}
	return bound
}
