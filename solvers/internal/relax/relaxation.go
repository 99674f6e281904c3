// Package relax keeps the LP relaxation of a lifted problem in step with a changing box.
package relax

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

var infinity = math.Inf(1)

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

// Relaxation is an LP over the box of a Domain. It is not safe for concurrent use.
type Relaxation struct {
	// LP has the plan's rows, then the extra ones, then the cuts.
	LP lp.Problem
	// Offset is the constant of the objective. Bounds and cutoffs include it.
	Offset float64
	// X is the last solution, inside the box, and Bound the last proven bound.
	X     []float64
	Bound float64
	// Work grows by about one for each microsecond spent.
	Work  int64
	Stats Stats

	problem  *lift.Problem
	plan     *convex.Plan
	domain   *tighten.Domain
	switches []indicator // by side of the plan
	fixed    int         // rows before the cuts
	cuts     []slot
	pool     []*cut
	basis    lp.Basis
	solution lp.Solution
	prover   lp.Prover
	writer   writer
	solver   simplex.Solver
	second   clp.Solver
	scratch  []interval.Interval
	misses   []Miss
	products []product
	weights  []float64
	spares   spares
}

// Stats count what the LP solvers did.
type Stats struct{ Solves, Iterations, SecondOpinions, Rescues int64 }

// New returns a Relaxation that follows domain. Call Start before its first use.
func New(p *lift.Problem, plan *convex.Plan, implications []lp.Implication, domain *tighten.Domain) *Relaxation {
	r := &Relaxation{problem: p, plan: plan, domain: domain, X: make([]float64, len(p.Box))}
	r.LP.Box, r.second.Careful = domain.Box, true
	r.writer = newWriter(p, plan)
	r.switches = findIndicators(p, plan, implications)
	r.basis.Columns = make([]lp.State, len(p.Box))
	r.weights = make([]float64, len(plan.Sides))
	return r
}

// Start begins a solve with the given objective and extra rows, and forgets all cuts.
func (r *Relaxation) Start(cost []float64, offset float64, extra []*lp.Row) {
	r.LP.Cost, r.Offset, r.spares.on = cost, offset, false
	r.LP.Rows = append(append(r.LP.Rows[:0], r.plan.Rows...), extra...)
	r.fixed, r.cuts, r.pool = len(r.LP.Rows), r.cuts[:0], r.pool[:0]
	r.basis.Rows = slices.Grow(r.basis.Rows[:0], r.fixed)[:r.fixed]
	clear(r.basis.Rows)
	for j, c := range cost {
		if r.basis.Columns[j] = lp.AtLower; c < 0 {
			r.basis.Columns[j] = lp.AtUpper
		}
	}
}

// Solve solves the LP, with a limit on the iterations unless that is zero.
func (r *Relaxation) Solve(ctx context.Context, cutoff float64, iterations int) Outcome {
	r.Bound = -infinity
	limits := lp.Limits{Iterations: iterations, Cutoff: cutoff - r.Offset + 1e-9*(1+math.Abs(cutoff))}
	outcome, trusted := r.solveWith(ctx, &r.solver, limits, cutoff)
	if r.solution.Status == lp.CutOff && outcome != Closed {
		limits.Cutoff = infinity
		outcome, trusted = r.solveWith(ctx, &r.solver, limits, cutoff)
	}
	if !trusted && iterations == 0 && ctx.Err() == nil && r.secondOpinionPays() {
		outcome = r.askSecondOpinion(ctx, cutoff, outcome)
	}
	if r.solution.Status == lp.Unbounded && outcome != Closed {
		outcome = r.solveInFiniteBox(ctx)
	}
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
	value := r.Value()
	return Solved, s.Status != lp.Optimal || value-proven <= 1e-5*(1+math.Abs(value))
}

func (r *Relaxation) run(ctx context.Context, solver lp.Solver, p *lp.Problem, limits lp.Limits) *lp.Solution {
	r.solution = solver.Solve(ctx, p, &r.basis, limits)
	r.Stats.Solves++
	r.Stats.Iterations += int64(r.solution.Iterations)
	r.Work += r.solution.Work + int64(len(p.Box)+len(p.Rows))/50
	return &r.solution
}

// secondOpinionPays thins out CLP's slow solves on problems where they seldom help.
func (r *Relaxation) secondOpinionPays() bool {
	return r.Stats.SecondOpinions < 10+10*r.Stats.Rescues+r.Stats.Solves/100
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
	finite := lp.Problem{Cost: r.LP.Cost, Box: r.scratch, Rows: r.LP.Rows}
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

// Value is the objective at X.
func (r *Relaxation) Value() float64 {
	value := r.Offset
	for j, c := range r.LP.Cost {
		value += c * r.X[j]
	}
	return value
}

// Optimal reports whether the last solve ended at an optimal basis.
func (r *Relaxation) Optimal() bool { return r.solution.Status == lp.Optimal }

// Certificate is the proof of a bound: objective ≥ Bound + Σ Reduced·(x − b), where b is the
// end of Box at which a term is least.
type Certificate struct {
	Bound   float64
	Reduced []float64
	Box     []interval.Interval
}

// Certificate proves the bound of the last solve. It holds until the next solve or change of the box.
func (r *Relaxation) Certificate() (Certificate, bool) {
	if !r.Optimal() {
		return Certificate{}, false
	}
	bound := interval.AddDown(r.prover.Bound(&r.LP, &r.solution), r.Offset)
	return Certificate{bound, r.prover.Reduced, r.LP.Box}, bound > -infinity
}

// Clone is a Certificate that stays valid.
func (c Certificate) Clone() Certificate {
	return Certificate{c.Bound, slices.Clone(c.Reduced), slices.Clone(c.Box)}
}

// Tighten removes the points whose objective must pass the cutoff (reduced-cost tightening),
// and reports whether any may be left.
func (c Certificate) Tighten(domain *tighten.Domain, cutoff float64) bool {
	slack := interval.SubUp(cutoff, c.Bound)
	for j, d := range c.Reduced {
		if math.Abs(d)*c.Box[j].Width() > slack && !domain.DeduceFromSlack(int32(j), d, slack, c.Box[j]) {
			return false
		}
	}
	return true
}

// Convex reports whether the problem without its integrality is proved convex.
func (r *Relaxation) Convex() bool { return r.plan.Convex }
