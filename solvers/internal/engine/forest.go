package engine

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// forestFormat changes with the layout of encode.
const forestFormat = "bnb 1"

// forest is open nodes in the form in which they pass to another process: without their LPs, and
// with the restarts that lead from the compiled program to theirs. Nothing in it changes.
type forest struct {
	restarts         []restriction
	rootBox          []interval.Interval
	integer, spatial *tree.Pseudocosts
	leaves           []leaf
}

// leaf is what defines a node.
type leaf struct {
	parent *path
	branch tighten.Change
	bound  float64
	depth  int32
}

func (n *node) leaf() leaf { return leaf{n.parent, n.branch, n.bound, n.depth} }

// node opens a leaf under a root that has the given bound and LP.
func (l leaf) node(rootBound float64, root *relax.Snapshot) *node {
	return &node{parent: l.parent, branch: l.branch, bound: max(l.bound, rootBound), depth: l.depth, snapshot: root}
}

// restriction is the model of a restart: the presolved one within box, without the constraints
// that are freed, and with shift added to its objective.
type restriction struct {
	box   []interval.Interval
	freed []int
	shift float64
}

func restrictionOf(m *expr.Model, shift float64) restriction {
	r := restriction{shift: shift}
	for _, v := range m.Variables {
		r.box = append(r.box, interval.Interval{Lo: v.Lower, Hi: v.Upper})
	}
	for i, c := range m.Constraints {
		if c.Lower == -infinity && c.Upper == infinity {
			r.freed = append(r.freed, i)
		}
	}
	return r
}

// redo repeats a restart. It gives nil if the restriction does not fit p.
func (p *Program) redo(ctx context.Context, r restriction) *Program {
	if len(r.box) != len(p.reduction.Model.Variables) {
		return nil
	}
	m := p.restricted(r.box)
	for _, i := range r.freed {
		if i >= len(m.Constraints) {
			return nil
		}
		m.Constraints[i].Lower, m.Constraints[i].Upper = -infinity, infinity
	}
	if r.shift != 0 {
		m.Minimize(m.Linear(r.shift, expr.Term{Coef: 1, Node: m.Objectives[0].Body}))
	}
	narrowed, err := p.narrow(ctx, m, nil)
	if err != nil || narrowed.Infeasible() {
		return nil
	}
	narrowed.descendFrom(p, r)
	return narrowed
}

func (f *forest) encode(e *checkpoint.Encoder) {
	checkpoint.WriteList(e, f.restarts, func(r restriction) {
		e.Box(r.box)
		checkpoint.WriteList(e, r.freed, func(i int) { e.Int(i) })
		e.Float(r.shift)
	})
	e.Box(f.rootBox)
	f.integer.Encode(e)
	f.spatial.Encode(e)
	encodeLeaves(e, f.leaves)
}

func encodeLeaves(e *checkpoint.Encoder, leaves []leaf) {
	change := func(c tighten.Change) { e.Int(int(c.Column)); e.Interval(c.Box) }
	var paths checkpoint.Shared[path]
	var writePath func(*path)
	writePath = func(p *path) {
		paths.Write(e, p.parent, writePath)
		checkpoint.WriteList(e, p.changes, change)
	}
	checkpoint.WriteList(e, leaves, func(l leaf) {
		paths.Write(e, l.parent, writePath)
		change(l.branch)
		e.Float(l.bound)
		e.Int(int(l.depth))
	})
}

func decodeForest(d *checkpoint.Decoder) *forest {
	index := func() int { return d.Index(math.MaxInt32) }
	f := &forest{
		restarts: checkpoint.ReadList(d, func() restriction { return restriction{d.Box(), checkpoint.ReadList(d, index), d.Float()} }),
		rootBox:  d.Box(),
	}
	columns := len(f.rootBox)
	f.integer, f.spatial = tree.DecodePseudocosts(d, columns), tree.DecodePseudocosts(d, columns)
	f.leaves = decodeLeaves(d, columns)
	return f
}

func decodeLeaves(d *checkpoint.Decoder, columns int) []leaf {
	change := func() tighten.Change { return tighten.Change{Column: int32(d.Index(columns)), Box: d.Interval()} }
	var paths checkpoint.Shared[path]
	var readPath func() *path
	readPath = func() *path { return &path{paths.Read(d, readPath), checkpoint.ReadList(d, change)} }
	return checkpoint.ReadList(d, func() leaf {
		return leaf{paths.Read(d, readPath), change(), d.Float(), int32(max(d.Index(math.MaxInt32), 1))}
	})
}
