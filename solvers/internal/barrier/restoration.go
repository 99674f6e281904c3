package barrier

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// stalled reports the signs of an infeasible problem, whose iterates may otherwise creep on for
// hundreds of iterations: a run of short steps, or multipliers that explode far from feasibility.
func (s *Solver) stalled() bool {
	return s.shortSteps >= 8 || s.current.infeasibility > 1e-3 && largest(s.y) > 1e9
}

// recover goes on from an iterate at which the regular steps fail.
func (s *Solver) recover() nlp.Status {
	if s.acceptable > 0 || s.ctx.Err() != nil || s.tinySteps > 0 {
		return nlp.Failed // Solve tells these apart
	}
	s.evaluate(&s.current)
	if largest(s.current.residual) > 1e-2*s.problem.Tolerance || s.violation() > s.problem.Tolerance {
		return s.restore()
	}
	// At a feasible point the fault lies with the filter or the multipliers.
	if s.rescues++; s.rescues > 3 {
		return nlp.Failed
	}
	s.filter.clear()
	s.mu, s.free = max(s.leastMu(), 0.2*s.mu), false
	s.centreMultipliers(math.Inf(1))
	s.estimateMultipliers()
	return running
}

// restore is the restoration phase. In place of the paper's elastic problem it minimises
//
//	‖c(x) − s‖² / 2ν + μ·barrier
//
// by damped Newton steps, whose linear system is the regular one with δc = ν. Keeping ν a
// fixed share of the residual gives that the weight of the paper's penalty, however small it is.
func (s *Solver) restore() nlp.Status {
	if s.restoring { // a limit has stopped the last one
		s.mu = s.resumeMu
	}
	from, mu, share := s.current.entry(s.mu), s.mu, 0.9
	if s.stalled() {
		share = 0.1
	}
	s.filter.add(from)
	s.restoring, s.resumeMu = true, mu
	s.mu, s.shortSteps, s.kkt.lastShift = largest(s.current.residual), 0, 0
	s.centreMultipliers(math.Inf(1))
	for nu := math.Inf(1); !s.exhausted(); {
		s.iterations++
		nu = min(nu, largest(s.current.residual)/1000)
		penalty := s.current.penalty(nu)
		decrement, moved := s.restorationStep(nu)
		to := s.current.entry(mu)
		feasible := s.violation() <= 0.1*s.problem.Tolerance
		if to.infeasibility <= share*from.infeasibility && s.filter.admits(to) ||
			feasible && (!moved || to.infeasibility <= 1e-3*from.infeasibility) {
			s.resume(mu)
			return running
		}
		// The barrier holds the penalty above its minimum by about μ for each bound.
		switch gap := s.mu * float64(len(s.bounds)+1); {
		case moved && decrement > max(gap, 1e-2*penalty):
		case gap > 1e-3*penalty:
			s.mu /= 10
		case !moved && !(decrement <= 1e-2*penalty):
			return nlp.Failed
		case !moved || decrement < 1e-5*penalty:
			return nlp.Infeasible
		}
	}
	return nlp.Stopped
}

func (p *point) penalty(nu float64) float64 { return dot(p.residual, p.residual) / (2 * nu) }

// restorationStep also gives the decrease that the Newton step promised.
func (s *Solver) restorationStep(nu float64) (decrement float64, moved bool) {
	d := &s.step
	for i, r := range s.current.residual {
		s.y[i] = r / nu
	}
	s.loadHessian(0, s.y)
	s.loadSigma()
	proximity := 10 * min(math.Sqrt(s.mu), 10*s.mu) // like (29), but always measured from the current point
	for j, x := range s.current.v[:s.n] {
		s.kkt.sigma[j] += proximity / max(1, x*x)
	}
	if !s.kkt.factorWithInertia(s.ctx, nu, 0) {
		return math.Inf(1), false
	}
	s.barrierGradient(s.meritGradient, nil, s.mu)
	s.addRowGradients(s.meritGradient, s.y)
	copy(d.v, s.meritGradient)
	clear(d.y)
	s.kkt.solve(d.v, d.y)
	s.completeStep(d, s.mu)
	decrement = -dot(s.meritGradient, d.v)
	from := s.current.penalty(nu) + s.mu*s.current.logBarrier
	for k, alpha := 0, d.primal; k < maxBacktracks && decrement > 0; k, alpha = k+1, alpha/2 {
		if s.try(d, alpha) && s.trial.penalty(nu)+s.mu*s.trial.logBarrier <= from-1e-4*alpha*decrement && s.accept(d, alpha) {
			return decrement, true
		}
	}
	s.evaluate(&s.current)
	return decrement, false
}

// resume returns to the regular iterations, with multipliers that owe nothing to the penalty.
func (s *Solver) resume(mu float64) {
	s.mu, s.free, s.kkt.lastShift = mu, !s.problem.Monotone, 0
	s.restoring = false
	s.history.clear()
	if !s.filter.admits(s.current.entry(mu)) {
		s.filter.clear()
	}
	s.centreMultipliers(largeMultiplier)
	s.estimateMultipliers()
}
