package relax

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Lazy keeps some of the plan's rows out of the LP until a solution violates them. Threads can share it.
type Lazy struct {
	// rows has a cut for each row that is kept out, whose lazy field is its place here, plus one.
	rows []*cut
	out  []bool // by row of the plan
	// free marks the columns whose values in the LP mean nothing. A row counts as violated only if it is so for all their values.
	free []bool
}

// NewLazy keeps out the rows that have one of the free columns, which must have no cost.
func (r *Relaxation) NewLazy(free []bool) *Lazy {
	l := &Lazy{free: free, out: make([]bool, len(r.plan.Rows))}
	for i, row := range r.plan.Rows {
		if l.out[i] = l.touches(row); l.out[i] {
			l.rows = append(l.rows, &cut{Row: *row, key: lp.NewKey(), origin: r.meter.Running(), owner: lift.None, global: true, lazy: int32(len(l.rows) + 1)})
		}
	}
	return l
}

func (l *Lazy) touches(row *lp.Row) bool {
	return slices.ContainsFunc(row.Index, func(j int32) bool { return l.free[j] })
}

// Layout is the state of a Relaxation with its rows that are no cuts.
type Layout struct {
	rows     []*lp.Row
	keys     []lp.Key
	pool     []*cut
	snapshot Snapshot
}

// MakeLazy takes those rows out of the LP, and the cuts that have a free column. Each solution then goes to complete, which gives
// the free columns values. Earlier snapshots no longer fit, unless MakeEager gets the result.
func (r *Relaxation) MakeLazy(l *Lazy, complete func(x []float64)) *Layout {
	before := &Layout{rows: slices.Clone(r.LP.Rows[:r.fixed]), keys: slices.Clone(r.LP.Keys[:r.fixed]), pool: slices.Clone(r.pool)}
	r.Save(&before.snapshot)
	r.remove(func(s slot, _ lp.State) bool { return l.touches(&s.Row) })
	r.pool = slices.DeleteFunc(r.pool, func(c *cut) bool { return l.touches(&c.Row) })
	kept := 0
	for i := range r.LP.Rows {
		if i >= len(l.out) || !l.out[i] {
			r.LP.Rows[kept], r.LP.Keys[kept], r.basis.Rows[kept] = r.LP.Rows[i], r.LP.Keys[i], r.basis.Rows[i]
			kept++
		}
	}
	r.LP.Rows, r.LP.Keys, r.basis.Rows = r.LP.Rows[:kept], r.LP.Keys[:kept], r.basis.Rows[:kept]
	r.fixed, r.current, r.lazy, r.complete = r.fixed-len(l.rows), false, l, complete
	return before
}

// MakeEager goes back to the state before MakeLazy.
func (r *Relaxation) MakeEager(before *Layout) {
	r.LP.Rows, r.LP.Keys, r.fixed, r.pool, r.lazy = before.rows, before.keys, len(before.rows), before.pool, nil
	r.Restore(&before.snapshot)
}

// IsLazy reports whether rows are kept out. X is then no basic solution of the LP.
func (r *Relaxation) IsLazy() bool { return r.lazy != nil }

// solveLazily starts with the rows that the last solution violates, since a branching has most likely switched those on.
func (r *Relaxation) solveLazily(ctx context.Context, cutoff float64, iterations int) Outcome {
	r.inLP = reuse.Zeroed(r.inLP, len(r.lazy.rows)+1)
	for _, s := range r.cuts {
		r.inLP[s.lazy] = true
	}
	for r.addViolatedLazyRows(); ; {
		outcome := r.solveOnce(ctx, cutoff, iterations)
		if outcome != Solved {
			return outcome
		}
		if !r.Optimal() || !r.addViolatedLazyRows() {
			r.complete(r.X)
			return outcome
		}
	}
}

func (r *Relaxation) addViolatedLazyRows() (added bool) {
	box, free := r.LP.Box, r.lazy.free
	for _, c := range r.lazy.rows {
		if r.inLP[c.lazy] {
			continue
		}
		var least, most float64
		for k, j := range c.Index {
			switch coef := c.Coef[k]; {
			case !free[j]:
				least, most = least+coef*r.X[j], most+coef*r.X[j]
			case coef > 0:
				least, most = least+coef*box[j].Lo, most+coef*box[j].Hi
			default:
				least, most = least+coef*box[j].Hi, most+coef*box[j].Lo
			}
		}
		if least > c.Upper+minViolation || most < c.Lower-minViolation {
			r.insert(c)
			r.inLP[c.lazy], added = true, true
		}
	}
	r.meter.Add(int64(len(r.lazy.rows)) / 80)
	return added
}
