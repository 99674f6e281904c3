package engine

import (
	"context"

	"github.com/sunder-solver/sunder/internal/app/subtree"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// handOverIsDue waits for a planned elimination, which ends the search.
func (s *Solver) handOverIsDue() bool {
	return s.query.cluster != nil && s.elimination == nil && s.seen.open > 1 && s.work() > s.rootWork+subtree.RampUpWork
}

// handOver has a cluster search the open nodes, and follows its bound.
func (s *Solver) handOver(next *node) {
	s.closeLedger()
	s.park(next)
	root := forest{restarts: s.restrictions, rootBox: s.rootBox, integer: s.brancher.integer, spatial: s.brancher.spatial}
	search := subtree.Search{
		Problem: subtree.Problem{
			Method: "bnb", Format: forestFormat, Program: s.Fingerprint(), Slack: s.config.Slack > 0, Root: checkpoint.Bytes(root.encode),
		},
		Model: s.original, Tally: subtree.Tally{Floor: s.proved, Abandoned: s.abandoned}, Join: joinForest,
	}
	search.Subtrees, _ = s.deal(subtree.FirstParts(s.open.queue.Len()))
	var workers subtree.Effort
	aide := s.newBackgroundAide()
	defer aide.stop()
	s.lost = s.query.cluster.Run(s.ctx, search, s.query.Monitor, func(state subtree.State) bool {
		s.workBefore, s.iterationsBefore = s.workBefore-(state.Work-workers.Work), s.iterationsBefore-(state.Steps-workers.Steps)
		workers, s.unbounded = state.Effort, state.Unbounded
		s.followMonitor()
		s.catchUp()
		s.survey(holding{state.Bound, state.Open, s.nodes + workers.Nodes})
		aide.poll()
		return s.goesOn()
	})
}

// backgroundAide runs the query's Aide beside a coordinator, which must not keep its workers waiting.
type backgroundAide struct {
	s      *Solver
	ctx    context.Context
	cancel context.CancelFunc
	// verdict is nil unless the Aide is running. It brings the Aide's answer, or its panic.
	verdict chan any
}

func (s *Solver) newBackgroundAide() *backgroundAide {
	ctx, cancel := context.WithCancel(s.ctx)
	return &backgroundAide{s: s, ctx: ctx, cancel: cancel}
}

// poll heeds an Aide that has ended, and starts one that is due.
func (a *backgroundAide) poll() {
	if len(a.verdict) > 0 {
		a.heed()
	}
	if a.verdict != nil || a.s.halt != "" || !a.s.aideIsDue() {
		return
	}
	if standing, known := a.s.takeStanding(); known {
		aide, verdict := a.s.query.Aide, make(chan any, 1)
		a.verdict = verdict
		go func() {
			defer func() {
				if p := recover(); p != nil {
					verdict <- p
				}
			}()
			verdict <- aide(a.ctx, standing)
		}()
	}
}

func (a *backgroundAide) heed() {
	verdict := <-a.verdict
	a.verdict = nil
	if goOn, answered := verdict.(bool); !answered {
		panic(verdict)
	} else if !goOn {
		a.s.halt = solvers.Exhausted
	}
}

func (a *backgroundAide) stop() {
	if a.cancel(); a.verdict != nil {
		a.heed()
	}
}

// park puts all of a worker's nodes, of which next may be in hand, into the queue.
func (s *Solver) park(next *node) {
	if s.endPlunge(); next != nil {
		s.push(next)
	}
}

// deal empties the queue into subtrees, and also gives the nodes of the first.
func (s *Solver) deal(parts int) ([]subtree.Subtree, []*node) {
	nodes := make([]*node, s.open.queue.Len())
	for k := range nodes {
		nodes[k] = s.open.queue.Pop()
	}
	return subtree.Deal(nodes, parts, func(n *node) float64 { return n.bound }, func(e *checkpoint.Encoder, hand []*node) {
		leaves := make([]leaf, len(hand))
		for k, n := range hand {
			leaves[k] = n.leaf()
		}
		encodeLeaves(e, leaves)
	})
}

// followMonitor takes over a better point that has come from another process.
func (s *Solver) followMonitor() {
	if x, value := s.query.Monitor.Incumbent(); value < s.value {
		s.value, s.best, s.reduced = value, append(s.best[:0], x...), s.reduction.Reduce(x)
		s.lowerCutoff(tree.Cutoff(value, s.query.RelativeGap, s.query.AbsoluteGap))
	}
}

func joinForest(root []byte, subtrees []subtree.Subtree) func(*checkpoint.Encoder) {
	d := checkpoint.NewDecoder(root)
	f := decodeForest(d)
	leaves, ok := subtree.Gather(subtrees, func(d *checkpoint.Decoder) []leaf { return decodeLeaves(d, len(f.rootBox)) })
	if f.leaves = leaves; !ok || d.Finish() != nil {
		return nil
	}
	return f.encode
}
