package frontier

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
)

// Cursor moves a Domain about the tree. A move costs the changes between two nodes, and not the size of the box.
type Cursor struct {
	// active are the paths that the Domain is on, from the root down.
	active []activePath
	chain  []*Path
}

type activePath struct {
	*Path
	// mark is the length of the trail once the Path's steps are made.
	mark int
}

// Reset puts the Domain at the root, with the given box.
func (c *Cursor) Reset(d *domain.Domain, rootBox []interval.Interval) {
	d.Reset(rootBox)
	c.active = c.active[:0]
}

// Extend gives the Path of a node whose changes begin at a mark. The Domain must be at that node.
func (c *Cursor) Extend(d *domain.Domain, n *Node, mark int) *Path {
	p := &Path{Parent: n.Parent, Steps: d.StepsSince(mark), Branch: n.Branch, Traced: n.Parent == nil || n.Parent.Traced}
	c.active = append(c.active, activePath{p, d.Mark()})
	return p
}

// MoveTo undoes the changes up to the last common ancestor, and makes those down to a Path. It reports whether the box is not empty.
func (c *Cursor) MoveTo(d *domain.Domain, to *Path) bool {
	for c.chain = c.chain[:0]; to != nil; to = to.Parent {
		c.chain = append(c.chain, to)
	}
	slices.Reverse(c.chain)
	common, mark := 0, 0
	for ; common < min(len(c.active), len(c.chain)) && c.active[common].Path == c.chain[common]; common++ {
		mark = c.active[common].mark
	}
	d.Undo(mark)
	c.active = c.active[:common]
	for _, p := range c.chain[common:] {
		if !d.Replay(p.Steps) {
			return false
		}
		c.active = append(c.active, activePath{p, d.Mark()})
	}
	return true
}

// Enter is for a plunge, in which the Domain stays at the parent of the next node. It makes the steps that are still missing.
func (c *Cursor) Enter(d *domain.Domain, parent *Path) bool {
	last := len(c.active) - 1
	return last >= 0 && c.active[last].Path == parent || c.MoveTo(d, parent)
}
