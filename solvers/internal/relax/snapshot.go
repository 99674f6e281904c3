package relax

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Snapshot is the cuts and the basis of a Relaxation. Any Relaxation that has started the same solve can restore it.
type Snapshot struct {
	cuts   []slot
	states []lp.State // columns, then rows
}

// Save overwrites a snapshot.
func (r *Relaxation) Save(s *Snapshot) {
	s.cuts = append(s.cuts[:0], r.cuts...)
	s.states = slices.Grow(s.states[:0], len(r.basis.Columns)+len(r.basis.Rows))
	s.states = append(append(s.states, r.basis.Columns...), r.basis.Rows...)
}

// Restore goes back to a snapshot. The box must lie within the one it was saved with.
func (r *Relaxation) Restore(s *Snapshot) {
	r.cuts, r.LP.Rows, r.LP.Keys = append(r.cuts[:0], s.cuts...), r.LP.Rows[:r.fixed], r.LP.Keys[:r.fixed]
	for _, c := range r.cuts {
		r.LP.Rows, r.LP.Keys = append(r.LP.Rows, &c.Row), append(r.LP.Keys, c.key)
	}
	n := copy(r.basis.Columns, s.states)
	r.basis.Rows, r.current = append(r.basis.Rows[:0], s.states[n:]...), false
}
