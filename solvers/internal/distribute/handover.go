// Package distribute has the workers of a cluster search the engine's tree.
package distribute

import (
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/resume"
)

// Use has a query hand its open nodes to a cluster after the ramp-up. Meanwhile is called each time that the cluster reports.
// It must be quick, since the workers wait for it.
func Use(q *engine.Query, cluster subtree.Coordinator, meanwhile func(*engine.Solver)) {
	q.Tasks = append(q.Tasks, func(s *engine.Solver, at engine.Moment) bool {
		if at != engine.BetweenNodes {
			return false
		}
		p := s.Progress()
		due := !p.Relaxing && s.Worker().Seen.Open > 1 && s.Tools().Meter.Work() > p.RootWork+subtree.RampUpWork
		if due {
			handOver(s, cluster, meanwhile)
		}
		return due
	})
}

// handOver has a cluster search the open nodes, and follows its bound.
func handOver(s *engine.Solver, cluster subtree.Coordinator, meanwhile func(*engine.Solver)) {
	t, w, root := s.Tools(), s.Worker(), resume.TreeOf(s)
	defer w.Finish()
	w.Freeze()
	search := subtree.Search{
		Problem: subtree.Problem{
			Method: "bnb", Format: resume.Format, Program: t.Fingerprint(), Slack: t.Config.Slack > 0, Root: checkpoint.Bytes(root.Encode),
		},
		Model: t.Original, Tally: subtree.Tally{Floor: t.Objective.Floor, Abandoned: w.Abandoned()}, Join: join,
	}
	nodes := w.Drain()
	search.Subtrees, _ = deal(nodes, subtree.FirstParts(len(nodes)))
	w.Remote = frontier.Summary{Bound: s.Progress().Bound, Open: int64(len(nodes))}
	defer t.Meter.Leave(t.Meter.Enter(t.Meter.Row("cluster")))
	var booked subtree.Effort
	s.Fail(cluster.Run(s.Context(), search, s.Query().Monitor, func(state subtree.State) bool {
		t.Meter.Add(state.Work - booked.Work)
		t.Meter.Pivots += state.Steps - booked.Steps
		booked, w.Remote = state.Effort, frontier.Summary{Bound: state.Bound, Open: state.Open, Solved: state.Nodes}
		if state.Unbounded {
			s.ProveUnbounded()
		}
		s.CatchUp()
		goOn := s.Advance()
		meanwhile(s)
		return goOn
	}))
}

// deal divides nodes, of which the best comes first, into subtrees. It also gives the nodes of the first.
func deal(nodes []*frontier.Node, parts int) ([]subtree.Subtree, []*frontier.Node) {
	return subtree.Deal(nodes, parts, func(n *frontier.Node) float64 { return n.Bound }, func(e *checkpoint.Encoder, hand []*frontier.Node) {
		leaves := make([]frontier.Leaf, len(hand))
		for k, n := range hand {
			leaves[k] = n.Leaf
		}
		resume.EncodeLeaves(e, leaves)
	})
}

func join(root []byte, subtrees []subtree.Subtree) func(*checkpoint.Encoder) {
	d := checkpoint.NewDecoder(root)
	t := resume.Decode(d)
	leaves, ok := subtree.Gather(subtrees, func(d *checkpoint.Decoder) []frontier.Leaf { return resume.DecodeLeaves(d, len(t.RootBox)) })
	if t.Leaves = leaves; !ok || d.Finish() != nil {
		return nil
	}
	return t.Encode
}
