package relax

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/effort"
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

// The snapshots of open nodes may take this many bytes for each unit of work. Those of a small LP stay well within it.
var snapshotMemory = effort.Budget{Floor: 40, Allowance: 250_000}

// SnapshotForChildren gives the LP that a node's children start from. That is the present one, as far as the budget for memory allows.
// Otherwise they share the node's own, which may be nil. So the open nodes of a large model do not each hold a basis.
func (r *Relaxation) SnapshotForChildren(inherited *Snapshot) *Snapshot {
	const slotBytes = 16
	if inherited != nil && !snapshotMemory.Allows(r.snapshotBytes, r.meter.Work(), 0) {
		return inherited
	}
	s := new(Snapshot)
	r.Save(s)
	r.snapshotBytes += int64(slotBytes*len(s.cuts) + len(s.states))
	return s
}
