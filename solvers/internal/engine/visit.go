package engine

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// Visitor may raise a node's bound by means of its own. It sees the root once before any
// relaxation, and every node that is about to be split.
type Visitor func(context.Context, Visit)

// Visit is a node as a Visitor sees it, valid during the call. Points are those of Model.
type Visit struct {
	plugin.Node
	// Relaxed says that the node's relaxation has been solved.
	Relaxed bool

	s *Solver
}

// visit shows the focus node to the query's Visitor, and reports whether it is still open.
func (s *Solver) visit(relaxed bool) bool {
	if s.query.Visitor == nil || s.halt != "" {
		return true
	}
	s.query.Visitor(s.ctx, Visit{&s.focus, relaxed, s})
	return s.focus.Bound() < s.tools.Objective.Cutoff
}

// Model is the presolved model.
func (v Visit) Model() *expr.Model { return v.s.tools.Reduction.Model }

// Root reports whether the node is the root.
func (v Visit) Root() bool { return v.Depth() == 0 }

// Marks are the Visitor's own. A node starts with those of its parent.
func (v Visit) Marks() *uint64 { return &v.s.worker.Focus.Marks }

// OwnBound is that of a relaxed node's LP, without what the node has inherited.
func (v Visit) OwnBound() float64 { return min(v.s.tools.Candidates.From, v.Bound()) }

// Cutoff is the value from which on points are of no interest.
func (v Visit) Cutoff() float64 { return v.s.tools.Objective.Cutoff }

// Work is the effort of the search so far, without the Visitor's own.
func (v Visit) Work() int64 { return v.s.tools.Meter.Work() }

// Polish looks for a feasible point near x.
func (v Visit) Polish(x []float64) { v.s.tools.NLP.RoundAndSolve(x, "rounding") }

// Raise records a bound on the node's points below the cutoff, and adds to the count of nodes.
// It gives the reason to stop, if a limit is reached.
func (v Visit) Raise(bound float64, nodes int64, step string) solvers.Stop {
	s := v.s
	if s.debug.CheckBound(s.debug.Watching(), bound, step); s.err != nil {
		return solvers.Interrupted
	}
	v.RaiseBound(bound)
	s.worker.Solved += nodes
	s.Advance()
	return s.stop
}

// CatchUp gives the root the point and the bound of the query's Monitor.
func (v Visit) CatchUp() {
	v.s.CatchUp()
	v.RaiseBound(v.s.bound)
}

// Halt ends the search after this node.
func (v Visit) Halt(reason solvers.Stop) { v.s.Halt(reason) }

// Linear gives the LP of a relaxed node. It holds every point of the node below the cutoff.
func (v Visit) Linear() relax.Linear { return v.s.tools.LP.Export() }

// Duals gives the LP's dual value for each of Model's constraints, positive at a lower side, or nil.
func (v Visit) Duals() []float64 {
	t := &v.s.tools
	if t.LP.Solve(v.s.ctx, infinity, 0) != relax.Solved || !t.LP.Optimal() {
		return nil
	}
	return t.ConstraintDuals(t.LP.Duals())
}
