package aggregate

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// MaxPool is the most weights that a Pool can keep.
const MaxPool = 64

const (
	// The work limits of the search at the root, and of a sub-problem at a node.
	rootWork, nodeWork = 500_000, 30_000
	// An entry may spend this share of the tree's work, and more as it prunes nodes.
	nodeShare = 0.1
	// A bound pays if it closes this share of its node's gap.
	minGain = 0.01
)

// Pool bounds the nodes of a tree by the best weights of its root. A node's marks are the entries
// that have stopped paying above it.
type Pool struct {
	// Raised and Pruned count the nodes.
	Raised, Pruned int

	size     int
	settings Settings
	options  solvers.Options
	sub      *subproblems
	// milp solves S(0) at a node. It is nil without integers, where that is the node's LP.
	milp    *engine.Solver
	entries []*entry
}

// entry is one set of weights, compiled for any box and linear relaxation.
type entry struct {
	solver              *engine.Solver
	mark                uint64
	work, calls, prunes int64
}

// NewPool returns a Pool of at most size entries.
func NewPool(size int, options solvers.Options) *Pool {
	settings := Defaults()
	settings.Work, options.NodeLimit = rootWork, 0
	return &Pool{size: size, settings: settings, options: options}
}

// Size counts the entries.
func (p *Pool) Size() int { return len(p.entries) }

// Visit is an engine.Visitor.
func (p *Pool) Visit(ctx context.Context, node engine.Visit) {
	switch {
	case !node.Relaxed:
		p.entries = nil
	case node.Root():
		p.fill(ctx, node)
	case node.OwnBound() > -infinity && slices.ContainsFunc(p.entries, func(e *entry) bool { return e.isDue(node) }):
		p.bound(ctx, node)
	}
}

// fill searches at the root, and keeps the best weights that beat the MILP relaxation.
func (p *Pool) fill(ctx context.Context, root engine.Visit) {
	search := NewSearch(ctx, root, p.settings, p.options)
	search.Run()
	if root.Bound() >= root.Cutoff() {
		return
	}
	p.sub = &search.sub
	milp := p.sub.milp(false)
	p.sub.base, p.milp = p.sub.withKept(milp), nil
	for _, w := range slices.Backward(search.improving[max(0, len(search.improving)-p.size):]) {
		model, _ := p.sub.model(w)
		p.entries = append(p.entries, &entry{solver: p.sub.compile(ctx, model, true), mark: 1 << len(p.entries)})
	}
	if len(p.entries) > 0 && slices.ContainsFunc(milp.Variables, func(v expr.Variable) bool { return v.Integer }) {
		p.milp = p.sub.compile(ctx, milp, true)
	}
}

// bound is the paper's Algorithm 3.
func (p *Pool) bound(ctx context.Context, node engine.Visit) {
	q, before := p.query(node), node.Bound()
	spent, milpBound := p.sub.work, node.OwnBound()
	if p.milp != nil {
		milpBound = max(milpBound, p.sub.run(ctx, p.milp, q).Bound)
		node.Raise(milpBound, 0, "the MILP relaxation")
	}
	q.ObjectiveTarget = milpBound + minGain*min(node.Cutoff()-milpBound, 1+math.Abs(milpBound))
	for _, e := range p.entries {
		if !e.isDue(node) || node.Bound() >= node.Cutoff() {
			continue
		}
		bound := p.sub.run(ctx, e.solver, q).Bound
		node.Raise(bound, 0, "the "+source)
		e.work, e.calls, spent = e.work+p.sub.work-spent, e.calls+1, p.sub.work
		if bound >= node.Cutoff() {
			e.prunes++
		}
		if bound > q.ObjectiveTarget {
			break
		}
		*node.Marks() |= e.mark
	}
	if node.Bound() >= node.Cutoff() {
		p.Pruned++
	} else if node.Bound() > before {
		p.Raised++
	}
}

// query confines a sub-problem to a node's box and linear relaxation.
func (p *Pool) query(node engine.Visit) engine.Query {
	linear, q := node.Linear(), engine.NewQuery(p.options)
	q.Box, q.Rows, q.Cutoff, q.WorkLimit, q.Light = linear.Box, linear.Rows, node.Cutoff(), nodeWork, true
	q.RelativeGap, q.AbsoluteGap = q.RelativeGap/2, q.AbsoluteGap/2
	q.Found = func(x []float64, _ float64) { node.Offer(x, source) }
	return q
}

// isDue reports whether a node still has the entry, and the entry can afford it.
func (e *entry) isDue(node engine.Visit) bool {
	success := float64(e.prunes+1) / float64(e.calls+2)
	return *node.Marks()&e.mark == 0 && float64(e.work) <= (nodeShare+success)*float64(node.Work())
}
