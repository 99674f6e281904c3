package relax

import (
	"fmt"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// A cut that was slack in this many solves in a row leaves the LP.
const maxAge = 6

// cut is a row that holds on the box for which it was made. It never changes.
type cut struct {
	lp.Row
	key lp.Key
	// origin is the technique that has made the cut.
	origin *effort.Row
	// owner is the side of the plan that the cut estimates, or the structure, counted on from the sides. Else it is lift.None.
	owner int32
	// lazy is a Lazy row's place among those, plus one.
	lazy int32
	// onTrial marks a cut of a cut loop, which takes it out again if it does not pay.
	onTrial bool
	// global marks a cut that holds on all of the root's box.
	global bool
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

// add is the one way by which a new cut enters the LP.
func (r *Relaxation) add(c *cut) {
	c.key = lp.NewKey()
	c.origin.Cuts++
	r.insert(c)
}

func (r *Relaxation) insert(c *cut) {
	r.cuts, r.LP.Rows, r.LP.Keys = append(r.cuts, slot{cut: c}), append(r.LP.Rows, &c.Row), append(r.LP.Keys, c.key)
	r.basis.Rows, r.current = append(r.basis.Rows, lp.Basic), false
}

// Add adds a row that holds at every point of interest in the present box. It counts for the technique that is running.
func (r *Relaxation) Add(row lp.Row) {
	r.add(&cut{Row: row, origin: r.meter.Running(), owner: lift.None})
}

// AddOnTrial is Add for a separator in a cut loop. The cut counts for the given row of statistics.
func (r *Relaxation) AddOnTrial(row lp.Row, origin *effort.Row) {
	r.add(&cut{Row: row, origin: origin, owner: lift.None, onTrial: true})
}

// AddIfViolated is Add for the Writer's inequality, if X violates it by more than the tolerance.
func (r *Relaxation) AddIfViolated(tolerance float64) bool {
	return r.addWritten(r.meter.Running(), lift.None, r.X, tolerance)
}

func (r *Relaxation) addWritten(origin *effort.Row, owner int32, x []float64, tolerance float64) bool {
	if r.writer.Violation(x) <= tolerance {
		return false
	}
	box, global := r.LP.Box, r.isConvexStructure(owner)
	if global {
		box = r.Widest
	}
	row, ok := r.writer.Row(box)
	if ok = ok && row.Violation(x) > tolerance; ok {
		r.add(&cut{Row: row, origin: origin, owner: owner, global: global})
	}
	return ok
}

func (r *Relaxation) isConvexStructure(owner int32) bool {
	k := int(owner) - len(r.plan.Sides)
	return r.Widest != nil && k >= 0 && r.plan.Structures[k].Global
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

// DropSlack removes the cuts on trial that have been slack in the given number of solves in a row.
func (r *Relaxation) DropSlack(solves uint8) {
	r.remove(func(s slot, state lp.State) bool { return s.onTrial && s.age >= solves && state == lp.Basic })
}

// RejectTrial removes the cuts on trial that have been made since a key was drawn.
func (r *Relaxation) RejectTrial(since lp.Key) {
	r.remove(func(s slot, _ lp.State) bool { return s.onTrial && s.key > since })
}

// AcceptTrial pools those cuts, which must hold at the root, so that they can come back wherever they are violated.
func (r *Relaxation) AcceptTrial(since lp.Key) {
	for _, s := range r.cuts {
		if s.onTrial && s.key > since {
			r.pool = append(r.pool, s.cut)
		}
	}
}

// SharePool takes over the pool of another Relaxation in the same solve.
func (r *Relaxation) SharePool(other *Relaxation) { r.pool = append(r.pool[:0], other.pool...) }

// AddFromPool adds the pool's cuts that X violates by more than the tolerance.
func (r *Relaxation) AddFromPool(tolerance float64) {
	for _, c := range r.pool {
		if c.Violation(r.X) > tolerance {
			r.meter.Running().Cuts++
			r.insert(c)
		}
	}
	r.meter.Add(int64(len(r.pool)) / 50)
}

// PoolSize counts the pool's cuts.
func (r *Relaxation) PoolSize() int { return len(r.pool) }

func (r *Relaxation) remove(unwanted func(slot, lp.State) bool) {
	kept := r.fixed
	for k, s := range r.cuts {
		if state := r.basis.Rows[r.fixed+k]; !unwanted(s, state) {
			r.cuts[kept-r.fixed], r.LP.Rows[kept], r.LP.Keys[kept], r.basis.Rows[kept] = s, &s.Row, s.key, state
			kept++
		}
	}
	r.current = r.current && kept == len(r.LP.Rows)
	r.cuts, r.LP.Rows, r.LP.Keys, r.basis.Rows = r.cuts[:kept-r.fixed], r.LP.Rows[:kept], r.LP.Keys[:kept], r.basis.Rows[:kept]
}

// Describe says what kind of row the LP has at index i.
func (r *Relaxation) Describe(i int) string {
	if i < r.fixed {
		return "a linear row"
	}
	c := r.cuts[i-r.fixed]
	if c.origin.Name == r.envelopes.Name {
		return "an estimator of " + r.problem.Terms[r.plan.Sides[c.owner].Term].Op.String()
	}
	return fmt.Sprintf("a cut of %q", c.origin.Name)
}

// Confine adds a row that is no cut, such as the objective's cutoff. The caller restores an earlier snapshot afterwards.
func (r *Relaxation) Confine(row lp.Row) {
	r.insert(&cut{Row: row, key: lp.NewKey(), origin: r.meter.Running(), owner: lift.None})
}
