package local

import (
	"cmp"
	"context"
	"math"
	"slices"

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
	// resumable says that the built-in method holds the state of the last solve.
	resumable bool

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
	warm                bool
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
	w.tolerance = r.tolerance()
	w.maxIterations = cmp.Or(r.MaxIterations, defaultIterations)
	w.maxWork, w.thorough, w.precise, w.warm = r.MaxWork, r.Thorough, r.Precise, r.Warm
	w.resumable = w.resumable && r.Resume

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
	if w.resumable {
		return w.postsolve(w.resume(ctx))
	}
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
	if ctx.Err() != nil { // each step of the set-up takes memory, and cannot be interrupted
		return nlp.Outcome{Status: Stopped}
	}
	feasible, err := w.presolve.run(w)
	switch {
	case ctx.Err() != nil:
		return nlp.Outcome{Status: Stopped}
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
	if ctx.Err() != nil {
		return nlp.Outcome{Status: Stopped}
	}
	if len(p.free) == 0 {
		return nlp.Outcome{Status: Converged}
	}
	return w.takeIterate(w.runMethods(ctx))
}

func (w *workspace) resume(ctx context.Context) nlp.Outcome {
	p := &w.reduced
	p.MaxWork, p.MaxIterations = w.maxWork, w.maxIterations
	clear(w.duals)
	outcome := p.solveScaled(ctx, w.barrier.Resume, w.point, w.multipliers)
	w.resumable = outcome.Status == Stopped
	return w.takeIterate(outcome)
}

// takeIterate sets x and the duals from the end of a method.
func (w *workspace) takeIterate(outcome nlp.Outcome) nlp.Outcome {
	p := &w.reduced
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

// strategy is one way to attempt a solve.
type strategy struct {
	// simulate starts from a solution of the equations.
	warm, monotone, simulate, ipopt bool
}

// runMethods leaves the end of the first attempt, unless more are asked for and one of those does better.
func (w *workspace) runMethods(ctx context.Context) nlp.Outcome {
	outcome := w.attempt(ctx, strategy{warm: w.warm, ipopt: w.ipoptFirst}, &w.iterate)
	w.resumable = outcome.Status == Stopped && !w.thorough && !w.ipoptFirst
	for _, next := range [...]strategy{{monotone: true}, {warm: !w.warm}, {warm: true, simulate: true}, {ipopt: true}} {
		if outcome.Status == Converged || !w.thorough || ctx.Err() != nil || w.maxWork > 0 && outcome.Work > 2*w.maxWork {
			break
		}
		second := w.attempt(ctx, next, &w.spare)
		if second.Status == Converged || second.Status == Infeasible && outcome.Status == Failed {
			outcome.Status, w.iterate, w.spare = second.Status, w.spare, w.iterate
		}
		outcome.Iterations += second.Iterations
		outcome.Work += second.Work
	}
	return outcome
}

// method is a solver of the reduced problem.
type method func(ctx context.Context, p *nlp.Problem, x, y []float64) nlp.Outcome

// iterate is a point of the reduced problem with the multipliers of its rows.
type iterate struct{ point, multipliers []float64 }

func (w *workspace) attempt(ctx context.Context, how strategy, at *iterate) (outcome nlp.Outcome) {
	p, start, solve := &w.reduced, w.start, method(w.barrier.Solve)
	if p.Warm, p.Monotone = how.warm, how.monotone; how.ipopt {
		solve = ipopt.Solve
	}
	at.point = reuse.Zeroed(at.point, len(p.free))
	at.multipliers = reuse.Zeroed(at.multipliers, len(p.rows))
	if how.simulate {
		var simulated bool
		start = slices.Clone(w.x)
		if simulated, outcome.Iterations, outcome.Work = w.simulate(ctx, start); !simulated {
			return outcome
		}
	}
	if !p.findStart(ctx, start, at.point) {
		return outcome
	}
	end := p.solveScaled(ctx, solve, at.point, at.multipliers)
	return nlp.Outcome{Status: end.Status, Iterations: outcome.Iterations + end.Iterations, Work: outcome.Work + end.Work}
}
