package barrier

// direction is a Newton step, with the longest step lengths that stay inside the bounds.
type direction struct {
	v, y, z      []float64
	primal, dual float64
}

// newtonStep computes the primal-dual direction (11), and with it μ if that is free.
func (s *Solver) newtonStep(e optimality) bool {
	s.loadHessian(1, s.y)
	s.loadSigma()
	for s.kkt.factorWithInertia(s.ctx, 0, s.mu) {
		var accurate bool
		if s.free {
			accurate = s.bestStep(e)
		} else {
			accurate = s.solveStep(&s.step, s.mu, s.current.residual)
		}
		if accurate || !s.kkt.improve() {
			return finite(largest(s.step.v))
		}
	}
	return false
}

// loadHessian gives the linear system the Lagrangian's Hessian, or zero where that is not finite.
func (s *Solver) loadHessian(objective float64, y []float64) {
	for i, scale := range s.rowScale {
		s.weights[i] = scale * y[i]
	}
	if hessian := s.kkt.hessian(); !s.problem.Hessian(objective*s.objectiveScale, s.weights, hessian) {
		clear(hessian)
	}
}

// loadSigma gives the linear system the curvature Σ of the barrier.
func (s *Solver) loadSigma() {
	clear(s.kkt.sigma)
	for k, b := range s.bounds {
		s.kkt.sigma[b.index] += s.z[k] / b.distance(s.current.v)
	}
}

// barrierGradient stores the gradient of a function plus the barrier terms, given its own.
func (s *Solver) barrierGradient(out, own []float64, mu float64) {
	clear(out[copy(out, own):])
	for _, b := range s.bounds {
		out[b.index] += b.sign * mu * (b.damping - 1/b.distance(s.current.v))
	}
}

// solveStep finds the direction that removes the given residual of the rows, and reports
// whether it is accurate.
func (s *Solver) solveStep(d *direction, mu float64, residual []float64) bool {
	s.barrierGradient(d.v, s.gradient, mu)
	s.addRowGradients(d.v, s.y)
	copy(d.y, residual)
	accurate := s.kkt.solve(d.v, d.y)
	s.completeStep(d, mu)
	return accurate
}

// boundaryFraction is τ of (8), the share of the way to a bound that a step may go.
func boundaryFraction(mu float64) float64 { return max(0.99, 1-mu) }

// completeStep sets the step of the bound multipliers (12), and the longest step lengths (15).
func (s *Solver) completeStep(d *direction, mu float64) {
	tau := boundaryFraction(mu)
	d.primal, d.dual = 1, 1
	for k, b := range s.bounds {
		distance, change := b.distance(s.current.v), b.sign*d.v[b.index]
		d.z[k] = (mu-s.z[k]*change)/distance - s.z[k]
		if d.primal*change < -tau*distance {
			d.primal = -tau * distance / change
		}
		if d.dual*d.z[k] < -tau*s.z[k] {
			d.dual = -tau * s.z[k] / d.z[k]
		}
	}
}

// accept moves to the trial point, which was the last one evaluated, alpha along d.
// It refuses a point without finite gradients.
func (s *Solver) accept(d *direction, alpha float64) bool {
	if !s.differentiate() {
		s.evaluate(&s.current)
		s.differentiate()
		return false
	}
	s.current, s.trial = s.trial, s.current
	for i := range s.y {
		s.y[i] += alpha * d.y[i]
	}
	for k, b := range s.bounds {
		const spread = 1e10 // (16)
		central := s.mu / b.distance(s.current.v)
		s.z[k] = clamp(s.z[k]+d.dual*d.z[k], central/spread, central*spread)
	}
	return true
}
