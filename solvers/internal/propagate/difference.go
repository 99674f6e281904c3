package propagate

import (
	"math"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/disjunction"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// differences reasons on the rows that bound the difference of two continuous columns, as those of schedules and layouts do:
//
//	scale·(x[from] − x[to]) + rest ≤ side.
//
// With the rest at its least, such a row is an arc, and it is a strong one once its indicator binaries are fixed. Shortest
// paths then bound differences that no single row has. A negative cycle closes the node, and the bound on a row's own difference
// tightens its rest: it rules out the orders that would close such a cycle, and raises distances. Bounds on single columns cannot see that.
type differences struct {
	plugin.Tools
	graphs   func() []differenceGraph
	distance []float64
	row      lp.Row
}

// differenceGraph is a connected set of arcs. Its nodes are numbered from 0.
type differenceGraph struct {
	nodes int
	arcs  []arc
}

type arc struct {
	from, to int
	scale    float64
	// rest has the row's other entries, and the side as its Upper.
	rest lp.Row
}

// NewDifferences returns the propagator.
func NewDifferences(t plugin.Tools) plugin.Propagator {
	return &differences{Tools: t, graphs: sync.OnceValue(func() []differenceGraph { return findDifferenceGraphs(t.Problem, t.Bounds) })}
}

func (p *differences) Due(plugin.Node) bool {
	return len(p.graphs()) > 0 && p.Account.Within(p.Account.Budget)
}

func (p *differences) Propagate(n plugin.Node) bool {
	d, began, mark := p.Domain, p.Meter.Total(), p.Domain.Mark()
	open := !slices.ContainsFunc(p.graphs(), func(g differenceGraph) bool { return !p.findDistances(&g) || !p.tighten(&g) })
	d.Book()
	fixed := slices.ContainsFunc(d.Trail()[mark:], func(e domain.Entry) bool { return p.Problem.Integer[e.Column] })
	p.Account.Record(began, !open || fixed)
	return open && (d.Mark() == mark || n.Propagate())
}

// findDistances bounds x[i] − x[j] from above, for all i and j (Floyd and Warshall). It reports whether no cycle is negative.
// Each arc is lengthened by far more than the rounding of a path's sum, and than the tolerance of propagation.
func (p *differences) findDistances(g *differenceGraph) bool {
	const padding = 1e-8
	n, box := g.nodes, p.Domain.Box
	p.distance = reuse.Filled(p.distance, n*n, math.Inf(1))
	for k := range g.arcs {
		a := &g.arcs[k]
		room, mass := a.rest.Upper, 1+math.Abs(a.rest.Upper)
		for e, j := range a.rest.Index {
			least := min(a.rest.Coef[e]*box[j].Lo, a.rest.Coef[e]*box[j].Hi)
			room, mass = room-least, mass+math.Abs(least)
		}
		p.distance[a.from*n+a.to] = min(p.distance[a.from*n+a.to], (room+padding*mass)/a.scale)
	}
	p.Domain.Spend(int64(2*len(g.arcs) + n*n*n/8))
	for via := range n {
		onward := p.distance[via*n : via*n+n]
		for i := range n {
			if first, from := p.distance[i*n+via], p.distance[i*n:i*n+n]; first < num.Far {
				for j, second := range onward {
					from[j] = min(from[j], first+second)
				}
				if from[i] < 0 {
					return false
				}
			}
		}
	}
	return true
}

// tighten propagates rest ≤ side + scale·(x[to] − x[from]), with that difference at its greatest.
func (p *differences) tighten(g *differenceGraph) bool {
	for k := range g.arcs {
		a := &g.arcs[k]
		if back := p.distance[a.to*g.nodes+a.from]; back < num.Far {
			p.row = a.rest
			if p.row.Upper = interval.AddUp(a.rest.Upper, interval.MulUp(a.scale, back)); !p.Domain.PropagateRow(&p.row) {
				return false
			}
		}
	}
	return true
}

// findDifferenceGraphs takes as nodes the columns whose difference some row bounds under an indicator, and as arcs all rows on such a difference.
func findDifferenceGraphs(p *lift.Problem, box []interval.Interval) []differenceGraph {
	const maxNodes = 64 // for a cubic algorithm at every node; larger graphs are left to the propagation of bounds
	sets, isNode := disjoint.New(len(box)), make([]bool, len(box))
	rows := p.Rows[p.FirstConstraint:]
	for i := range rows {
		if disjunction.IsIndicator(p, &rows[i], box) {
			if a, b, ok := widestDifference(p, &rows[i], box, nil); ok {
				isNode[rows[i].Index[a]], isNode[rows[i].Index[b]] = true, true
			}
		}
	}
	var arcs []arc
	for i := range rows {
		if a, b, ok := widestDifference(p, &rows[i], box, isNode); ok {
			arcs = appendArcs(arcs, &rows[i], a, b)
			sets.Join(int(rows[i].Index[a]), int(rows[i].Index[b]))
		}
	}
	graphOf, count := sets.Number(func(j int) bool { return isNode[j] })
	graphs, number := make([]differenceGraph, count), make([]int, len(box))
	for j, g := range graphOf {
		if g != disjoint.None {
			number[j] = graphs[g].nodes
			graphs[g].nodes++
		}
	}
	for _, a := range arcs {
		g := &graphs[graphOf[a.from]]
		g.arcs = append(g.arcs, arc{number[a.from], number[a.to], a.scale, a.rest})
	}
	return slices.DeleteFunc(graphs, func(g differenceGraph) bool { return g.nodes < 3 || g.nodes > maxNodes })
}

// widestDifference gives the two entries of a short row with opposite coefficients, the positive one first, that can move it
// most. Both must be among the given columns, or else continuous.
func widestDifference(p *lift.Problem, row *lp.Row, box []interval.Interval, among []bool) (a, b int, found bool) {
	const maxLength = 8
	allowed := func(j int32) bool { return among == nil && !p.Integer[j] || among != nil && among[j] }
	widest := 0.0
	for k := 0; k < len(row.Index) && len(row.Index) <= maxLength; k++ {
		for l, j := range row.Index {
			i := row.Index[k]
			if reach := row.Coef[k] * min(box[i].Width(), box[j].Width()); row.Coef[l] == -row.Coef[k] && reach > widest && allowed(i) && allowed(j) {
				a, b, widest = k, l, reach
			}
		}
	}
	return a, b, widest > 0
}

// appendArcs adds one for each side of a row, whose entries a and b are the difference.
func appendArcs(arcs []arc, row *lp.Row, a, b int) []arc {
	for _, sign := range []float64{1, -1} {
		next := arc{int(row.Index[a]), int(row.Index[b]), row.Coef[a], lp.Row{Lower: math.Inf(-1), Upper: row.Upper}}
		if sign < 0 {
			next.from, next.to, next.rest.Upper = next.to, next.from, -row.Lower
		}
		for k, j := range row.Index {
			if k != a && k != b {
				next.rest.Index, next.rest.Coef = append(next.rest.Index, j), append(next.rest.Coef, sign*row.Coef[k])
			}
		}
		if !math.IsInf(next.rest.Upper, 1) {
			arcs = append(arcs, next)
		}
	}
	return arcs
}
