package disjunction

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// Limits on the part of a problem around a choice, whose hull is an LP with a copy of it for each alternative.
const maxColumns, maxRows = 24, 40

// Neighbourhood is the part of a problem around a choice: the columns of its rows, the columns with a cost that other
// rows tie to those, and all rows on these columns. Threads can share it.
type Neighbourhood struct {
	// Columns are the problem's, without the choice's binaries. The rows number them from 0.
	Columns []int32
	choice  *Choice
	rows    []localRow
}

type localRow struct {
	lp.Row
	// shifts is nil for a row without the choice's binaries.
	shifts []float64
}

// Around gives a choice's neighbourhood among the rows of an LP, of which byColumn lists those of each column. It is nil if it is too large.
func (c *Choice) Around(rows []*lp.Row, byColumn [][]int32, cost []float64) *Neighbourhood {
	n := &Neighbourhood{choice: c}
	has := func(j int32) bool { return slices.Contains(n.Columns, j) }
	for _, row := range c.rows {
		for _, j := range row.Index {
			if !has(j) && !slices.Contains(c.Binaries, j) {
				n.Columns = append(n.Columns, j)
			}
		}
		if len(n.Columns) > maxColumns {
			return nil
		}
	}
	var near []int32
	for _, j := range n.Columns {
		near = append(near, byColumn[j]...)
	}
	slices.Sort(near)
	near = slices.DeleteFunc(slices.Compact(near), func(i int32) bool { return len(rows[i].Index) > maxColumns })
	var costly []int32
	for _, i := range near {
		outside := slices.DeleteFunc(slices.Clone(rows[i].Index), has)
		if len(outside) == 1 && len(rows[i].Index) > 2 && cost[outside[0]] != 0 && !slices.Contains(costly, outside[0]) {
			costly = append(costly, outside[0])
		}
	}
	n.Columns = append(n.Columns, costly...)
	for _, row := range c.rows {
		n.add(row.Row, row.shifts)
	}
	for _, i := range near {
		if !slices.ContainsFunc(rows[i].Index, func(j int32) bool { return !has(j) }) {
			n.add(rows[i], nil)
		}
	}
	if len(n.Columns) > maxColumns || len(n.rows) > maxRows {
		return nil
	}
	return n
}

func (n *Neighbourhood) add(row *lp.Row, shifts []float64) {
	local := localRow{lp.Row{Lower: row.Lower, Upper: row.Upper}, shifts}
	for k, j := range row.Index {
		if place := slices.Index(n.Columns, j); place >= 0 {
			local.Index, local.Coef = append(local.Index, int32(place)), append(local.Coef, row.Coef[k])
		}
	}
	n.rows = append(n.rows, local)
}

// alternative is the polyhedron of one, without the rows that the box implies.
func (n *Neighbourhood) alternative(a int, box []interval.Interval) *lp.Problem {
	const shiftError = 1e-15 * maxBinaries // relative to a shift's terms
	p := &lp.Problem{Box: box}
	for _, row := range n.rows {
		own := row.Row
		if row.shifts != nil {
			shift := interval.Point(row.shifts[a]).Add(interval.Interval{Lo: -shiftError, Hi: shiftError}.Scale(slices.Max(row.shifts) - slices.Min(row.shifts) + math.Abs(row.shifts[a])))
			own.Lower, own.Upper = interval.SubDown(own.Lower, shift.Hi), interval.SubUp(own.Upper, shift.Lo)
		}
		if span := (lift.Sum{Index: own.Index, Coef: own.Coef}).Range(box); span.Lo < own.Lower || span.Hi > own.Upper {
			p.Rows = append(p.Rows, &own)
		}
	}
	return p
}

// Separator finds the inequalities of a choice's convex hull (Balas 1979). The zero value is ready for use.
type Separator struct {
	// Work is the effort so far.
	Work   int64
	solver simplex.Solver
	prover lp.Prover
}

// Cut gives an inequality coef·x ≥ side, over the neighbourhood's columns, that holds in each alternative within box and that x
// violates most. Only the columns that are wanted get a coefficient. It fails if x lies in the hull's projection on those.
func (s *Separator) Cut(ctx context.Context, n *Neighbourhood, box []interval.Interval, x []float64, wanted func(column int32) bool) (coef []float64, side float64, ok bool) {
	const minDistance, noise = 1e-4, 1e-9
	local := make([]interval.Interval, len(n.Columns))
	for k, j := range n.Columns {
		local[k] = box[j]
	}
	var parts []*lp.Problem
	for a := range n.choice.Alternatives {
		if n.choice.allows(a, box) {
			parts = append(parts, n.alternative(a, local))
		}
	}
	hull := newHullLP(parts, local)
	for k, j := range n.Columns {
		if wanted(j) && !local[k].IsPoint() {
			hull.approach(k, x[j])
		}
	}
	if len(hull.approached) == 0 || len(parts) < 2 {
		return nil, 0, false
	}
	solution := s.solve(ctx, &hull.Problem)
	if solution.Status != lp.Optimal || solution.X[0] < minDistance {
		return nil, 0, false
	}
	coef, side = make([]float64, len(local)), math.Inf(1)
	for e, k := range hull.approached {
		if first := len(hull.Rows) - 2*len(hull.approached); math.Abs(solution.Duals[first+2*e]+solution.Duals[first+2*e+1]) > noise {
			coef[k] = -solution.Duals[first+2*e] - solution.Duals[first+2*e+1]
		}
	}
	for _, part := range parts { // the hull's LP only suggests the coefficients: the side is proved for each alternative
		part.Cost = coef
		switch solution := s.solve(ctx, part); {
		case solution.Status == lp.Optimal:
			side = min(side, s.prover.Bound(part, &solution))
		case solution.Status != lp.Infeasible || !s.prover.Refutes(part, &solution):
			return nil, 0, false
		}
	}
	return coef, side, !math.IsInf(side, 0)
}

func (s *Separator) solve(ctx context.Context, p *lp.Problem) lp.Solution {
	basis := lp.SlackBasis(p)
	s.solver.Forget()
	solution := s.solver.Solve(ctx, p, &basis, lp.Limits{Cutoff: math.Inf(1), Iterations: 5 * len(p.Rows)})
	s.Work += solution.Work + int64(len(p.Rows))/2
	return solution
}

// hullLP minimises the distance t from a point to Σ zₐ, where zₐ lies in λₐ times alternative a, and Σ λₐ = 1.
// Column 0 is t. Then come, for each alternative, λ and z, which is measured from λ·origin so that lower bounds need no row.
type hullLP struct {
	lp.Problem
	origin     []float64
	weights    []int32 // the columns of the λ
	approached []int
}

func newHullLP(parts []*lp.Problem, box []interval.Interval) *hullLP {
	positive := interval.Interval{Hi: math.Inf(1)}
	h := &hullLP{Problem: lp.Problem{Box: []interval.Interval{positive}}, origin: make([]float64, len(box))}
	for k := range box {
		if box[k].Lo > -num.Far {
			h.origin[k] = box[k].Lo
		}
	}
	for _, part := range parts {
		weight := int32(len(h.Box))
		h.weights, h.Box = append(h.weights, weight), append(h.Box, interval.Interval{Hi: 1})
		for k := range box {
			if h.Box = append(h.Box, positive); box[k].Lo <= -num.Far {
				h.Box[len(h.Box)-1] = interval.Entire()
			}
			h.addScaled(weight, &lp.Row{Index: []int32{int32(k)}, Coef: []float64{1}, Lower: math.Inf(-1), Upper: box[k].Hi})
		}
		for _, row := range part.Rows {
			h.addScaled(weight, row)
		}
	}
	h.Rows = append(h.Rows, &lp.Row{Index: h.weights, Coef: slices.Repeat([]float64{1}, len(parts)), Lower: 1, Upper: 1})
	h.Cost = make([]float64, len(h.Box))
	h.Cost[0] = 1
	return h
}

// addScaled adds a row of an alternative, with its sides times that alternative's λ.
func (h *hullLP) addScaled(weight int32, row *lp.Row) {
	for _, sign := range []float64{1, -1} {
		side := row.Upper
		if sign < 0 {
			side = row.Lower
		}
		if math.Abs(side) >= num.Far {
			continue
		}
		scaled := &lp.Row{Index: []int32{weight}, Coef: []float64{sign * (row.Activity(h.origin) - side)}, Lower: math.Inf(-1)}
		for e, k := range row.Index {
			scaled.Index, scaled.Coef = append(scaled.Index, weight+1+k), append(scaled.Coef, sign*row.Coef[e])
		}
		h.Rows = append(h.Rows, scaled)
	}
}

// approach adds the two rows of |Σ zₐ[k] − value| ≤ t.
func (h *hullLP) approach(k int, value float64) {
	above, below := &lp.Row{Index: []int32{0}, Coef: []float64{1}}, &lp.Row{Coef: []float64{-1}}
	for _, weight := range h.weights {
		above.Index, above.Coef, below.Coef = append(above.Index, weight+1+int32(k)), append(above.Coef, 1), append(below.Coef, 1)
	}
	above.Lower, above.Upper = value-h.origin[k], math.Inf(1)
	below.Index, below.Lower, below.Upper = above.Index, math.Inf(-1), above.Lower
	h.Rows, h.approached = append(h.Rows, above, below), append(h.approached, k)
}
