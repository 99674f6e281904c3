package distribute

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/resume"
	"github.com/sunder-solver/sunder/solvers/internal/threads"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// searcher is the engine on a worker of a cluster: a team that outlives its subtrees.
type searcher struct {
	first *engine.Solver
	team  *threads.Team
	// root is the LP that foreign nodes start from. It is nil if this worker's root has had no
	// children, which settles every subtree in the same way.
	root  *relax.Snapshot
	pause func(open int64) bool
}

// OpenSearcher is the engine's [opener.Func]. It repeats the coordinator's restarts, and solves the root for its cuts.
func OpenSearcher(ctx context.Context, p subtree.Problem, model *expr.Model, options solvers.Options, x []float64) (subtree.Searcher, error) {
	config := engine.ConfigOf(options).Leaving("elimination") // the coordinator has tried it, if it can be done
	if p.Slack {
		config.Slack = options.FeasibilityTolerance / 2
	}
	program, err := engine.Compile(ctx, model, config)
	if err != nil {
		return nil, err
	}
	d := checkpoint.NewDecoder(p.Root)
	program, stored, fingerprint := resume.Read(ctx, program, d)
	if p.Format != resume.Format || d.Finish() != nil || !fingerprint.Matches(p.Program) {
		return nil, subtree.ErrOtherProgram
	}
	s, query := &searcher{first: program.NewSolver()}, engine.NewQuery(options)
	query.Monitor, ctx, _ = tree.Start(ctx, model, options) // it ends with the caller's context
	if x != nil && query.Monitor.Offer(x, "cluster") {
		query.Starts = [][]float64{x}
	}
	query.Tasks = []engine.Task{s.pauseIfAsked, func(first *engine.Solver, at engine.Moment) bool {
		return at == engine.BetweenNodes && s.team.Share(first, at)
	}}
	s.first.Begin(ctx, query)
	s.first.KeepTree()
	s.first.CatchUp()
	if s.root = stored.Graft(s.first); s.root == nil {
		options.Threads = 1
	}
	s.team = threads.NewTeam(s.first, options.Threads, s.pauseIfAsked)
	return s, nil
}

func (s *searcher) pauseIfAsked(member *engine.Solver, at engine.Moment) bool {
	paused := at == engine.BetweenNodes && s.pause(member.Worker().Seen.Open)
	if paused {
		member.Halt(solvers.Interrupted)
	}
	return paused
}

func (s *searcher) Offer(x []float64) { s.first.Query().Monitor.Offer(x, "cluster") }

func (s *searcher) Load(nodes []byte) error {
	d := checkpoint.NewDecoder(nodes)
	leaves := resume.DecodeLeaves(d, len(s.first.Tools().Bounds))
	if err := d.Finish(); err != nil || s.root == nil {
		return err
	}
	s.first.Worker().Drain()
	s.first.Query().Monitor.Retract()
	for _, member := range s.team.Members {
		member.ForgetBound()
	}
	for _, l := range slices.Backward(leaves) { // of equal nodes, the queue gives the latest first
		s.first.Worker().Push(l.Under(s.first.Progress().RootBound, s.root))
	}
	return nil
}

func (s *searcher) Search(pause func(open int64) bool) (open int64, full bool) {
	if s.root == nil {
		return 0, false
	}
	s.pause = pause
	for _, member := range s.team.Members {
		member.Halt("")
		member.Worker().Reopen()
	}
	s.team.Explore()
	closed := false
	for _, member := range s.team.Members {
		p := member.Progress()
		full, closed = full || p.Stop == solvers.MemoryLimit, closed || p.Bound >= member.Tools().Objective.Enough || p.Unbounded
		member.Worker().Park()
		member.Worker().Report()
	}
	w := s.first.Worker()
	if closed {
		w.Drain()
	}
	w.Report()
	return w.Seen.Open, full
}

func (s *searcher) Divide(parts int) ([]subtree.Subtree, subtree.Tally) {
	subtrees, kept := deal(s.first.Worker().Drain(), parts)
	for _, n := range slices.Backward(kept) {
		s.first.Worker().Push(n)
	}
	t := subtree.Tally{Floor: math.Inf(1), Abandoned: math.Inf(1)}
	for _, member := range s.team.Members {
		tools, w := member.Tools(), member.Worker()
		t.Floor, t.Abandoned, t.Unbounded = min(t.Floor, tools.Objective.Floor), min(t.Abandoned, w.Abandoned()), t.Unbounded || member.Progress().Unbounded
		t.Effort = t.Plus(1, subtree.Effort{Nodes: w.Solved, Work: tools.Meter.Work(), Steps: tools.Meter.Pivots})
	}
	return subtrees, t
}
