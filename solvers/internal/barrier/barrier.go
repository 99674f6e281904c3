// Package barrier solves an nlp.Problem by the primal-dual interior-point method with a filter
// line search of Wächter and Biegler, "On the implementation of an interior-point filter
// line-search algorithm for large-scale nonlinear programming", Math. Program. 106 (2006).
// Equation and section numbers refer to that paper.
//
// Each row gets a slack s, held fixed in an equality, so that the problem reads
//
//	minimise f(x)  subject to  c(x) − s = 0  and bounds on v = (x, s).
package barrier

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// Solver holds the memory of a solve, so that later ones allocate nothing, and the ordering
// of the last pattern. The zero value is ready. It is not safe for concurrent use.
type Solver struct {
	scaled
	kkt    kkt
	filter filter

	current, trial   point
	y, z             []float64 // the multipliers of the rows, and of the bounds
	step, correction direction
	mu               float64
	barrierGradient  []float64
	dualResidual     []float64 // the Lagrangian's gradient
	target           []float64 // the residual that a step is to remove

	progress
	ctx context.Context
}

// progress is what a solve remembers of its earlier iterations.
type progress struct {
	iterations int
	acceptable int // consecutive iterations at an acceptable point
	shortSteps int // consecutive iterations that gained almost no feasibility
	tinySteps  int // consecutive steps at the level of rounding errors
	rescues    int // failed line searches at feasible points
}

const (
	initialMu = 0.1
	// divergence is the magnitude of x that is taken as a sign of an unbounded problem.
	divergence = 1e18
	// running is the status of a solve that has not ended.
	running nlp.Status = -1
)

// Solve moves x from a start inside the bounds to the last iterate, and stores the multipliers in y.
func (s *Solver) Solve(ctx context.Context, p *nlp.Problem, x, y []float64) nlp.Outcome {
	s.ctx, s.progress, s.kkt.operations, s.kkt.solver.Operations = ctx, progress{}, 0, 0
	if !s.start(p, x) {
		return nlp.Outcome{Status: nlp.Failed, Work: s.work()}
	}
	status := running
	for status == running {
		status = s.iterate()
	}
	if status != nlp.Converged && s.acceptable > 0 {
		status = nlp.Converged
	} else if status != nlp.Converged && ctx.Err() != nil {
		status = nlp.Stopped
	}
	copy(x, s.current.v)
	for i := range y {
		y[i] = s.y[i] * s.rowScale[i] / s.objectiveScale
	}
	return nlp.Outcome{Status: status, Iterations: s.iterations, Work: s.work()}
}

// iterate is one pass of Algorithm A.
func (s *Solver) iterate() nlp.Status {
	e := s.optimalityError()
	switch {
	case s.converged(e):
		return nlp.Converged
	case s.exhausted():
		return nlp.Stopped
	case largest(s.current.v[:s.n]) > divergence:
		return nlp.Failed
	}
	s.iterations++
	s.updateMu(e)
	if s.stalled() || !s.newtonStep() || !s.lineSearch() {
		return s.recover()
	}
	return running
}

func (s *Solver) exhausted() bool {
	return s.iterations >= s.problem.MaxIterations || s.ctx.Err() != nil
}

func (s *Solver) work() int64 {
	const operationsPerWork = 2000
	perIteration := 1500 + 250*len(s.current.v) + 100*len(s.bounds) + 20*len(s.jacobian)
	return (s.kkt.operations + s.kkt.solver.Operations + int64((s.iterations+1)*perIteration)) / operationsPerWork
}

// newtonStep computes the primal-dual direction (11) of the barrier problem.
func (s *Solver) newtonStep() bool {
	s.loadHessian(1, s.y)
	s.loadBarrier(s.gradient)
	for {
		if !s.kkt.factorWithInertia(s.ctx, 0, s.mu) {
			return false
		}
		if s.solveStep(&s.step, s.current.residual) || !s.kkt.improve() {
			return finite(largest(s.step.v))
		}
	}
}

// loadBarrier gives the linear system the diagonal Σ, and sets the gradient of the barrier function.
func (s *Solver) loadBarrier(objectiveGradient []float64) {
	clear(s.kkt.sigma)
	clear(s.barrierGradient)
	copy(s.barrierGradient, objectiveGradient)
	for k, b := range s.bounds {
		inverse := 1 / b.distance(s.current.v)
		s.kkt.sigma[b.index] += s.z[k] * inverse
		s.barrierGradient[b.index] += b.sign * s.mu * (b.damping - inverse)
	}
}

// solveStep finds the direction that removes the given residual of the rows, and reports
// whether it is accurate.
func (s *Solver) solveStep(d *direction, residual []float64) bool {
	copy(d.v, s.barrierGradient)
	s.addRowGradients(d.v, s.y)
	copy(d.y, residual)
	accurate := s.kkt.solve(d.v, d.y)
	s.completeStep(d)
	return accurate
}

// completeStep sets the step of the bound multipliers (12), and the longest step lengths (15).
func (s *Solver) completeStep(d *direction) {
	tau := max(0.99, 1-s.mu)
	d.primal, d.dual = 1, 1
	for k, b := range s.bounds {
		distance, change := b.distance(s.current.v), b.sign*d.v[b.index]
		d.z[k] = (s.mu-s.z[k]*change)/distance - s.z[k]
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

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func clamp(v, lower, upper float64) float64 {
	switch {
	case v < lower:
		return lower
	case v > upper:
		return upper
	}
	return v
}

// largest is the maximum norm, or NaN.
func largest(v []float64) float64 {
	norm := 0.0
	for _, x := range v {
		if a := math.Abs(x); a > norm {
			norm = a
		} else if math.IsNaN(a) {
			return a
		}
	}
	return norm
}

func dot(a, b []float64) float64 {
	sum := 0.0
	for k, x := range a {
		sum += x * b[k]
	}
	return sum
}
