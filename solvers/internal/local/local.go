// Package local finds local optima of a model's continuous relaxation, over and over, for a
// global search. A solve runs
//
//	presolve ─► reduced problem ─► start point ─► interior-point method ─► postsolve
//
// Nothing that it reports is a proof, not even Infeasible.
package local

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// Status says how a solve ended.
type Status = nlp.Status

// The statuses.
const (
	Converged  = nlp.Converged  // at a point within Tolerance that is stationary, or that steps no longer improve
	Infeasible = nlp.Infeasible // at a local minimum of the violation
	Stopped    = nlp.Stopped    // by a limit or the context
	Failed     = nlp.Failed
)

// Row is the linear constraint Lower ≤ Σ Coef[k]·x[Index[k]] ≤ Upper.
type Row struct {
	Index        []int32
	Coef         []float64
	Lower, Upper float64
}

// Request is one problem over a Solver's model.
type Request struct {
	// Lower and Upper are the box, in which Lower == Upper fixes a variable.
	// Start may lie outside it, or be nil.
	Lower, Upper, Start []float64
	// Cost, if not nil, is a linear term added to the objective.
	Cost []float64
	// DropObjective minimises Cost alone.
	DropObjective bool
	// RowLower and RowUpper, if not nil, replace the sides of the constraints.
	RowLower, RowUpper []float64
	// Rows are further constraints.
	Rows []Row
	// Tolerance is the absolute violation allowed in a constraint; 0 means 1e-6.
	Tolerance float64
	// MaxIterations limits each method that is tried; 0 means a default.
	MaxIterations int
	// MaxWork, unless it is 0, stops each method once the Work has reached it, or at once if a
	// few factorizations would.
	MaxWork int64
	// Warm says that the start is near a solution, and is to be moved as little as can be.
	Warm bool
	// Resume says that the Solver's last request was this one but for its limits, and was Stopped by them.
	// The solve goes on from there. Limits, Iterations and Work count from its start.
	Resume bool
	// Thorough tries other strategies, and at last Ipopt, where the first does not converge.
	Thorough bool
	// Precise insists on a stationary point and closes the duality gap further, for exact duals.
	Precise bool
}

// Whole is the Request for a model's continuous relaxation.
func Whole(m *expr.Model, start []float64) Request {
	r := Request{Start: start, Lower: make([]float64, len(m.Variables)), Upper: make([]float64, len(m.Variables))}
	for j, v := range m.Variables {
		if r.Lower[j], r.Upper[j] = v.Lower, v.Upper; v.Semi {
			r.Lower[j], r.Upper[j] = min(v.Lower, 0), max(v.Upper, 0)
		}
	}
	return r
}

func (r *Request) tolerance() float64 { return cmp.Or(r.Tolerance, defaultTolerance) }

// sides are those of constraint i.
func (r *Request) sides(m *expr.Model, i int) interval.Interval {
	sides := interval.Interval{Lo: m.Constraints[i].Lower, Hi: m.Constraints[i].Upper}
	if i < len(r.RowLower) {
		sides.Lo = r.RowLower[i]
	}
	if i < len(r.RowUpper) {
		sides.Hi = r.RowUpper[i]
	}
	return sides
}

// Result is the end of a solve. Its slices are valid until the Solver's next call.
type Result struct {
	Status Status
	// X lies exactly in the box. Unless the solve converged, it is the best point within
	// Tolerance that was met, or else the last iterate.
	X []float64
	// Duals, for the constraints and then the Rows, and BoundDuals, for the variables, are the
	// rates of change of the minimised objective per unit rise of the active side or bound.
	Duals, BoundDuals []float64
	// Objective is the minimised function at X, and Violation the largest absolute violation
	// of a constraint or Row. Violation is infinite where any of them is undefined.
	Objective, Violation float64
	Iterations           int
	// Work is a deterministic count of effort, in units of about a microsecond.
	Work int64
}

const (
	defaultTolerance  = 1e-6
	defaultIterations = 300
	// A model with more nodes and rows than this may have steps too long to wait for.
	smallModel = 400
	// bytesPerNode is about the memory of a workspace, but for the fill of its factor.
	bytesPerNode = 600
	// grace is how long a cancelled solve is given to hand in its last iterate.
	grace = 50 * time.Millisecond
)

// Solver minimises Sense() times the first objective (0 without one) over a model's
// Constraints. It ignores integrality, Semi, Sets, Complements and Assertions.
// It is not safe for concurrent use.
type Solver struct {
	model *expr.Model
	work  *workspace
	// split is nil unless the workspace is for a split model.
	split *split
}

// New returns a Solver for m, which must not change afterwards. Set-up waits for the first Solve.
func New(m *expr.Model) *Solver { return &Solver{model: m} }

// Clone returns a Solver for another goroutine.
func (s *Solver) Clone() *Solver { return New(s.model) }

// Solve looks for a local optimum. Equal requests give equal results, unless ctx ends.
func (s *Solver) Solve(ctx context.Context, r Request) Result {
	if s.work == nil {
		memory.Announce(ctx, bytesPerNode*int64(s.model.Len()))
	}
	if ctx.Err() != nil {
		return s.unsolved(r)
	}
	if s.work == nil {
		s.work = &workspace{model: s.model}
		if s.split = newSplit(s.model); s.split != nil {
			s.work.model = s.split.model
		}
	}
	inner := r
	if s.split != nil {
		inner = s.split.request(r)
	}
	result, ok := s.run(ctx, inner)
	switch {
	case !ok:
		s.work = nil
		return s.unsolved(r)
	case s.split != nil:
		return s.split.result(&r, result)
	}
	return result
}

// run fails if it has had to abandon the workspace.
func (s *Solver) run(ctx context.Context, r Request) (Result, bool) {
	w := s.work
	w.load(r)
	if ctx.Done() == nil || !r.Thorough && s.model.Len()+len(w.rowLower) <= smallModel {
		return w.solve(ctx), true
	}
	return w.solveOrAbandon(ctx)
}

// solveOrAbandon returns soon after ctx ends, even from within a step that cannot be
// interrupted. It then fails, and the workspace belongs to a goroutine that ends with that step.
func (w *workspace) solveOrAbandon(ctx context.Context) (Result, bool) {
	var result Result
	done := make(chan any, 1)
	go func() {
		defer func() { done <- recover() }()
		result = w.solve(ctx)
	}()
	var failure any
	select {
	case failure = <-done:
	case <-ctx.Done():
		select {
		case failure = <-done:
		case <-time.After(grace):
			return Result{}, false
		}
	}
	if failure != nil {
		panic(failure) // on the caller's goroutine, where it can be recovered
	}
	return result, true
}

// unsolved is the result of a solve that had no time even to evaluate its start.
func (s *Solver) unsolved(r Request) Result {
	x := make([]float64, len(r.Lower))
	copy(x, r.Start)
	project(x, r.Lower, r.Upper)
	return Result{
		Status: Stopped, X: x, Objective: math.Inf(1), Violation: math.Inf(1),
		Duals:      make([]float64, len(s.model.Constraints)+len(r.Rows)),
		BoundDuals: make([]float64, len(x)),
	}
}

// project moves x into the box, and treats a coordinate that is not finite as 0.
func project(x, lower, upper []float64) {
	for j, v := range x {
		if !finite(v) {
			v = 0
		}
		x[j] = max(lower[j], min(v, upper[j]))
	}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !finite(v) })
}

// violation is the largest distance of a value from its sides, and infinite if one is NaN.
func violation(values, lower, upper []float64) float64 {
	worst := 0.0
	for i, v := range values {
		switch {
		case math.IsNaN(v):
			return math.Inf(1)
		case v < lower[i]:
			worst = max(worst, lower[i]-v)
		case v > upper[i]:
			worst = max(worst, v-upper[i])
		}
	}
	return worst
}
