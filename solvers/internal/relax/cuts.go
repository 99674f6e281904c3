package relax

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// A cut that was slack in this many solves in a row leaves the LP.
const maxAge = 6

// cut is a row that holds on the box for which it was made. It never changes.
type cut struct {
	lp.Row
	// side is the index, in the plan, of the side that the cut estimates, or lift.None.
	side int32
	// integer marks a cut that follows from integrality.
	integer bool
	// An estimator that a smaller box would improve is local. It knows its operands' intervals,
	// and where in them it is tight, as a share of the width.
	local bool
	over  [2]interval.Interval
	place [2]float64
}

// slot is a cut in the LP.
type slot struct {
	*cut
	age uint8
}

func (r *Relaxation) add(c *cut) {
	r.cuts, r.LP.Rows = append(r.cuts, slot{cut: c}), append(r.LP.Rows, &c.Row)
	r.basis.Rows = append(r.basis.Rows, lp.Basic)
}

// addIfViolated adds the writer's inequality, as a cut for a side of the plan or for none, if x violates it.
func (r *Relaxation) addIfViolated(side int32, x []float64, tolerance float64) bool {
	if r.writer.Violation(x) <= tolerance {
		return false
	}
	row, ok := r.writer.Row(r.LP.Box)
	if ok = ok && row.Violation(x) > tolerance; ok {
		r.add(&cut{Row: row, side: side})
	}
	return ok
}

// AddGlobal adds a row that holds at every point of interest to the LP and to the pool.
func (r *Relaxation) AddGlobal(row lp.Row) {
	c := &cut{Row: row, side: lift.None}
	r.add(c)
	r.pool = append(r.pool, c)
}

// SharePool takes over the pool of another Relaxation in the same solve.
func (r *Relaxation) SharePool(other *Relaxation) { r.pool = append(r.pool[:0], other.pool...) }

// SeparatePool adds the pool's cuts that X violates, and counts them.
func (r *Relaxation) SeparatePool() int {
	const minPoolViolation = 1e-5
	added := 0
	for _, c := range r.pool {
		if c.Violation(r.X) > minPoolViolation {
			r.add(c)
			added++
		}
	}
	r.Work += int64(len(r.pool)) / 50
	return added
}

// Age notes which cuts were slack in the last solve.
func (r *Relaxation) Age() {
	for k := range r.cuts {
		if s := &r.cuts[k]; r.basis.Rows[r.fixed+k] != lp.Basic {
			s.age = 0
		} else if s.age < maxAge {
			s.age++
		}
	}
}

// Purge removes the cuts that have been slack for long.
func (r *Relaxation) Purge() {
	r.remove(func(s slot, state lp.State) bool { return s.age >= maxAge && state == lp.Basic })
}

func (r *Relaxation) remove(unwanted func(slot, lp.State) bool) {
	kept := 0
	for k, s := range r.cuts {
		if state := r.basis.Rows[r.fixed+k]; !unwanted(s, state) {
			r.cuts[kept], r.LP.Rows[r.fixed+kept], r.basis.Rows[r.fixed+kept] = s, &s.Row, state
			kept++
		}
	}
	r.cuts, r.LP.Rows, r.basis.Rows = r.cuts[:kept], r.LP.Rows[:r.fixed+kept], r.basis.Rows[:r.fixed+kept]
}

// Snapshot is the cuts and the basis of a Relaxation. Any Relaxation that has started the same solve can restore it.
type Snapshot struct {
	cuts   []slot
	states []lp.State // columns, then rows
}

// Save overwrites a snapshot.
func (r *Relaxation) Save(s *Snapshot) {
	s.cuts = append(s.cuts[:0], r.cuts...)
	s.states = slices.Grow(s.states[:0], len(r.basis.Columns)+len(r.basis.Rows))
	s.states = append(append(s.states, r.basis.Columns...), r.basis.Rows...)
}

// Restore goes back to a snapshot. The box must lie within the one it was saved with.
func (r *Relaxation) Restore(s *Snapshot) {
	r.cuts, r.LP.Rows = append(r.cuts[:0], s.cuts...), r.LP.Rows[:r.fixed]
	for _, c := range r.cuts {
		r.LP.Rows = append(r.LP.Rows, &c.Row)
	}
	n := copy(r.basis.Columns, s.states)
	r.basis.Rows = append(r.basis.Rows[:0], s.states[n:]...)
}

// writer is an lp.Builder that replaces aliases by the columns that they stand for.
type writer struct {
	*lp.Builder
	aliases []alias // by column
}

// alias is scale·x[source] + shift. A column that is no alias has scale 0.
type alias struct {
	source       int32
	scale, shift float64
}

func newWriter(p *lift.Problem, plan *convex.Plan) writer {
	w := writer{lp.NewBuilder(len(p.Box)), make([]alias, len(p.Box))}
	for _, j := range plan.Aliases {
		sum, _ := p.SumOf(j)
		w.aliases[j] = alias{sum.Index[0], sum.Coef[0], sum.Constant}
	}
	return w
}

// AddInexact adds c·x[j], for some c in coef.
func (w *writer) AddInexact(j int32, coef interval.Interval) {
	if a := w.aliases[j]; a.scale != 0 {
		w.AddConstant(coef.Scale(a.shift))
		j, coef = a.source, coef.Scale(a.scale)
	}
	w.Builder.AddInexact(j, coef)
}

// Add adds coef·x[j].
func (w *writer) Add(j int32, coef float64) { w.AddInexact(j, interval.Point(coef)) }

// Describe says what kind of row the LP has at index i.
func (r *Relaxation) Describe(i int) string {
	if i < r.fixed {
		return "a linear row"
	}
	if k := r.cuts[i-r.fixed].side; k != lift.None {
		return "an estimator of " + r.problem.Terms[r.plan.Sides[k].Term].Op.String()
	}
	return "a cutting plane"
}
