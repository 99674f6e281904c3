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

	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// Solver holds the memory of a solve, so that later ones allocate nothing, and the ordering
// of the last pattern. The zero value is ready. It is not safe for concurrent use.
type Solver struct {
	scaled
	progress
	ctx context.Context
	kkt kkt

	current, trial point
	y, z           []float64 // the multipliers of the rows, and of the bounds
	mu             float64
	free           bool   // μ is chosen afresh in each iteration
	filter         filter // of the line search, for one μ
	history        filter // of the objective itself, over the iterations with a free μ

	step, correction, affine direction
	responses                []response
	dualResidual             []float64 // the Lagrangian's gradient
	meritGradient            []float64 // that of the function which a line search lowers
	target                   []float64 // the residual that a second-order correction is to remove
}

// progress is what a solve remembers of its earlier iterations.
type progress struct {
	iterations int
	// restoring says that the restoration phase is running, after which μ is to be resumeMu.
	restoring bool
	resumeMu  float64
	rescues   int // failed line searches at feasible points

	// The lengths of the runs of iterations, up to the current one,
	acceptable    int // at nearly optimal points,
	shortSteps    int // that gained almost no feasibility,
	tinySteps     int // with steps at the level of rounding errors,
	shifted       int // that had to correct the inertia,
	idle          int // and at feasible points with about idleObjective.
	idleObjective float64
}

const (
	// divergence is the magnitude of x that is taken as a sign of an unbounded problem.
	divergence = 1e18
	// operationsPerWork is the number of multiply-adds in about a microsecond.
	operationsPerWork = 1600
	// fewestFactorizations is what a solve must be able to afford before it begins.
	fewestFactorizations = 15
	// running is the status of a solve that has not ended.
	running nlp.Status = -1
)

// Solve moves x from a start inside the bounds to the last iterate, and stores the multipliers in y.
func (s *Solver) Solve(ctx context.Context, p *nlp.Problem, x, y []float64) nlp.Outcome {
	s.ctx, s.progress, s.kkt.operations, s.kkt.solver.Operations = ctx, progress{}, 0, 0
	if !s.start(p, x) {
		return nlp.Outcome{Status: nlp.Failed, Work: s.work()}
	}
	return s.Resume(ctx, p, x, y)
}

// Resume goes on with the last solve, which a limit has stopped. The problem may have other limits, and nothing else.
// The Outcome counts from the start of the solve.
func (s *Solver) Resume(ctx context.Context, p *nlp.Problem, x, y []float64) nlp.Outcome {
	s.ctx, s.problem.MaxWork, s.problem.MaxIterations = ctx, p.MaxWork, p.MaxIterations
	status := running
	switch _, operations := s.kkt.solver.Size(); {
	case s.iterations == 0 && !s.problem.Affords(s.work()+fewestFactorizations*operations/operationsPerWork), ctx.Err() != nil:
		status = nlp.Stopped
	case s.iterations == 0:
		s.estimateMultipliers()
	case s.restoring:
		status = s.restore()
	}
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
	if s.shrinkMultipliers() {
		e = s.optimalityError()
	}
	// Where the constraints leave no interior, as a complementarity does, multipliers grow without end unless δc damps them.
	s.kkt.degenerate = s.kkt.degenerate || largest(s.y) > explodingMultiplier
	s.chooseMode(e)
	if s.stalled() || !s.newtonStep(e) || !s.lineSearch() {
		return s.recover()
	}
	return running
}

func (s *Solver) exhausted() bool {
	return s.iterations >= s.problem.MaxIterations || !s.problem.Affords(s.work()) || s.ctx.Err() != nil
}

func (s *Solver) work() int64 {
	perIteration := 1500 + 250*len(s.current.v) + 100*len(s.bounds) + 20*len(s.jacobian)
	return (s.kkt.operations + s.kkt.solver.Operations + int64((s.iterations+1)*perIteration)) / operationsPerWork
}
