package local

import (
	"cmp"
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/barrier"
	"github.com/sunder-solver/sunder/solvers/internal/ipopt"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// workspace holds a copy of the request and all the memory of a solve.
type workspace struct {
	model *expr.Model
	request
	original original
	presolve presolve
	reduced  reduced
	barrier  barrier.Solver
	// ipoptFirst replaces the built-in method, for comparing the two.
	ipoptFirst bool

	x, duals, boundDuals []float64 // of the original problem
	iterate
	spare      iterate
	operations int // arithmetic steps outside the methods
}

// request is a Request with its defaults filled in. Its rows are the constraints, then the extra rows.
type request struct {
	lower, upper, start []float64
	cost                []float64
	sense               float64 // the weight of the model's objective
	rowLower, rowUpper  []float64
	extra               matrix
	tolerance           float64
	maxIterations       int
	maxWork             int64
	thorough, precise   bool
}

// operationsPerWork is the number of arithmetic steps on sparse data in about a microsecond.
const operationsPerWork = 200

func (w *workspace) load(r Request) {
	n := len(w.model.Variables)
	w.lower, w.upper = reuse.Copy(w.lower, r.Lower), reuse.Copy(w.upper, r.Upper)
	w.start, w.cost = reuse.Zeroed(w.start, n), reuse.Zeroed(w.cost, n)
	copy(w.start, r.Start)
	copy(w.cost, r.Cost)
	project(w.start, w.lower, w.upper)
	w.sense = w.model.Sense()
	if r.DropObjective || len(w.model.Objectives) == 0 {
		w.sense = 0
	}
	w.tolerance = cmp.Or(r.Tolerance, defaultTolerance)
	w.maxIterations = cmp.Or(r.MaxIterations, defaultIterations)
	w.maxWork, w.thorough, w.precise = r.MaxWork, r.Thorough, r.Precise

	w.rowLower, w.rowUpper = w.rowLower[:0], w.rowUpper[:0]
	for i := range w.model.Constraints {
		c := &w.model.Constraints[i]
		w.rowLower, w.rowUpper = append(w.rowLower, c.Lower), append(w.rowUpper, c.Upper)
	}
	copy(w.rowLower, r.RowLower)
	copy(w.rowUpper, r.RowUpper)
	w.extra.reset()
	for _, row := range r.Rows {
		w.rowLower, w.rowUpper = append(w.rowLower, row.Lower), append(w.rowUpper, row.Upper)
		for k, j := range row.Index {
			w.extra.add(j, row.Coef[k])
		}
		w.extra.endRow()
	}
}

func (w *workspace) solve(ctx context.Context) Result {
	w.operations = 0
	w.x = reuse.Copy(w.x, w.start)
	w.duals = reuse.Zeroed(w.duals, len(w.rowLower))
	w.boundDuals = reuse.Zeroed(w.boundDuals, len(w.x))
	if w.original.compile(w) != nil {
		return Result{
			Status: Failed, X: w.x, Duals: w.duals, BoundDuals: w.boundDuals,
			Objective: math.Inf(1), Violation: math.Inf(1),
		}
	}
	return w.postsolve(w.optimize(ctx))
}

// optimize sets x, and the duals of the rows that presolve leaves.
func (w *workspace) optimize(ctx context.Context) nlp.Outcome {
	feasible, err := w.presolve.run(w)
	switch {
	case err != nil:
		return nlp.Outcome{Status: Failed}
	case !feasible:
		return nlp.Outcome{Status: Infeasible}
	}
	project(w.x, w.presolve.lower, w.presolve.upper)
	p := &w.reduced
	if p.build(w) != nil {
		return nlp.Outcome{Status: Failed}
	}
	if len(p.free) == 0 {
		return nlp.Outcome{Status: Converged}
	}
	outcome := w.runMethods(ctx)
	if outcome.Status != Converged && len(p.best) > 0 {
		copy(w.point, p.best)
	}
	p.expand(w.point, w.x)
	project(w.x, w.lower, w.upper)
	for k, i := range p.rows {
		w.duals[i] = -w.multipliers[k]
	}
	return outcome
}

// runMethods leaves the end of the built-in method, unless Ipopt is asked for and does better.
func (w *workspace) runMethods(ctx context.Context) nlp.Outcome {
	if w.ipoptFirst {
		return w.attempt(ctx, ipopt.Solve, &w.iterate)
	}
	outcome := w.attempt(ctx, w.barrier.Solve, &w.iterate)
	if outcome.Status == Converged || !w.thorough || ctx.Err() != nil {
		return outcome
	}
	second := w.attempt(ctx, ipopt.Solve, &w.spare)
	if second.Status == Converged || second.Status == Infeasible && outcome.Status == Failed {
		outcome.Status, w.iterate, w.spare = second.Status, w.spare, w.iterate
	}
	outcome.Iterations += second.Iterations
	outcome.Work += second.Work
	return outcome
}

// method is a solver of the reduced problem.
type method func(ctx context.Context, p *nlp.Problem, x, y []float64) nlp.Outcome

// iterate is a point of the reduced problem with the multipliers of its rows.
type iterate struct{ point, multipliers []float64 }

func (w *workspace) attempt(ctx context.Context, solve method, at *iterate) nlp.Outcome {
	p := &w.reduced
	at.point = reuse.Zeroed(at.point, len(p.free))
	at.multipliers = reuse.Zeroed(at.multipliers, len(p.rows))
	if !p.findStart(ctx, w.start, at.point) {
		return nlp.Outcome{Status: Failed}
	}
	return solve(ctx, &p.Problem, at.point, at.multipliers)
}
