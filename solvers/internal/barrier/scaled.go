package barrier

import (
	"math"

	"github.com/sunder-solver/sunder/internal/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// scaled is the problem with slacks, and with its functions scaled by their gradients at the
// start (section 3.8).
type scaled struct {
	problem        *nlp.Problem
	n, m           int
	objectiveScale float64
	rowScale       []float64
	bounds         []bound
	equality       []bool

	gradient, jacobian []float64 // at the current point
	weights            []float64
}

// bound is sign·(v[index] − value) ≥ 0.
type bound struct {
	index       int32
	sign, value float64
	// damping is the slope, per μ, that keeps a variable with one bound from running off (section 3.7).
	damping float64
}

func (b bound) distance(v []float64) float64 { return b.sign * (v[b.index] - b.value) }

// point is an iterate's primal part with its function values.
type point struct {
	v, residual   []float64 // residual is c(x) − s
	objective     float64
	infeasibility float64 // θ, the 1-norm of the residual
	logBarrier    float64 // the barrier terms at μ = 1
}

// direction is a Newton step, with the longest step lengths that stay inside the bounds.
type direction struct {
	v, y, z      []float64
	primal, dual float64
}

func (s *Solver) start(p *nlp.Problem, x []float64) bool {
	s.problem, s.n, s.m = p, len(x), len(p.RowLower)
	s.allocate()
	v, rows := s.current.v, s.current.residual
	copy(v, x)
	if _, ok := p.Values(x, rows); !ok || !p.Gradients(s.gradient, s.jacobian) {
		return false
	}
	s.chooseScales()
	s.bounds = s.bounds[:0]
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
		lower, upper = scale*(lower-s.margin(lower)), scale*(upper+s.margin(upper))
		v[s.n+i] = nlp.Inside(scale*rows[i], lower, upper)
		s.addBounds(s.n+i, lower, upper)
	}
	s.z = reuse.Filled(s.z, len(s.bounds), 1)
	s.step.z, s.correction.z = reuse.Zeroed(s.step.z, len(s.z)), reuse.Zeroed(s.correction.z, len(s.z))
	if !s.evaluate(&s.current) || !s.differentiate() || !s.kkt.analyze(&s.scaled) {
		return false
	}
	s.mu = initialMu
	s.filter.start(s.current.infeasibility)
	s.estimateMultipliers()
	return true
}

func (s *Solver) allocate() {
	for _, v := range [...]*[]float64{
		&s.current.v, &s.trial.v, &s.step.v, &s.correction.v, &s.barrierGradient, &s.dualResidual,
	} {
		*v = reuse.Zeroed(*v, s.n+s.m)
	}
	for _, v := range [...]*[]float64{
		&s.current.residual, &s.trial.residual, &s.y, &s.step.y, &s.correction.y, &s.target, &s.rowScale, &s.weights,
	} {
		*v = reuse.Zeroed(*v, s.m)
	}
	s.equality = reuse.Zeroed(s.equality, s.m)
	s.gradient = reuse.Zeroed(s.gradient, s.n)
	s.jacobian = reuse.Zeroed(s.jacobian, len(s.problem.JacobianPattern.Index))
}

func (s *scaled) margin(side float64) float64 {
	return max(min(s.problem.Tolerance/100, 1e-8), 1e-15*math.Abs(side))
}

func (s *scaled) chooseScales() {
	scale := func(gradient []float64) float64 { return clamp(100/largest(gradient), 1e-8, 1) }
	s.objectiveScale = scale(s.gradient)
	for i := range s.rowScale {
		_, entries := s.row(i)
		s.rowScale[i] = scale(entries)
	}
}

func (s *scaled) addBounds(index int, lower, upper float64) {
	const huge = 1e19 // as in Ipopt, larger bounds do not count
	hasLower, hasUpper, damping := lower > -huge, upper < huge, 1e-5
	if hasLower && hasUpper {
		damping = 0
	}
	if hasLower {
		s.bounds = append(s.bounds, bound{int32(index), 1, lower, damping})
	}
	if hasUpper {
		s.bounds = append(s.bounds, bound{int32(index), -1, upper, damping})
	}
}

func (s *scaled) row(i int) ([]int32, []float64) {
	p := &s.problem.JacobianPattern
	return p.Row(i), s.jacobian[p.Start[i]:p.Start[i+1]]
}

// evaluate fills in a point from its v, and reports whether all is finite.
func (s *scaled) evaluate(p *point) bool {
	objective, ok := s.problem.Values(p.v[:s.n], p.residual)
	p.objective, p.infeasibility = s.objectiveScale*objective, 0
	for i, scale := range s.rowScale {
		p.residual[i] = scale*p.residual[i] - p.v[s.n+i]
		p.infeasibility += math.Abs(p.residual[i])
	}
	sum, product := 0.0, 1.0 // one logarithm serves many bounds
	for _, b := range s.bounds {
		distance := b.distance(p.v)
		sum += b.damping * distance
		if product *= distance; product < 1e-100 || product > 1e100 {
			sum, product = sum-math.Log(product), 1
		}
	}
	p.logBarrier = sum - math.Log(product)
	return ok && finite(p.logBarrier)
}

// differentiate sets the gradients at the last point evaluated.
func (s *scaled) differentiate() bool {
	ok := s.problem.Gradients(s.gradient, s.jacobian)
	for j := range s.gradient {
		s.gradient[j] *= s.objectiveScale
	}
	for i, scale := range s.rowScale {
		if scale != 1 {
			_, entries := s.row(i)
			for k := range entries {
				entries[k] *= scale
			}
		}
	}
	return ok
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

// addRowGradients adds the gradient of yᵀ(c(x) − s) to sum.
func (s *scaled) addRowGradients(sum, y []float64) {
	for i, weight := range y {
		index, entries := s.row(i)
		for k, j := range index {
			sum[j] += weight * entries[k]
		}
		if !s.equality[i] {
			sum[s.n+i] -= weight
		}
	}
}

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
	if s.kkt.solve(s.step.v, s.step.y); largest(s.step.y) <= 1e3 {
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
