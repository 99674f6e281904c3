package barrier

import "github.com/sunder-solver/sunder/internal/base/reuse"

// largeMultiplier is the size beyond which a multiplier of the scaled problem is not trusted.
const largeMultiplier = 1e3

// explodingMultiplier is the size from which on the rows count as dependent.
const explodingMultiplier = 1e8

// estimateMultipliers sets y by least squares (36), or to zero if that makes it large.
func (s *Solver) estimateMultipliers() {
	clear(s.y)
	if s.m == 0 {
		return
	}
	clear(s.kkt.hessian())
	s.kkt.sigma = reuse.Filled(s.kkt.sigma, s.n+s.m, 1)
	if !s.kkt.factorWithInertia(s.ctx, 1e-8, s.mu) {
		return
	}
	s.lagrangianGradient(s.step.v)
	clear(s.step.y)
	if s.kkt.solve(s.step.v, s.step.y); largest(s.step.y) <= largeMultiplier {
		copy(s.y, s.step.y)
	}
}

func (s *Solver) lagrangianGradient(out []float64) {
	clear(out[copy(out, s.gradient):])
	s.addRowGradients(out, s.y)
	for k, b := range s.bounds {
		out[b.index] -= b.sign * s.z[k]
	}
}

func (s *Solver) centreMultipliers(limit float64) {
	for k, b := range s.bounds {
		s.z[k] = min(limit, s.mu/b.distance(s.current.v))
	}
}

// shrinkMultipliers estimates large multipliers afresh once the inertia has long needed correcting,
// and reports whether it did. Dependent rows let multipliers grow without need; they then put
// false curvature into the Hessian, and the shift that offsets it makes every step short.
func (s *Solver) shrinkMultipliers() bool {
	if s.shifted = extend(s.shifted, s.kkt.shift > 0); s.shifted < 5 || largest(s.y) <= largeMultiplier {
		return false
	}
	for k, z := range s.z {
		s.z[k] = min(z, largeMultiplier)
	}
	s.shifted, s.kkt.lastShift = 0, 0
	s.estimateMultipliers()
	return true
}
