package engine

import (
	"maps"
	"slices"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
)

// ledger keeps, beside the queue, the rest of the open nodes, so that a checkpoint can be taken at
// any moment without the workers' help. A node stays in it until its children are there too.
// The frontier's lock guards it.
type ledger struct {
	checkpoint.Tree
	forest
	held      map[int][]leaf // by worker
	abandoned []leaf
	// final is the tree once the frontier has gone on to another search.
	final *checkpoint.Tree
}

// openLedger starts to keep a search whose root has branched, if the user wants that.
func (s *Solver) openLedger(next *node) {
	if s.query.session == nil || s.abandoned < infinity || s.lost != nil {
		return
	}
	f, l := s.open, &ledger{
		Tree:   checkpoint.Tree{Format: forestFormat, Program: s.Fingerprint(), Slack: s.config.Slack > 0, Floor: s.proved},
		forest: forest{restarts: s.restrictions, rootBox: slices.Clone(s.rootBox)},
		held:   map[int][]leaf{},
	}
	s.ledger = l
	s.enterHolding(next)
	s.enterPseudocosts()
	s.query.session.Track(func() *checkpoint.Tree {
		f.Lock()
		defer f.Unlock()
		return l.tree(f)
	})
}

// tree needs the lock held.
func (l *ledger) tree(f *frontier) *checkpoint.Tree {
	if l.final != nil {
		return l.final
	}
	t, forest := l.Tree, l.forest
	forest.leaves = append(make([]leaf, 0, len(l.abandoned)+f.queue.Len()+64), l.abandoned...)
	for n := range f.queue.All() {
		forest.leaves = append(forest.leaves, n.leaf())
	}
	for _, worker := range slices.Sorted(maps.Keys(l.held)) {
		forest.leaves = append(forest.leaves, l.held[worker]...)
	}
	t.Floor, t.Open, t.Body = min(t.Floor, f.pruned), len(forest.leaves), forest.encode
	return &t
}

// enter changes the ledger, if there is one.
func (s *Solver) enter(change func(*ledger)) {
	if s.ledger != nil {
		s.open.Lock()
		defer s.open.Unlock()
		change(s.ledger)
	}
}

// enterHolding records the worker's nodes, of which next is in hand.
func (s *Solver) enterHolding(next *node) {
	if s.ledger == nil || s.unbounded || s.lost != nil { // such a node was closed without being settled
		return
	}
	s.enter(func(l *ledger) {
		held := l.held[s.worker][:0]
		for _, passed := range s.plunge {
			held = append(held, passed.leaf())
		}
		if next != nil {
			held = append(held, next.leaf())
		}
		l.held[s.worker], l.Floor = held, min(l.Floor, s.proved)
	})
	if s.nodes%64 == 0 {
		s.enterPseudocosts()
	}
}

func (s *Solver) enterPseudocosts() {
	if s.ledger != nil && s.worker == 0 {
		integer, spatial := s.brancher.integer.Clone(), s.brancher.spatial.Clone()
		s.enter(func(l *ledger) { l.integer, l.spatial = integer, spatial })
	}
}

// closeLedger keeps the present tree as the one to save, until a new root has branched.
func (s *Solver) closeLedger() {
	s.enter(func(l *ledger) { l.final = l.tree(s.open) })
	s.ledger = nil
}

// takeNode takes from the queue, and enters the node in the same step.
func (s *Solver) takeNode() *node {
	rest := min(s.abandoned, s.proved)
	if s.ledger == nil {
		return s.open.take(s.worker, rest, func(*node) {})
	}
	s.enterHolding(nil)
	return s.open.take(s.worker, rest, func(n *node) { s.ledger.held[s.worker] = append(s.ledger.held[s.worker], n.leaf()) })
}
