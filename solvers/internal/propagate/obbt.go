package propagate

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// NodeOBBTWork is the work of OptimizeBounds at a node. The root's first round has rootOBBTWork, and each later one half of the last.
const NodeOBBTWork, rootOBBTWork = 5_000, 150_000

// obbt is optimization-based bound tightening.
type obbt struct{ plugin.Tools }

// NewOBBT returns the propagator.
func NewOBBT(t plugin.Tools) plugin.Propagator { return &obbt{t} }

// Due is so in the tree only where the search is about to branch spatially.
func (p *obbt) Due(n plugin.Node) bool {
	if n.When() == plugin.RootRounds {
		return !p.Convex()
	}
	spatial := p.Candidates.Integral() && len(p.Candidates.Items) > 0
	return !p.Convex() && n.Number() > 1 && spatial && p.Account.Within(p.Account.Budget)
}

func (p *obbt) Propagate(n plugin.Node) bool {
	const goodShrinking = 0.3 // in the mean logarithm of the widths
	work, began, volume := int64(NodeOBBTWork), p.Meter.Total(), p.LogVolume(p.Domain.Box)
	if n.When() == plugin.RootRounds {
		work = rootOBBTWork >> n.Round()
	}
	open := OptimizeBounds(n.Context(), &p.Tools, p.Objective.Row, work)
	p.Account.Record(began, !open || p.LogVolume(p.Domain.Box) < volume-goodShrinking)
	return open
}

// end is one bound of a column: the lower for sign 1, the upper for -1.
type end struct {
	column int32
	sign   float64
}

// OptimizeBounds minimises and maximises, over the LP and below the cutoff row if there is one,
// each column whose bounds shape an estimator. It skips the bounds that some LP solution has touched
// (Gleixner, Berthold, Müller and Weltge 2017), stops when its LPs have spent the work, and reports whether
// the box may still hold a point of interest.
func OptimizeBounds(ctx context.Context, t *plugin.Tools, cutoff *lp.Row, work int64) bool {
	const patience = 4 // gives up when this part of the work has gained nothing
	var saved relax.Snapshot
	t.LP.Save(&saved)
	defer t.LP.Restore(&saved)
	if cutoff != nil {
		t.LP.Confine(*cutoff)
	}
	d, cost := t.Domain, make([]float64, len(t.Bounds))
	ends := untouched(shapingEnds(t), d.Box, t.LP.X)
	for spent, lastGain := int64(0), int64(0); len(ends) > 0 && spent < min(work, lastGain+work/patience) && ctx.Err() == nil; {
		next, began := ends[0], t.Meter.Total()
		cost[next.column] = next.sign
		bound, x, status := t.LP.Minimize(ctx, cost, min(200+len(t.LP.LP.Rows), affordablePivots(t, work)))
		if status == lp.Infeasible {
			return !math.IsInf(bound, 1)
		}
		if ends, spent = ends[1:], spent+t.Meter.Total()-began; x != nil {
			ends = untouched(ends, d.Box, x)
			mark := d.Mark()
			if !d.Deduce(next.column, interval.Interval{Lo: bound, Hi: math.Inf(1)}.Scale(next.sign)) || !d.Propagate() {
				return false
			}
			if d.Mark() > mark {
				lastGain = spent
			}
		}
		cost[next.column] = 0
	}
	return true
}

// affordablePivots is what some work pays for, at the price that the search's own LPs have shown.
func affordablePivots(t *plugin.Tools, work int64) int {
	const fewest = 200
	return int(max(fewest, work*t.Meter.Pivots/max(t.Meter.Row("LP").Work, 1)))
}

// shapingEnds lists the bounds of the operands of nonconvex sides, the upper ones first.
func shapingEnds(t *plugin.Tools) []end {
	var columns []int32
	for _, side := range t.Plan.Sides {
		term := &t.Problem.Terms[side.Term]
		if convex.HasTangents(term, side.Side, t.Domain.Box) {
			continue
		}
		for _, j := range term.Operands() {
			if j = t.LP.Unalias(j); !t.Problem.Integer[j] || t.Domain.Box[j].Width() > 1 {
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
func untouched(ends []end, box []interval.Interval, x []float64) []end {
	const closeShare = 0.01
	return slices.DeleteFunc(ends, func(e end) bool {
		j := e.column
		distance := x[j] - box[j].Lo
		if e.sign < 0 {
			distance = box[j].Hi - x[j]
		}
		return distance <= closeShare*min(box[j].Width(), 1+math.Abs(x[j]))+num.Touching
	})
}
