package resume

import (
	"context"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// Use has a query saved to its Monitor's checkpoint, if the user wants one, and go on from that checkpoint's nodes if they
// are to be trusted. It gives the program to solve: p, after the restarts that those nodes have seen.
func Use(ctx context.Context, p *engine.Program, q *engine.Query) *engine.Program {
	session := q.Monitor.Checkpoint()
	if session == nil || p.Infeasible() {
		return p
	}
	task := &saver{session: session}
	q.Tasks = append(q.Tasks, task.step)
	stored := q.Monitor.StoredTree(Format)
	if stored == nil {
		return p
	}
	d := stored.Decoder()
	restarted, t, fingerprint := Read(ctx, p, d)
	if !q.Monitor.Adopts(ctx, stored, fingerprint, d) {
		return p
	}
	task.stored, task.floor = t, stored.Floor
	return restarted
}

// Read reads a Tree, and repeats its restarts. The fingerprint is empty if they do not fit p.
func Read(ctx context.Context, p *engine.Program, d *checkpoint.Decoder) (*engine.Program, *Tree, checkpoint.Fingerprint) {
	t := Decode(d)
	for _, r := range t.Restarts {
		if d.Failed() || !r.Fits(p.Program) {
			return p, t, ""
		}
		restarted, _ := p.Restart(ctx, r, nil) // no debug solution, so no error
		p = &engine.Program{Program: restarted}
	}
	if p.Infeasible() || len(p.Bounds) != len(t.RootBox) {
		return p, t, ""
	}
	return p, t, p.Fingerprint()
}

// Graft solves a search's root again, for its cuts, and gives the LP that the Tree's nodes start from.
// That is nil if the root has no children, which settles all nodes in the same way.
func (t *Tree) Graft(s *engine.Solver) *relax.Snapshot {
	*s.Tools().History = t.History
	return s.SolveRootWithin(t.RootBox)
}

// open puts the Tree's nodes in the place of the root's children.
func (t *Tree) open(s *engine.Solver) {
	const fewNodes = 64
	if len(t.Leaves) > fewNodes {
		s.KeepTree() // they are worth more than a fresh start
	}
	if len(t.Leaves) == 0 {
		return
	}
	if root := t.Graft(s); root != nil {
		for _, l := range t.Leaves {
			s.Worker().Push(l.Under(s.Progress().RootBound, root))
		}
	}
}
