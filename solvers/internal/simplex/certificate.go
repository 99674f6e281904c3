package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A larger miss that no ray explains points to a bad basis, and not to a borderline problem.
	hopelessMiss = 1e-4
	// The objective has to pass the cutoff by this share, for the proof has errors of its own.
	cutoffMargin = 1e-10
)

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

// setRay makes y the ray that goes with the tableau row of the leaving variable.
func (s *Solver) setRay(leaving int32, sign float64) {
	s.rowMultipliers(s.y, -sign)
	if leaving >= s.n {
		s.y[leaving-s.n] = sign
	}
}

func (s *Solver) rayRefutes() bool {
	s.spend(4*len(s.state) + 10*len(s.row))
	return s.prover.Refutes(s.run.problem, &lp.Solution{X: s.value[:s.n], Duals: s.y})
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
