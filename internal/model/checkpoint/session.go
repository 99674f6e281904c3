package checkpoint

import (
	"sync"
)

// Session joins the driver, which reads and writes the file, to the search, which has the tree.
type Session struct {
	// X and Bound are those of earlier runs, in the model's own sense. X may be nil.
	X     []float64
	Bound float64

	mutex  sync.Mutex
	stored *Tree
	// preferred, if set, takes the place of source.
	source, preferred func() *Tree
	// header goes with every tree. It may be nil.
	header *header
}

// NewSession goes on from a state.
func NewSession(s *State) *Session { return &Session{X: s.X, Bound: s.Bound, stored: s.Tree} }

// Stored is the tree from the file, if no search has taken its place. The Session may be nil.
func (s *Session) Stored() *Tree {
	if s == nil {
		return nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.stored
}

// Track makes source, which may be called from any goroutine, give the tree from now on.
func (s *Session) Track(source func() *Tree) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.stored, s.source = nil, source
}

// Prefer has source give the tree whatever is tracked, for a search that leads beside another.
// A nil source ends that. The Session may be nil.
func (s *Session) Prefer(source func() *Tree) {
	if s == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.preferred = source; source != nil && s.source == nil {
		s.stored = nil
	}
}

// Tree is the tree to save, or nil. The stored one stays valid until a search has a newer one.
func (s *Session) Tree() *Tree {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.preferred != nil {
		return s.preferred()
	}
	if s.source == nil {
		return s.header.before(s.stored)
	}
	return s.header.before(s.source())
}

// Prover is a method whose incumbents need a proof. The stored point is only a candidate to it,
// which neither ends its search nor replaces its result.
type Prover interface{ ProvesPoints() }

// WithoutPoint gives a Session that has only the bound of s, and apart from it the point. Each may be nil, as may s.
func (s *Session) WithoutPoint() (*Session, []float64) {
	if s == nil {
		return nil, nil
	}
	return &Session{Bound: s.Bound}, s.X
}
