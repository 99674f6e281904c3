// Package resume saves the open nodes of the engine's search, and goes on from saved ones.
package resume

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Format changes with the layout of Encode.
const Format = "bnb 1"

// Tree is open nodes in the form in which they pass to another process: without their LPs, and
// with the restarts that lead from the compiled program to theirs. Nothing in it changes.
type Tree struct {
	Restarts []program.Restriction
	RootBox  []interval.Interval
	History  candidates.History
	Leaves   []frontier.Leaf
}

// TreeOf is that of a search whose root is solved, without its leaves.
func TreeOf(s *engine.Solver) Tree {
	return Tree{Restarts: s.Tools().Restrictions, RootBox: slices.Clone(s.RootBox()), History: s.Tools().History.Clone()}
}

// Encode writes the Tree.
func (t *Tree) Encode(e *checkpoint.Encoder) {
	checkpoint.WriteList(e, t.Restarts, func(r program.Restriction) {
		e.Box(r.Box)
		checkpoint.WriteList(e, r.Freed, func(i int) { e.Int(i) })
		e.Float(r.Shift)
	})
	e.Box(t.RootBox)
	t.History.Integer.Encode(e)
	t.History.Spatial.Encode(e)
	EncodeLeaves(e, t.Leaves)
}

// EncodeLeaves writes each path once, however many leaves share it.
func EncodeLeaves(e *checkpoint.Encoder, leaves []frontier.Leaf) {
	change := func(c domain.Change) { e.Int(int(c.Column)); e.Interval(c.Box) }
	var paths checkpoint.Shared[frontier.Path]
	var writePath func(*frontier.Path)
	writePath = func(p *frontier.Path) {
		paths.Write(e, p.Parent, writePath)
		checkpoint.WriteList(e, p.Changes, change)
	}
	checkpoint.WriteList(e, leaves, func(l frontier.Leaf) {
		paths.Write(e, l.Parent, writePath)
		change(l.Branch)
		e.Float(l.Bound)
		e.Int(int(l.Depth))
	})
}

// Decode reads what Encode has written.
func Decode(d *checkpoint.Decoder) *Tree {
	index := func() int { return d.Index(math.MaxInt32) }
	restriction := func() program.Restriction {
		return program.Restriction{Box: d.Box(), Freed: checkpoint.ReadList(d, index), Shift: d.Float()}
	}
	t := &Tree{Restarts: checkpoint.ReadList(d, restriction), RootBox: d.Box()}
	columns := len(t.RootBox)
	t.History.Integer, t.History.Spatial = tree.DecodePseudocosts(d, columns), tree.DecodePseudocosts(d, columns)
	t.Leaves = DecodeLeaves(d, columns)
	return t
}

// DecodeLeaves reads what EncodeLeaves has written, for so many columns.
func DecodeLeaves(d *checkpoint.Decoder, columns int) []frontier.Leaf {
	change := func() domain.Change { return domain.Change{Column: int32(d.Index(columns)), Box: d.Interval()} }
	var paths checkpoint.Shared[frontier.Path]
	var readPath func() *frontier.Path
	readPath = func() *frontier.Path {
		return &frontier.Path{Parent: paths.Read(d, readPath), Steps: domain.Steps{Changes: checkpoint.ReadList(d, change)}}
	}
	return checkpoint.ReadList(d, func() frontier.Leaf {
		return frontier.Leaf{Parent: paths.Read(d, readPath), Branch: change(), Bound: d.Float(), Depth: int32(max(d.Index(math.MaxInt32), 1))}
	})
}
