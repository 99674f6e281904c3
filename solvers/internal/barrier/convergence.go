package barrier

import "math"

// optimality holds the parts of the error (5) at the current iterate.
type optimality struct {
	dual, primal float64
	// The least and largest product of a bound's distance and multiplier, and their sum.
	leastProduct, largestProduct, gap float64
	productScale                      float64
}

func (s *Solver) optimalityError() optimality {
	e := optimality{primal: largest(s.current.residual), leastProduct: math.Inf(1)}
	sum := 0.0
	for k, b := range s.bounds {
		product := s.z[k] * b.distance(s.current.v)
		e.leastProduct, e.largestProduct = min(e.leastProduct, product), max(e.largestProduct, product)
		e.gap += product
		sum += s.z[k]
	}
	e.productScale = max(1, sum/float64(100*len(s.z)+1))
	for _, y := range s.y {
		sum += math.Abs(y)
	}
	s.lagrangianGradient(s.dualResidual)
	e.dual = largest(s.dualResidual) / max(1, sum/float64(100*(len(s.z)+s.m)+1))
	return e
}

// at is the error in the barrier problem with the given μ.
func (e optimality) at(mu float64) float64 {
	return max(e.dual, e.primal, max(e.largestProduct-mu, mu-e.leastProduct, 0)/e.productScale)
}

func (e optimality) solves(mu float64) bool { return e.at(mu) <= 10*mu }

// violation is how far the unscaled rows lie beyond their sides.
func (s *Solver) violation() float64 {
	worst := 0.0
	for i, r := range s.current.residual {
		value := (r + s.current.v[s.n+i]) / s.rowScale[i]
		worst = max(worst, s.problem.RowLower[i]-value, value-s.problem.RowUpper[i])
	}
	return worst
}

// wantedGap is the duality gap at which to stop, in the scaled objective.
func (s *Solver) wantedGap() float64 {
	if s.problem.Precise {
		return 0
	}
	return 1e-8 * max(s.objectiveScale, math.Abs(s.current.objective))
}

// leastMu is small enough for the wanted gap.
func (s *Solver) leastMu() float64 {
	if s.problem.Precise {
		return 1e-12
	}
	return clamp(s.wantedGap()/float64(2*len(s.bounds)+1), 1e-13, 1e-7)
}

// converged also settles for a run of nearly optimal iterates, or of feasible ones that no longer
// change the objective: where multipliers are unbounded or not unique, the error may never vanish.
func (s *Solver) converged(e optimality) bool {
	violation := s.violation() / s.problem.Tolerance
	gap := e.gap / max(s.wantedGap(), 2*s.leastMu()*float64(len(s.bounds)+1))
	near := violation <= 0.9 && gap <= 1e3 && e.primal <= 1e-4 && e.dual <= min(1e-5, 1e-2*s.objectiveScale)
	s.acceptable = extend(s.acceptable, near)
	change := math.Abs(s.current.objective-s.idleObjective) / max(s.objectiveScale, math.Abs(s.idleObjective))
	if s.idle = extend(s.idle, violation <= 0.9 && change <= 1e-8); s.idle == 0 {
		s.idleObjective = s.current.objective
	}
	return near && e.dual <= 1e-8 && gap <= 1 && violation <= 0.1 ||
		s.acceptable > 6 || s.idle > 10 && s.mu <= 1.1*s.leastMu() && !s.problem.Precise
}

// extend gives the length of a run after one more iteration.
func extend(run int, goesOn bool) int {
	if goesOn {
		return run + 1
	}
	return 0
}
