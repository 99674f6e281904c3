// Package relax keeps the LP relaxation of a lifted problem in step with a changing box:
// its estimators, its cuts and their pool, and the certificates of its bounds.
package relax

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

var infinity = math.Inf(1)

// Relaxation is an LP over the box of a Domain. It is not safe for concurrent use.
type Relaxation struct {
	// LP has the plan's rows, then the extra ones, then the cuts.
	LP lp.Problem
	// Offset is the constant of the objective. Bounds and cutoffs include it.
	Offset float64
	// Widest, if set, holds every box of the search. Tangents are then made to hold on all of it, so that dual proofs can use them.
	Widest []interval.Interval
	// Margin is how far beyond the cutoff a solve goes on, for a better bound on a node that it closes.
	Margin float64
	// X is the last solution, inside the box, and Bound the last proven bound.
	X     []float64
	Bound float64
	Stats Stats
	// Pause, if set, is called now and then within a solve, which stops if it reports false. It must leave the Relaxation alone.
	Pause func() (goOn bool)

	problem *lift.Problem
	plan    *convex.Plan
	meter   *effort.Meter
	// envelopes and handlers are the rows of statistics that count the estimators.
	envelopes *effort.Row
	handlers  []*effort.Row

	fixed  int // rows before the cuts
	cuts   []slot
	pool   []*cut
	spares spares
	// snapshotBytes counts those that this solve has given to open nodes.
	snapshotBytes int64
	writer        Writer

	lazy     *Lazy // nil unless rows are kept out
	complete func(x []float64)
	inLP     []bool   // by lazy row
	keys     []lp.Key // of the plan's rows

	basis    lp.Basis
	solution lp.Solution
	// current says that the solution is that of the LP's present rows and cost.
	current bool
	prover  lp.Prover
	solver  simplex.Solver
	second  clp.Solver

	scratch []interval.Interval
	misses  []Miss
	prices  []float64
}

// Stats count what the LP solvers did.
type Stats struct{ Solves, Iterations, SecondOpinions, Rescues int64 }

// New returns a Relaxation that follows a Domain, and shares its Meter. Call Start before its first use.
func New(plan *convex.Plan, d *domain.Domain) *Relaxation {
	p := d.Problem()
	r := &Relaxation{problem: p, plan: plan, meter: d.Meter, X: make([]float64, len(p.Box)), writer: newWriter(p, plan)}
	r.LP.Box, r.second.Careful = d.Box, true
	r.basis.Columns = make([]lp.State, len(p.Box))
	r.prices = make([]float64, len(plan.Sides)+len(plan.Structures))
	r.keys, r.LP.Keys = make([]lp.Key, len(plan.Rows)), []lp.Key{}
	for i := range r.keys {
		r.keys[i] = lp.NewKey()
	}
	r.envelopes = r.meter.Row("envelopes")
	for _, name := range plan.Handlers {
		r.handlers = append(r.handlers, r.meter.Row(name))
	}
	return r
}

// Start begins a solve with the given objective and extra rows, and forgets all cuts and duals.
func (r *Relaxation) Start(cost []float64, offset float64, extra []*lp.Row) {
	r.LP.Cost, r.Offset, r.Margin, r.spares.on = cost, offset, 0, false
	r.solution, r.current, r.lazy, r.snapshotBytes = lp.Solution{}, false, nil, 0
	r.LP.Rows, r.LP.Keys = append(append(r.LP.Rows[:0], r.plan.Rows...), extra...), append(r.LP.Keys[:0], r.keys...)
	for range extra {
		r.LP.Keys = append(r.LP.Keys, lp.NewKey())
	}
	r.fixed, r.cuts, r.pool = len(r.LP.Rows), r.cuts[:0], r.pool[:0]
	r.basis.Rows = reuse.Zeroed(r.basis.Rows, r.fixed)
	for j, c := range cost {
		if r.basis.Columns[j] = lp.AtLower; c < 0 {
			r.basis.Columns[j] = lp.AtUpper
		}
	}
}

// ModelRows are those of the LP that are no cuts. They hold on any box.
func (r *Relaxation) ModelRows() []*lp.Row { return r.LP.Rows[:r.fixed] }

// HasFractional reports whether some integer variable is fractional at X.
func (r *Relaxation) HasFractional() bool { return r.problem.HasFractional(r.X) }

// Linear is a copy of a relaxation: minimise Cost·x + Offset over the lifted columns, of which the model's variables are the first.
type Linear struct {
	Box    []interval.Interval
	Rows   []lp.Row
	Cost   []float64
	Offset float64
}

// Export gives the LP, with fresh estimators for those that have aged out of it.
func (r *Relaxation) Export() Linear {
	var saved Snapshot
	r.Save(&saved)
	defer r.Restore(&saved)
	r.Seed()
	linear := Linear{Box: slices.Clone(r.LP.Box), Cost: r.LP.Cost, Offset: r.Offset}
	seen := map[lp.Key]bool{} // a collision only drops a row
	for _, row := range r.LP.Rows {
		if key := row.Hash(); !seen[key] {
			seen[key], linear.Rows = true, append(linear.Rows, *row)
		}
	}
	return linear
}

// ImplicationTable gives the cliques and implications among the LP's columns, for a box that holds every point of interest.
func (r *Relaxation) ImplicationTable(box []interval.Interval, implications []domain.Implication) *domain.ImplicationTable {
	inLP := make([]bool, len(box)) // the values of the other columns mean nothing
	for _, row := range r.LP.Rows {
		for _, j := range row.Index {
			inLP[j] = true
		}
	}
	implications = slices.DeleteFunc(slices.Clone(implications), func(i domain.Implication) bool { return !inLP[i.Switch] || !inLP[i.Column] })
	return domain.NewImplicationTable(r.problem.Integer, box, r.ModelRows(), implications)
}
