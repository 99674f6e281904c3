package engine

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// Visitor may raise a node's bound by means of its own. It sees the root once before any
// relaxation, and every node that is about to be split.
type Visitor func(context.Context, Visit)

// Visit is a node as a Visitor sees it, valid during the call. Points are those of Model.
type Visit struct {
	// Relaxed says that the node's relaxation has been solved.
	Relaxed bool

	s    *Solver
	node *node
}

// Linear is a node's linear relaxation: minimise Cost·x + Offset over the lifted columns, of
// which the model's variables are the first. It holds every point of the node below the cutoff.
type Linear struct {
	Box    []interval.Interval
	Rows   []lp.Row
	Cost   []float64
	Offset float64
}

// visit shows a node to the query's Visitor, and reports whether it is still open.
func (s *Solver) visit(n *node, relaxed bool) bool {
	if s.query.Visitor == nil || s.halt != "" {
		return true
	}
	s.query.Visitor(s.ctx, Visit{relaxed, s, n})
	return n.bound < s.cutoff
}

// Model is the presolved model.
func (v Visit) Model() *expr.Model { return v.s.reduction.Model }

// Root reports whether the node is the root.
func (v Visit) Root() bool { return v.node.depth == 0 }

// Marks are the Visitor's own. A node starts with those of its parent.
func (v Visit) Marks() *uint64 { return &v.node.marks }

// Bound is the node's bound.
func (v Visit) Bound() float64 { return v.node.bound }

// OwnBound is that of a relaxed node's LP, without what the node has inherited.
func (v Visit) OwnBound() float64 { return min(v.s.brancher.from, v.node.bound) }

// Cutoff is the value from which on points are of no interest.
func (v Visit) Cutoff() float64 { return v.s.cutoff }

// Work is the effort of the search so far, without the Visitor's own.
func (v Visit) Work() int64 { return v.s.work() }

// Incumbent is the best point, for reading, or nil.
func (v Visit) Incumbent() []float64 { return host{v.s}.Incumbent() }

// Offer makes x the incumbent if it is feasible and better.
func (v Visit) Offer(x []float64, source string) { v.s.offer(x, source) }

// Polish looks for a feasible point near x.
func (v Visit) Polish(x []float64) { v.s.primal.FromRelaxation(x) }

// Raise records a bound on the node's points below the cutoff, and adds to the count of nodes.
// It gives the reason to stop, if a limit is reached.
func (v Visit) Raise(bound float64, nodes int64, step string) solvers.Stop {
	s := v.s
	if s.watching() && bound > s.debugValue() {
		s.blameStep(step)
		return solvers.Interrupted
	}
	v.node.bound, s.nodes = max(v.node.bound, bound), s.nodes+nodes
	s.advance(v.node)
	return s.stop
}

// Halt ends the search after this node.
func (v Visit) Halt(reason solvers.Stop) { v.s.halt = reason }

// Linear gives the LP of a relaxed node, with fresh estimators for those that have aged out of it.
func (v Visit) Linear() Linear {
	r := v.s.relaxation
	var saved relax.Snapshot
	r.Save(&saved)
	defer r.Restore(&saved)
	r.Seed()
	linear := Linear{Box: slices.Clone(v.s.domain.Box), Cost: v.s.cost, Offset: r.Offset}
	seen := map[uint64]bool{} // a collision only drops a row
	for _, row := range r.LP.Rows {
		if key := hashRow(row); !seen[key] {
			seen[key], linear.Rows = true, append(linear.Rows, *row)
		}
	}
	return linear
}

func hashRow(row *lp.Row) (hash uint64) {
	mix := func(word uint64) { hash = (hash ^ hash>>31 + word + 1) * 0x9e3779b97f4a7c15 }
	mix(math.Float64bits(row.Lower))
	mix(math.Float64bits(row.Upper))
	for k, j := range row.Index {
		mix(uint64(j))
		mix(math.Float64bits(row.Coef[k]))
	}
	return hash
}

// Duals gives the LP's dual value for each of Model's constraints, positive at a lower side, or nil.
func (v Visit) Duals() []float64 {
	s := v.s
	if s.relaxation.Solve(s.ctx, infinity, 0) != relax.Solved || s.relaxation.Duals() == nil {
		return nil
	}
	byRow := map[*lp.Row]float64{}
	for i, dual := range s.relaxation.Duals() {
		byRow[s.relaxation.LP.Rows[i]] = dual
	}
	duals, rows := make([]float64, len(v.Model().Constraints)), s.problem.Rows[s.problem.FirstConstraint:]
	for i, c := range v.Model().Constraints {
		parts := min(1, len(rows))
		if len(rows) > 1 && c.Lower > -infinity && rows[0].Lower == -infinity { // convex.Expose has split it
			parts = 2
		}
		for k := range parts {
			duals[i] += byRow[&rows[k]]
		}
		rows = rows[parts:]
	}
	return duals
}
