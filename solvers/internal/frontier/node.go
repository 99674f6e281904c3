package frontier

import (
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// Leaf is what defines an open node: its parent's box with one more restriction.
type Leaf struct {
	Parent *Path
	Branch domain.Change
	Bound  float64
	Depth  int32
}

// Path holds the changes that one solved node has made to its parent's box.
type Path struct {
	Parent *Path
	domain.Steps
	// Branch is the restriction that had made that node. It is known if the Path is Traced, which one that has been stored is not.
	Branch domain.Change
	Traced bool
}

// Node is an open part of the search space.
type Node struct {
	Leaf
	// Snapshot is its parent's LP.
	Snapshot *relax.Snapshot
	// Origin is the branching that has made it, for the pseudo-costs.
	Origin candidates.Branching
	// Marks belong to the search's Visitor.
	Marks uint64
}

// Under opens a leaf under a root that has the given bound and LP.
func (l Leaf) Under(rootBound float64, root *relax.Snapshot) *Node {
	l.Bound = max(l.Bound, rootBound)
	return &Node{Leaf: l, Snapshot: root}
}

// Branchings appends the restrictions that have made a leaf and its ancestors, if those are known.
func (l Leaf) Branchings(list []domain.Change) (_ []domain.Change, known bool) {
	if l.Parent == nil || !l.Parent.Traced {
		return list, false
	}
	list = append(list, l.Branch)
	for p := l.Parent; p.Parent != nil; p = p.Parent { // the topmost is the root's, which no branching has made
		list = append(list, p.Branch)
	}
	return list, true
}
