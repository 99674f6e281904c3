package barrier

import (
	"math"
	"slices"
)

// The barrier parameter follows Nocedal, Wächter and Waltz, "Adaptive barrier update strategies
// for nonlinear interior methods", SIAM J. Optim. 19 (2009): it is chosen afresh in each
// iteration while the iterates make progress, and is otherwise held until its problem is solved.

const initialMu, warmMu, largestMu = 0.1, 1e-6, 1e5

// centrings are the ratios of μ to the average complementarity that are tried.
var centrings = [...]float64{1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 1, 3, 10, 100}

// chooseMode decides whether μ is free in this iteration, and sets it if not.
func (s *Solver) chooseMode(e optimality) {
	at, margin := filterEntry{s.current.infeasibility, s.current.objective}, 1e-5*min(1, e.at(0))
	advanced := !s.problem.Monotone && s.tinySteps == 0 && s.history.admits(filterEntry{at.infeasibility + margin, at.value + margin})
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
	s.responses = slices.Grow(s.responses[:0], len(s.bounds))
	for k, b := range s.bounds {
		distance, from, to := b.distance(s.current.v), affine.v[b.index], centred.v[b.index]
		perDistance, perMultiplier := b.sign/distance, 1/s.z[k]
		s.responses = append(s.responses, response{
			product:  distance * s.z[k],
			distance: from * perDistance, distanceSlope: (to - from) * perDistance,
			multiplier: affine.z[k] * perMultiplier, multiplierSlope: (centred.z[k] - affine.z[k]) * perMultiplier,
		})
	}
	dual, primal := meanSquare(s.dualResidual), meanSquare(s.current.residual)
	best, previous := math.Inf(1), 0.0
	for _, centring := range centrings {
		if mu := clamp(centring*average, least, largestMu); mu != previous {
			previous = mu
			if left := quality(s.responses, mu/average, boundaryFraction(mu), primal, dual); left < best {
				best, s.mu = left, mu
			}
		}
	}
	interpolate(s.step.v, affine.v, centred.v, s.mu/average)
	interpolate(s.step.y, affine.y, centred.y, s.mu/average)
	s.completeStep(&s.step, s.mu)
	return accurate
}

// response gives the relative changes of a bound's distance and multiplier in a full step,
// as affine functions of the centring.
type response struct {
	product                     float64 // of distance and multiplier, before the step
	distance, distanceSlope     float64
	multiplier, multiplierSlope float64
}

// quality is the sum of the mean squared errors that the longest step with a centring leaves,
// given those of the primal and dual equations before it.
func quality(responses []response, centring, fraction, primalError, dualError float64) float64 {
	primalDrop, dualDrop := -fraction, -fraction
	for k := range responses {
		r := &responses[k]
		if change := r.distance + centring*r.distanceSlope; change < primalDrop {
			primalDrop = change
		}
		if change := r.multiplier + centring*r.multiplierSlope; change < dualDrop {
			dualDrop = change
		}
	}
	primal, dual, sum := -fraction/primalDrop, -fraction/dualDrop, 0.0
	for k := range responses {
		r := &responses[k]
		product := r.product * (1 + primal*(r.distance+centring*r.distanceSlope)) * (1 + dual*(r.multiplier+centring*r.multiplierSlope))
		sum += product * product
	}
	return (1-primal)*(1-primal)*primalError + (1-dual)*(1-dual)*dualError + sum/float64(len(responses))
}
