package branchprice

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const (
	// Method is the name under which users and workers know the search.
	Method = "bnp"
	// Format changes with the layout of what write writes. A stored node has its box, its bound and
	// its multipliers. What the blocks knew is found again.
	Format = "bnp 1"
)

// fingerprint is equal for two searches only if their nodes mean the same.
func (s *Search) fingerprint() checkpoint.Fingerprint {
	return checkpoint.FingerprintOf(func(e *checkpoint.Encoder) {
		e.Model(s.form.Model)
		e.Int(s.form.Master...)
		checkpoint.WriteList(e, s.master.Links, func(links []int) { e.Int(len(links)); e.Int(links...) })
	})
}

func (s *Search) write(e *checkpoint.Encoder, nodes []*node) {
	var centres checkpoint.Shared[bundle.Multipliers]
	checkpoint.WriteList(e, nodes, func(n *node) {
		e.Box(n.box)
		e.Float(n.bound, n.inherited.size)
		e.Int(n.depth)
		centres.Write(e, n.inherited.centre, func(at *bundle.Multipliers) {
			e.Floats(slices.Concat(at.Copies...))
			e.Floats(at.Rows)
		})
	})
}

func (s *Search) read(d *checkpoint.Decoder) []*node {
	var centres checkpoint.Shared[bundle.Multipliers]
	readCentre := func() *bundle.Multipliers {
		at, copies, rows := s.master.Blank(), d.Floats(), d.Floats()
		for _, own := range at.Copies {
			d.Require(len(copies) >= len(own))
			copies = copies[copy(own, copies):]
		}
		d.Require(len(copies) == 0 && copy(at.Rows, rows) == len(at.Rows))
		return at
	}
	return checkpoint.ReadList(d, func() *node {
		n := &node{box: d.Box(), bound: d.Float(), from: origin{variable: none}}
		n.inherited = &nodeState{box: n.box, size: d.Float(), bytes: 16 * len(n.box)}
		n.depth, n.inherited.centre = d.Int(), centres.Read(d, readCentre)
		d.Require(len(n.box) == len(s.root) && n.inherited.centre != nil)
		return n
	})
}

// Stored is the candidate whose nodes a checkpoint has, if it has those of this search.
func (st *Structure) Stored(monitor *tree.Monitor) (candidate int, ok bool) {
	stored := monitor.Checkpoint().Stored()
	if stored == nil || stored.Format != Format {
		return 0, false
	}
	candidate = stored.Decoder().Int()
	return candidate, candidate >= 0 && candidate < len(st.Candidates)
}

// plant opens the root, or the checkpoint's nodes.
func (s *Search) plant() {
	nodes := []*node{{box: slices.Clone(s.root), bound: -infinity, from: origin{variable: none}, inherited: &nodeState{box: slices.Clone(s.root), centre: s.master.Zero()}}}
	if candidate, ok := s.structure.Stored(s.monitor); ok && candidate == s.candidate {
		if stored := s.monitor.StoredTree(Format); stored != nil {
			d := stored.Decoder()
			d.Int()
			if read := s.read(d); s.monitor.Adopts(s.ctx, stored, s.fingerprint(), d) {
				nodes = read
			}
		}
	}
	for _, n := range nodes {
		s.open.push(n)
	}
	s.planted = true
}

// Lead has checkpoints save this search's nodes, and gives it the cluster, which may be nil.
// It reports false, and does nothing, if there are no nodes yet.
func (s *Search) Lead(cluster subtree.Coordinator) bool {
	if !s.planted {
		return false
	}
	s.cluster = cluster
	if session := s.monitor.Checkpoint(); session != nil {
		program := s.fingerprint()
		session.Prefer(func() *checkpoint.Tree {
			nodes := s.open.unsettled()
			return &checkpoint.Tree{
				Format: Format, Program: program, Slack: s.structure.slack, Floor: s.monitor.Cutoff(), Open: len(nodes),
				Body: func(e *checkpoint.Encoder) { e.Int(s.candidate); s.write(e, nodes) },
			}
		})
	}
	return true
}

// Follow undoes Lead.
func (s *Search) Follow() {
	s.cluster = nil
	s.monitor.Checkpoint().Prefer(nil)
}

func boundOf(n *node) float64 { return n.bound }

// handOver has a cluster search the open nodes, and follows its bound.
func (s *Search) handOver() {
	search := subtree.Search{
		Problem: subtree.Problem{Method: Method, Format: Format, Program: s.fingerprint(), Slack: s.structure.slack, Root: []byte{byte(s.candidate)}},
		Model:   s.structure.model, Tally: subtree.Tally{Floor: s.monitor.Cutoff(), Abandoned: s.abandoned},
		Join: func(_ []byte, subtrees []subtree.Subtree) func(*checkpoint.Encoder) {
			if nodes, ok := subtree.Gather(subtrees, s.read); ok {
				return func(e *checkpoint.Encoder) { e.Int(s.candidate); s.write(e, nodes) }
			}
			return nil
		},
	}
	search.Subtrees, _ = subtree.Deal(s.open.waiting(), subtree.FirstParts(s.open.len()), boundOf, s.write)
	if session := s.monitor.Checkpoint(); session != nil { // the cluster tracks the nodes from now on
		saved := session.Tree()
		session.Track(func() *checkpoint.Tree { return saved })
		session.Prefer(nil)
	}
	nodes := s.nodes
	s.lost = s.cluster.Run(s.ctx, search, s.monitor, func(state subtree.State) bool {
		s.nodes, s.elsewhere, s.abandoned = nodes+state.Nodes, state.Open, state.Abandoned
		s.proven = max(s.proven, min(state.Bound, s.abandoned, s.monitor.Cutoff()))
		s.stop = s.monitor.Advance(s.ctx, s.proven, s.nodes, state.Open)
		s.pause()
		return state.Open > 0 && s.stop == "" && !s.monitor.Closed()
	})
}

// searcher is a Search on a worker.
type searcher struct{ s *Search }

// OpenSearcher is the search's [opener.Func]. Nodes bring their multipliers, so it solves no root.
func OpenSearcher(ctx context.Context, p subtree.Problem, model *expr.Model, options solvers.Options, x []float64) (subtree.Searcher, error) {
	st, err := Find(ctx, model, options, p.Slack)
	if err != nil || p.Format != Format || len(p.Root) != 1 || int(p.Root[0]) >= len(st.Candidates) {
		return nil, subtree.ErrOtherProgram
	}
	monitor, ctx, _ := tree.Start(ctx, model, options) // it ends with the caller's context
	if x != nil {
		monitor.Offer(x, "cluster")
	}
	s := st.New(int(p.Root[0]), options, monitor)
	s.onWorker = true
	if s.prepare(ctx, func() {}); !s.compile() || !s.fingerprint().Matches(p.Program) {
		return nil, subtree.ErrOtherProgram
	}
	return searcher{s}, nil
}

func (w searcher) Offer(x []float64) { w.s.monitor.Offer(x, "cluster") }

func (w searcher) Load(nodes []byte) error {
	d := checkpoint.NewDecoder(nodes)
	read := w.s.read(d)
	if err := d.Finish(); err != nil {
		return err
	}
	w.s.abandoned = infinity
	w.s.monitor.Retract()
	w.replace(read)
	return nil
}

func (w searcher) replace(nodes []*node) {
	w.s.open, w.s.proven = frontier{budget: w.s.open.budget}, -infinity
	for _, n := range slices.Backward(nodes) {
		w.s.open.push(n)
	}
}

func (w searcher) Search(pause func(open int64) bool) (open int64, full bool) {
	for s := w.s; ; s.solveNext() {
		s.advance(infinity)
		if open = int64(s.open.len()); open == 0 || s.stop != "" || pause(open) {
			return open, s.stop == solvers.MemoryLimit
		}
	}
}

func (w searcher) Divide(parts int) ([]subtree.Subtree, subtree.Tally) {
	s, cutoff := w.s, w.s.monitor.Cutoff()
	nodes := slices.DeleteFunc(s.open.waiting(), func(n *node) bool { return n.bound >= cutoff })
	subtrees, kept := subtree.Deal(nodes, parts, boundOf, s.write)
	w.replace(kept)
	return subtrees, subtree.Tally{Floor: cutoff, Abandoned: s.abandoned, Effort: subtree.Effort{Nodes: s.nodes, Work: s.Work(), Steps: s.rounds}}
}
