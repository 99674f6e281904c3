package barrier

import "math"

// The barrier parameter follows Nocedal, Wächter and Waltz, "Adaptive barrier update strategies
// for nonlinear interior methods", SIAM J. Optim. 19 (2009): it is chosen afresh in each
// iteration while the iterates make progress, and is otherwise held until its problem is solved.

const initialMu, largestMu = 0.1, 1e5

// centrings are the ratios of μ to the average complementarity that are tried.
var centrings = [...]float64{1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 1, 3, 10, 100}

// chooseMode decides whether μ is free in this iteration, and sets it if not.
func (s *Solver) chooseMode(e optimality) {
	at, margin := filterEntry{s.current.infeasibility, s.current.objective}, 1e-5*min(1, e.at(0))
	advanced := s.tinySteps == 0 && s.history.admits(filterEntry{at.infeasibility + margin, at.value + margin})
	switch {
	case len(s.bounds) == 0:
		s.free, s.mu = false, s.leastMu()
	case advanced && (s.free || e.solves(s.mu)):
		s.free = true
		s.history.add(at)
		s.filter.clear()
	case s.free:
		s.free, s.mu = false, clamp(0.8*e.gap/float64(len(s.bounds)), s.leastMu(), largestMu)
		s.filter.clear()
	default:
		s.lowerMu(e)
	}
}

// lowerMu applies (7) for as long as the barrier problem counts as solved.
func (s *Solver) lowerMu(e optimality) {
	stuck := s.tinySteps > 0 || s.idle > 3
	for least := s.leastMu(); s.mu > 1.1*least && (stuck || e.solves(s.mu)); stuck = false {
		s.mu = max(least, min(0.2*s.mu, s.mu*math.Sqrt(s.mu)))
		s.filter.clear()
	}
}

// bestStep sets μ, and the step, to those that leave the least error in the linearised optimality
// conditions. The step is affine in μ, so two solves serve all candidates. It reports whether
// they were accurate.
func (s *Solver) bestStep(e optimality) bool {
	average, least := e.gap/float64(len(s.bounds)), s.leastMu()
	affine, centred := &s.affine, &s.correction
	accurate := s.solveStep(centred, average, s.current.residual)
	accurate = s.solveStep(affine, 0, s.current.residual) && accurate
	dual, primal := meanSquare(s.dualResidual), meanSquare(s.current.residual)
	best, previous := math.Inf(1), 0.0
	for _, centring := range centrings {
		mu := clamp(centring*average, least, largestMu)
		if mu == previous {
			continue
		}
		d := &s.step
		interpolate(d.v, affine.v, centred.v, mu/average)
		s.completeStep(d, mu)
		quality := (1-d.dual)*(1-d.dual)*dual + (1-d.primal)*(1-d.primal)*primal + s.complementarityAfter(d)
		if previous = mu; quality < best {
			best, s.mu = quality, mu
		}
	}
	interpolate(s.step.v, affine.v, centred.v, s.mu/average)
	interpolate(s.step.y, affine.y, centred.y, s.mu/average)
	s.completeStep(&s.step, s.mu)
	return accurate
}

// complementarityAfter is the mean square of distance times multiplier after the longest step.
func (s *Solver) complementarityAfter(d *direction) float64 {
	sum := 0.0
	for k, b := range s.bounds {
		product := (b.distance(s.current.v) + d.primal*b.sign*d.v[b.index]) * (s.z[k] + d.dual*d.z[k])
		sum += product * product
	}
	return sum / float64(len(s.bounds))
}
