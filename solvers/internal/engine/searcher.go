package engine

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/app/subtree"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// searcher is the engine on a worker of a cluster: a team that outlives its subtrees.
type searcher struct {
	*Solver
	team []*Solver
	// root is the LP that foreign nodes start from. It is nil if this worker's root has had no
	// children, which settles every subtree in the same way.
	root *relax.Snapshot
}

// OpenSearcher is the engine's [subtree.Opener]. It repeats the coordinator's restarts, and solves the root for its cuts.
func OpenSearcher(ctx context.Context, p subtree.Problem, model *expr.Model, options solvers.Options, x []float64) (subtree.Searcher, error) {
	config := ConfigOf(options)
	if p.Slack {
		config.Slack = options.FeasibilityTolerance / 2
	}
	program, err := Compile(ctx, model, config)
	if err != nil {
		return nil, err
	}
	d := checkpoint.NewDecoder(p.Root)
	program, f, fingerprint := program.readForest(ctx, d)
	if p.Format != forestFormat || d.Finish() != nil || !fingerprint.Matches(p.Program) {
		return nil, subtree.ErrOtherProgram
	}
	query := NewQuery(options)
	query.Monitor, ctx, _ = tree.Start(ctx, model, options) // it ends with the caller's context
	if x != nil && query.Monitor.Offer(x, "cluster") {
		query.Starts = [][]float64{x}
	}
	s := &searcher{Solver: program.NewSolver()}
	s.begin(ctx, query)
	s.inTeam, s.team = true, []*Solver{s.Solver} // which rules out restarts
	s.brancher.integer, s.brancher.spatial = f.integer, f.spatial
	s.followMonitor()
	s.root = s.solveRootAgain(f.rootBox)
	s.elimination = nil // the coordinator has tried it, if it can be done
	for worker := 1; worker < options.Threads && s.root != nil; worker++ {
		s.team = append(s.team, s.newHelper(worker))
	}
	return s, nil
}

func (s *searcher) Offer(x []float64) { s.query.Monitor.Offer(x, "cluster") }

func (s *searcher) Load(nodes []byte) error {
	d := checkpoint.NewDecoder(nodes)
	leaves := decodeLeaves(d, len(s.box))
	if err := d.Finish(); err != nil || s.root == nil {
		return err
	}
	s.open.queue.Clear()
	s.query.Monitor.Retract()
	for _, member := range s.team {
		member.bound, member.abandoned = -infinity, infinity
	}
	for _, l := range slices.Backward(leaves) { // of equal nodes, the queue gives the latest first
		s.push(l.node(s.rootBound, s.root))
	}
	return nil
}

func (s *searcher) Search(pause func(open int64) bool) (open int64, full bool) {
	if s.root == nil {
		return 0, false
	}
	s.open.done = false
	for k, member := range s.team {
		member.followMonitor()
		member.query.pause, s.open.workers[k] = pause, holding{bound: member.abandoned, nodes: member.nodes}
	}
	parallel.Run(len(s.team), func(k int) { s.team[k].park(s.team[k].explore(nil)) })
	for _, member := range s.team {
		if full = full || member.stop == solvers.MemoryLimit; member.bound >= member.proved || member.unbounded {
			s.open.queue.Clear()
		}
	}
	return int64(s.open.queue.Len()), full
}

func (s *searcher) Divide(parts int) ([]subtree.Subtree, subtree.Tally) {
	subtrees, kept := s.deal(parts)
	for _, n := range slices.Backward(kept) {
		s.push(n)
	}
	t := subtree.Tally{Floor: infinity, Abandoned: infinity}
	for _, m := range s.team {
		t.Floor, t.Abandoned, t.Unbounded = min(t.Floor, m.proved), min(t.Abandoned, m.abandoned), t.Unbounded || m.unbounded
		t.Effort = t.Plus(1, subtree.Effort{Nodes: m.nodes, Work: m.work(), Steps: m.relaxation.Stats.Iterations - m.iterationsBefore})
	}
	return subtrees, t
}
