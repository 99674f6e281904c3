package engine

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// storedForest reads the checkpoint's nodes, and gives the program that they are of: p after their
// restarts. If they are not to be trusted, it gives p alone.
func (p *Program) storedForest(ctx context.Context, monitor *tree.Monitor) (*Program, *forest) {
	if p.Infeasible() {
		return p, nil
	}
	stored := monitor.StoredTree(forestFormat)
	if stored == nil {
		return p, nil
	}
	d := stored.Decoder()
	restarted, f, fingerprint := p.readForest(ctx, d)
	if !monitor.Adopts(ctx, stored, fingerprint, d) {
		return p, nil
	}
	return restarted, f
}

// readForest reads a forest, and repeats its restarts. The fingerprint is empty if they do not fit p.
func (p *Program) readForest(ctx context.Context, d *checkpoint.Decoder) (*Program, *forest, checkpoint.Fingerprint) {
	f := decodeForest(d)
	for k := 0; k < len(f.restarts) && p != nil && !p.Infeasible() && !d.Failed(); k++ {
		p = p.redo(ctx, f.restarts[k])
	}
	if p == nil || p.Infeasible() || len(p.box) != len(f.rootBox) {
		return p, f, ""
	}
	return p, f, p.Fingerprint()
}

// plant begins the search: at the root, or at the query's stored nodes.
func (s *Solver) plant() *node {
	f := s.query.resumed
	if s.query.resumed = nil; f != nil {
		s.graft(f)
		s.openLedger(nil)
		return nil
	}
	next := s.solveRoot()
	if s.ctx.Err() == nil { // a root that was cut short is better done again
		s.openLedger(next)
	}
	return next
}

// graft solves the root again, for its cuts, and puts the stored nodes in the place of its children.
func (s *Solver) graft(f *forest) {
	const fewNodes = 64
	s.brancher.integer, s.brancher.spatial = f.integer, f.spatial
	if len(f.leaves) > fewNodes {
		s.restarts = maxRestarts // they are worth more than a fresh start
	}
	if len(f.leaves) == 0 {
		s.rootBox = f.rootBox
		return
	}
	if root := s.solveRootAgain(f.rootBox); root != nil {
		for _, l := range f.leaves {
			s.push(l.node(s.rootBound, root))
		}
	}
}

// solveRootAgain solves the root within a box, and gives its LP in the place of its children.
// That is nil if the root is closed, or cannot be split.
func (s *Solver) solveRootAgain(rootBox []interval.Interval) *relax.Snapshot {
	for j, box := range rootBox {
		s.domain.Restrict(int32(j), box) // if that fails, the root is merely wider
	}
	s.domain.Reset(slices.Clone(s.domain.Box))
	child := s.solveRoot()
	if s.endPlunge(); child == nil && s.open.queue.Len() > 0 {
		child = s.open.queue.First()
	}
	if child == nil {
		return nil
	}
	s.open.queue.Clear()
	return child.snapshot
}
