package barrier

import (
	"cmp"
	"math"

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

// huge is the magnitude from which a bound does not count, as in Ipopt.
const huge = 1e19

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

// chooseScales takes the user's factors, and lowers those that leave a gradient large.
func (s *scaled) chooseScales() {
	scale := func(given float64, gradient []float64) float64 {
		return clamp(100/largest(gradient), 1e-8*given, given)
	}
	s.objectiveScale = scale(cmp.Or(s.problem.ObjectiveScale, 1), s.gradient)
	for i := range s.rowScale {
		given := 1.0
		if s.problem.RowScale != nil {
			given = s.problem.RowScale[i]
		}
		_, entries := s.row(i)
		s.rowScale[i] = scale(given, entries)
	}
}

func (s *scaled) addBounds(index int, lower, upper float64) {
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
		value, slack := scale*p.residual[i], &p.v[s.n+i]
		// Moving a slack away from its only bound, to its row, lowers both residual and barrier.
		if value > *slack && s.problem.RowUpper[i] >= huge || value < *slack && s.problem.RowLower[i] <= -huge {
			*slack = value
		}
		p.residual[i] = value - *slack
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
