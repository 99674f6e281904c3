package barrier

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// start sets the first iterate (section 3.6), with y = 0.
func (s *Solver) start(p *nlp.Problem, x []float64) bool {
	s.problem, s.n, s.m = p, len(x), len(p.RowLower)
	s.allocate()
	v, rows := s.current.v, s.current.residual
	copy(v, x)
	if _, ok := p.Values(x, rows); !ok || !p.Gradients(s.gradient, s.jacobian) {
		return false
	}
	s.chooseScales()
	s.bounds = slices.Grow(s.bounds[:0], 2*s.n)
	for j := range x {
		s.addBounds(j, p.Lower[j], p.Upper[j])
	}
	for i, scale := range s.rowScale {
		lower, upper := p.RowLower[i], p.RowUpper[i]
		if s.equality[i] = lower == upper; s.equality[i] {
			v[s.n+i] = scale * lower
			continue
		}
		// The margin leaves an interior where inequalities add up to an equality.
		margin := min(p.Tolerance/100, 1e-8)
		lower, upper = scale*(lower-margin), scale*(upper+margin)
		v[s.n+i] = p.Inside(scale*rows[i], lower, upper)
		s.addBounds(s.n+i, lower, upper)
	}
	s.z = reuse.Filled(s.z, len(s.bounds), 1)
	for _, d := range [...]*direction{&s.step, &s.correction, &s.affine} {
		d.v, d.y, d.z = reuse.Zeroed(d.v, len(v)), reuse.Zeroed(d.y, s.m), reuse.Zeroed(d.z, len(s.z))
	}
	if !s.evaluate(&s.current) || !s.differentiate() || s.ctx.Err() != nil || !s.kkt.analyze(&s.scaled) {
		return false
	}
	if s.mu, s.free = initialMu, !p.Monotone; p.Warm {
		s.mu = warmMu
		s.centreMultipliers(largeMultiplier)
	}
	s.history.start(math.Inf(1))
	s.filter.start(s.current.infeasibility)
	return true
}

func (s *Solver) allocate() {
	for _, v := range [...]*[]float64{
		&s.current.v, &s.trial.v, &s.meritGradient, &s.dualResidual,
	} {
		*v = reuse.Zeroed(*v, s.n+s.m)
	}
	for _, v := range [...]*[]float64{
		&s.current.residual, &s.trial.residual, &s.y, &s.target, &s.rowScale, &s.weights,
	} {
		*v = reuse.Zeroed(*v, s.m)
	}
	s.equality = reuse.Zeroed(s.equality, s.m)
	s.gradient = reuse.Zeroed(s.gradient, s.n)
	s.jacobian = reuse.Zeroed(s.jacobian, len(s.problem.JacobianPattern.Index))
}
