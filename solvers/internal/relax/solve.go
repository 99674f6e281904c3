package relax

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Outcome is what solving the relaxation has shown.
type Outcome uint8

// The outcomes. With each, Relaxation.Bound is valid.
const (
	// Unknown leaves no point to go on with.
	Unknown Outcome = iota
	// Solved leaves a point, which is optimal unless the LP is unbounded or a limit was reached.
	Solved
	// Closed proves that no point of the box is feasible and below the cutoff.
	Closed
)

// A proof that falls short of the solver's value by more than this share calls for a second opinion.
const maxShortfall = 1e-5

// CLP is slow, so it gets one LP in a hundred, and ten more for each that it has rescued. This budget counts LPs.
var secondOpinions = effort.Budget{Floor: 0.01, Allowance: 1000}

// Solve solves the LP, with a limit on the iterations unless that is zero.
func (r *Relaxation) Solve(ctx context.Context, cutoff float64, iterations int) Outcome {
	if r.lazy != nil {
		return r.solveLazily(ctx, cutoff, iterations)
	}
	return r.solveOnce(ctx, cutoff, iterations)
}

func (r *Relaxation) solveOnce(ctx context.Context, cutoff float64, iterations int) Outcome {
	r.Bound = -infinity
	limits := lp.Limits{Iterations: iterations, Cutoff: cutoff + r.Margin - r.Offset + num.Negligible*(1+math.Abs(cutoff))}
	outcome, trusted := r.solveWith(ctx, &r.solver, limits, cutoff)
	if r.solution.Status == lp.CutOff && outcome != Closed {
		limits.Cutoff = infinity
		outcome, trusted = r.solveWith(ctx, &r.solver, limits, cutoff)
	}
	if !trusted && iterations == 0 && ctx.Err() == nil && secondOpinions.Allows(r.Stats.SecondOpinions+1, r.Stats.Solves+1000*r.Stats.Rescues, 0) {
		outcome = r.askSecondOpinion(ctx, cutoff, outcome)
	}
	if r.solution.Status == lp.Unbounded && outcome != Closed {
		outcome = r.solveInFiniteBox(ctx)
	}
	r.current = true
	return outcome
}

// solveWith reports, as trusted, whether the proof bears out the solver's opinion.
func (r *Relaxation) solveWith(ctx context.Context, solver lp.Solver, limits lp.Limits, cutoff float64) (outcome Outcome, trusted bool) {
	s := r.run(ctx, solver, &r.LP, limits)
	switch s.Status {
	case lp.Failed:
		return Unknown, false
	case lp.Unbounded:
		return Unknown, true
	case lp.Infeasible:
		if !r.prover.Refutes(&r.LP, s) {
			return Unknown, false
		}
		r.Bound = infinity
		return Closed, true
	}
	proven := interval.AddDown(r.prover.Bound(&r.LP, s), r.Offset)
	if r.Bound = max(r.Bound, proven); r.Bound >= cutoff {
		return Closed, true
	}
	r.takePoint()
	value := r.value()
	return Solved, s.Status != lp.Optimal || value-proven <= maxShortfall*(1+math.Abs(value))
}

func (r *Relaxation) run(ctx context.Context, solver lp.Solver, p *lp.Problem, limits lp.Limits) *lp.Solution {
	if r.Pause != nil {
		limits.Pause = func(work int64) bool {
			r.meter.Add(work)
			return r.Pause()
		}
	}
	r.solution, r.current = solver.Solve(ctx, p, &r.basis, limits), false
	r.Stats.Solves++
	r.Stats.Iterations += int64(r.solution.Iterations)
	r.meter.Pivots += int64(r.solution.Iterations)
	r.meter.Add(r.solution.Work + int64(len(p.Box)+len(p.Rows))/50)
	return &r.solution
}

func (r *Relaxation) askSecondOpinion(ctx context.Context, cutoff float64, first Outcome) Outcome {
	r.Stats.SecondOpinions++
	outcome, trusted := r.solveWith(ctx, &r.second, lp.Limits{Cutoff: infinity}, cutoff)
	if trusted {
		r.Stats.Rescues++
	}
	return max(first, outcome)
}

// solveInFiniteBox finds a point of an unbounded LP to cut off or branch on. It proves nothing.
func (r *Relaxation) solveInFiniteBox(ctx context.Context) Outcome {
	r.scratch = append(r.scratch[:0], r.LP.Box...)
	finite := r.LP
	finite.Box = r.scratch
	for _, reach := range []float64{1e3, 1e6, 1e10} {
		for j, box := range r.LP.Box {
			near := box.Clamp(0)
			far := reach * (1 + math.Abs(near))
			r.scratch[j] = box.Intersect(interval.Interval{Lo: near - far, Hi: near + far})
		}
		if r.run(ctx, &r.solver, &finite, lp.Limits{Cutoff: infinity}).Status == lp.Optimal {
			r.takePoint()
			r.solution.Status = lp.Unbounded
			return Solved
		}
	}
	return Unknown
}

// Minimize minimises another cost over the LP's rows and box, from the present basis. It gives a proven bound, which
// is +Inf if the LP is infeasible, and the optimal point if there is one. X and Bound stay as they are.
func (r *Relaxation) Minimize(ctx context.Context, cost []float64, iterations int) (bound float64, x []float64, status lp.Status) {
	other := r.LP
	other.Cost = cost
	switch s := r.run(ctx, &r.solver, &other, lp.Limits{Cutoff: infinity, Iterations: iterations}); {
	case s.Status == lp.Optimal:
		return r.prover.Bound(&other, s), s.X, s.Status
	case s.Status == lp.Infeasible && r.prover.Refutes(&other, s):
		return infinity, nil, s.Status
	default:
		return -infinity, nil, s.Status
	}
}

func (r *Relaxation) takePoint() {
	for j, box := range r.LP.Box {
		if r.X[j] = box.Clamp(r.solution.X[j]); math.IsNaN(r.X[j]) || math.IsInf(r.X[j], 0) {
			r.X[j] = box.Mid()
		}
	}
	for _, j := range r.plan.Aliases {
		alias := r.writer.aliases[j]
		r.X[j] = r.LP.Box[j].Clamp(alias.scale*r.X[alias.source] + alias.shift)
	}
}

func (r *Relaxation) value() float64 {
	value := r.Offset
	for j, c := range r.LP.Cost {
		value += c * r.X[j]
	}
	return value
}

// Optimal reports whether the LP has been solved to an optimal basis, and its rows and cost have not changed since.
func (r *Relaxation) Optimal() bool { return r.current && r.solution.Status == lp.Optimal }

// Duals are those of the last solve, by row of the LP. They are nil unless it is Optimal.
func (r *Relaxation) Duals() []float64 {
	if !r.Optimal() {
		return nil
	}
	return r.solution.Duals
}

// Tableau shows the rows of an Optimal basis.
func (r *Relaxation) Tableau() lp.Tableau { return &r.solver }
