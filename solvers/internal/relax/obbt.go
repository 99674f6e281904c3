package relax

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// end is one bound of a column: the lower for sign 1, the upper for -1.
type end struct {
	column int32
	sign   float64
}

// OptimizeBounds minimises and maximises, over the LP and below the cutoff row if there is one,
// each column whose bounds shape an estimator (optimization-based bound tightening). It skips
// the bounds that some LP solution has touched (Gleixner, Berthold, Müller and Weltge 2017),
// stops when the work is spent, and reports whether the box may still hold a point of interest.
func (r *Relaxation) OptimizeBounds(ctx context.Context, cutoff *lp.Row, work int64) bool {
	const patience = 4 // gives up when this part of the work has gained nothing
	var saved Snapshot
	r.Save(&saved)
	defer r.Restore(&saved)
	if cutoff != nil {
		r.add(&cut{Row: *cutoff, side: lift.None})
	}
	probe := lp.Problem{Cost: make([]float64, len(r.X)), Box: r.LP.Box, Rows: r.LP.Rows}
	ends := r.untouched(r.shapingEnds(), r.X)
	limit, lastGain := r.Work+work, r.Work
	for len(ends) > 0 && r.Work < min(limit, lastGain+work/patience) && ctx.Err() == nil {
		next := ends[0]
		probe.Cost[next.column] = next.sign
		s := r.run(ctx, &r.solver, &probe, lp.Limits{Cutoff: infinity, Iterations: 200 + len(probe.Rows)})
		if s.Status == lp.Infeasible {
			return !r.prover.Refutes(&probe, s)
		}
		if ends = ends[1:]; s.Status == lp.Optimal {
			ends = r.untouched(ends, s.X)
			bound := interval.Interval{Lo: r.prover.Bound(&probe, s), Hi: infinity}
			mark := r.domain.Mark()
			if !r.domain.Deduce(next.column, bound.Scale(next.sign)) || !r.domain.Propagate() {
				return false
			}
			if r.domain.Mark() > mark {
				lastGain = r.Work
			}
		}
		probe.Cost[next.column] = 0
	}
	return true
}

// shapingEnds lists the bounds of the operands of nonconvex sides, the upper ones first.
func (r *Relaxation) shapingEnds() []end {
	var columns []int32
	for _, side := range r.plan.Sides {
		t := &r.problem.Terms[side.Term]
		if curvature, _ := t.Shape(r.LP.Box); curvature&convex.Curvature(side.Side) != 0 {
			continue
		}
		for _, j := range t.Operands() {
			if a := r.writer.aliases[j]; a.scale != 0 {
				j = a.source
			}
			if !r.problem.Integer[j] || r.LP.Box[j].Width() > 1 {
				columns = append(columns, j)
			}
		}
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	ends := make([]end, 0, 2*len(columns))
	for _, sign := range []float64{-1, 1} {
		for _, j := range columns {
			ends = append(ends, end{j, sign})
		}
	}
	return ends
}

// untouched keeps the ends that x is not close to.
func (r *Relaxation) untouched(ends []end, x []float64) []end {
	return slices.DeleteFunc(ends, func(e end) bool {
		box := r.LP.Box[e.column]
		distance := x[e.column] - box.Lo
		if e.sign < 0 {
			distance = box.Hi - x[e.column]
		}
		return distance <= 1e-2*min(box.Width(), 1+math.Abs(x[e.column]))+1e-9
	})
}
