package barrier

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// stalled reports whether short steps have long failed to gain feasibility. That is how the
// iterates of an infeasible problem creep, often for hundreds of iterations.
func (s *Solver) stalled() bool { return s.shortSteps >= 8 }

// recover goes on from an iterate at which the regular steps fail.
func (s *Solver) recover() nlp.Status {
	if s.acceptable > 0 || s.ctx.Err() != nil || s.tinySteps > 0 {
		return nlp.Failed // Solve tells these apart
	}
	s.evaluate(&s.current)
	if largest(s.current.residual) > 1e-2*s.problem.Tolerance && s.violation() > 0.1*s.problem.Tolerance {
		return s.restore()
	}
	// At a feasible point the fault lies with the filter, the multipliers or the slacks.
	if s.rescues++; s.rescues > 3 {
		return nlp.Failed
	}
	s.filter.clear()
	s.mu = max(s.leastMu(), 0.2*s.mu)
	s.centreMultipliers()
	s.estimateMultipliers()
	return running
}

func (s *Solver) centreMultipliers() {
	for k, b := range s.bounds {
		s.z[k] = s.mu / b.distance(s.current.v)
	}
}

// restore is the restoration phase. In place of the paper's elastic problem it minimises
//
//	‖c(x) − s‖² / 2ν + μ·barrier
//
// by damped Newton steps, whose linear system is the regular one with δc = ν. Keeping ν a
// fixed share of the residual gives that the weight of the paper's penalty, however small it is.
func (s *Solver) restore() nlp.Status {
	from, mu, share := s.entry(&s.current), s.mu, 0.9
	if s.stalled() {
		share = 0.1
	}
	s.shortSteps = 0
	s.filter.entries = append(s.filter.entries, from)
	s.mu = max(mu, largest(s.current.residual))
	s.centreMultipliers()
	for nu := math.Inf(1); !s.exhausted(); {
		s.iterations++
		nu = min(nu, largest(s.current.residual)/1000)
		penalty := dot(s.current.residual, s.current.residual) / (2 * nu)
		decrement, moved := s.restorationStep(nu)
		to := filterEntry{s.current.infeasibility, s.current.objective + mu*s.current.logBarrier}
		if to.infeasibility <= share*from.infeasibility && s.filter.admits(to) || s.violation() <= 0.1*s.problem.Tolerance && (!moved || to.infeasibility <= 1e-3*from.infeasibility) {
			s.resume(mu, to)
			return running
		}
		// The barrier holds the penalty above its minimum by about μ for each bound.
		switch gap := s.mu * float64(len(s.bounds)+1); {
		case moved && decrement > max(gap, 1e-2*penalty):
		case gap > 1e-3*penalty:
			s.mu /= 10
		case !moved && decrement > 1e-2*penalty:
			return nlp.Failed
		case !moved || decrement < 1e-5*penalty:
			return nlp.Infeasible
		}
	}
	return nlp.Stopped
}

// restorationStep also gives the decrease that the Newton step promised.
func (s *Solver) restorationStep(nu float64) (decrement float64, moved bool) {
	d := &s.step
	for i, r := range s.current.residual {
		s.y[i] = r / nu
	}
	s.loadHessian(0, s.y)
	s.loadBarrier(nil)
	proximity := math.Sqrt(s.mu) // as in (29), but always measured from the current point
	for j, x := range s.current.v[:s.n] {
		s.kkt.sigma[j] += min(proximity, 10*s.mu) / max(1, x*x)
	}
	if !s.kkt.factorWithInertia(s.ctx, nu, 0) {
		return math.Inf(1), false
	}
	clear(s.target)
	s.solveStep(d, s.target)
	s.addRowGradients(s.barrierGradient, s.y)
	decrement = -dot(s.barrierGradient, d.v)
	merit := func(p *point) float64 { return dot(p.residual, p.residual)/(2*nu) + s.mu*p.logBarrier }
	from := merit(&s.current)
	for k, alpha := 0, d.primal; k < maxBacktracks && decrement > 0; k, alpha = k+1, alpha/2 {
		if s.try(d, alpha) && merit(&s.trial) <= from-1e-4*alpha*decrement && s.accept(d, alpha) {
			return decrement, true
		}
	}
	s.evaluate(&s.current)
	return decrement, false
}

// resume returns to the regular iterations.
func (s *Solver) resume(mu float64, at filterEntry) {
	if s.mu = mu; !s.filter.admits(at) {
		s.filter.clear()
	}
	for k, b := range s.bounds {
		s.z[k] = min(1e3, mu/b.distance(s.current.v))
	}
	s.estimateMultipliers()
}
