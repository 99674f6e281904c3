package resume

import (
	"context"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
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
	if !stored.Program.Matches(fingerprint) { // the nodes may be those of the first release, which compiled with fewer techniques
		if earlier, err := engine.Compile(ctx, p.Original, p.Config.Leaving(compiledOnlyLater()...)); err == nil {
			d = stored.Decoder()
			restarted, t, fingerprint = Read(ctx, earlier, d)
		}
	}
	if !q.Monitor.Adopts(ctx, stored, fingerprint, d) {
		return p
	}
	task.stored, task.floor = t, stored.Floor
	return restarted
}

// compiledOnlyLater names the techniques that change a program, and that release 0.1.0 did not have.
func compiledOnlyLater() (names []string) {
	first := strings.Fields("reductions symmetry restarts components probing disjunctions " +
		"switched cones norms fractions entropies perspectives monomials perspectivecuts chords")
	for _, line := range techniques.List {
		inSearch := line.Propagator != nil || line.Separator != nil || line.Heuristic != nil || line.Brancher != nil || line.Relaxator != nil
		if line.Name == program.Orbital || !inSearch && !slices.Contains(first, line.Name) {
			names = append(names, line.Name)
		}
	}
	return names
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
