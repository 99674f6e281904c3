package ldl

import (
	"context"
	"errors"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// The errors of Factor, besides those of its context.
var (
	ErrSingular = errors.New("ldl: the matrix is singular")
	ErrTooLarge = errors.New("ldl: the factor is too large")
)

// MaxEntries bounds the size of a factor, and of a front.
const MaxEntries = 1 << 26

// contributions is the stack of the Schur complements that wait for their parent front.
type contributions struct {
	blocks  []block
	indices []int32
	entries []float64 // upper triangles, by rows
}

// block is one Schur complement. Its first indices are the pivots that were delayed.
type block struct{ indicesFrom, entriesFrom, order, delayed int }

// Factor factors the matrix with the given values at the analysed pattern, and returns the number
// of its negative eigenvalues. No entry of L exceeds 1/threshold, which must be at least 2.
func (s *Solver) Factor(ctx context.Context, values []float64, threshold float64) (negative int, err error) {
	f, c := &s.factor, &s.stack
	f.pivots, f.indices, f.entries, f.negative = f.pivots[:0], f.indices[:0], f.entries[:0], 0
	c.blocks, c.indices, c.entries = c.blocks[:0], c.indices[:0], c.entries[:0]
	s.front.threshold = threshold
	const pollEvery = 1 << 22
	poll := s.Operations + pollEvery
	for k := range s.tree.nodes {
		node := &s.tree.nodes[k]
		if n := s.listIndices(node); len(f.entries)+n*n > MaxEntries {
			return 0, ErrTooLarge
		}
		s.assemble(node, values)
		s.front.begin()
		for s.front.eliminateNext(f, &s.Operations) {
			if s.Operations > poll {
				if poll += pollEvery; ctx.Err() != nil {
					return 0, ctx.Err()
				}
			}
		}
		if node.from == node.to && s.front.done < s.front.summed {
			return 0, ErrSingular
		}
		s.store()
	}
	return f.negative, nil
}

// listIndices starts a front: its own pivots, those that its children delayed, and its border.
func (s *Solver) listIndices(node *treeNode) (order int) {
	f, c := &s.front, &s.stack
	f.indices = append(f.indices[:0], s.tree.order[node.first:node.last]...)
	for _, child := range c.blocks[len(c.blocks)-int(node.children):] {
		f.indices = append(f.indices, c.indices[child.indicesFrom:][:child.delayed]...)
	}
	f.summed = len(f.indices)
	f.indices = append(f.indices, s.tree.borders[node.from:node.to]...)
	for k, i := range f.indices {
		s.place[i] = int32(k)
	}
	return len(f.indices)
}

// assemble sums the matrix's own entries and the children's contributions, which it pops.
func (s *Solver) assemble(node *treeNode, values []float64) {
	f, c, t := &s.front, &s.stack, &s.tree
	n := len(f.indices)
	f.entries = reuse.Zeroed(f.entries, n*n)
	for k := node.first; k < node.last; k++ {
		row := f.entries[int(k-node.first)*n:][:n]
		for _, e := range t.owned[t.ownedStart[k]:t.ownedStart[k+1]] {
			row[s.place[e.other]] += values[e.source]
		}
	}
	for range node.children {
		child := c.blocks[len(c.blocks)-1]
		places, entries := c.indices[child.indicesFrom:], c.entries[child.entriesFrom:]
		for k, i := range places {
			places[k] = s.place[i]
		}
		f.extendAdd(places, entries, child.delayed)
		c.blocks, c.indices, c.entries = c.blocks[:len(c.blocks)-1], c.indices[:child.indicesFrom], c.entries[:child.entriesFrom]
		s.Operations += int64(child.order * child.order)
	}
	s.Operations += int64(150 + n*n/2)
}

// extendAdd adds an upper triangle at the given places, which ascend but for the first few.
func (f *front) extendAdd(places []int32, entries []float64, unsorted int) {
	for k, a := range places {
		rest := places[k:]
		if k < unsorted {
			for l, b := range rest {
				*f.at(int(a), int(b)) += entries[l]
			}
		} else {
			row := f.row(int(a))
			for l, v := range entries[:len(rest)] {
				row[rest[l]] += v
			}
		}
		entries = entries[len(rest):]
	}
}

// store moves the eliminated rows of the front to the factor, and the others to the stack.
func (s *Solver) store() {
	f, c := &s.front, &s.stack
	n := len(f.indices)
	for k := range f.done {
		s.factor.entries = append(s.factor.entries, f.row(k)[k+1:]...)
	}
	if f.done > 0 {
		s.factor.indices = append(s.factor.indices, f.indices...)
	}
	if f.done == n {
		return
	}
	c.blocks = append(c.blocks, block{len(c.indices), len(c.entries), n - f.done, f.summed - f.done})
	c.indices = append(c.indices, f.indices[f.done:]...)
	for k := f.done; k < n; k++ {
		c.entries = append(c.entries, f.row(k)[k:]...)
	}
}
