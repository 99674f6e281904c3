package musebb

import (
	"cmp"
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

func (v variant[N]) handOverIsDue() bool {
	return v.monitor.Cluster() != nil && v.open.len() > 1 && v.upper.bounding.Load() > subtree.RampUpWork
}

// handOver has a cluster search the open nodes, and follows its bound.
func (v variant[N]) handOver() {
	search := subtree.Search{
		Problem: subtree.Problem{Method: "musebb", Format: v.format, Program: v.fingerprint(), Slack: v.slack > 0},
		Model:   v.model, Tally: subtree.Tally{Floor: v.monitor.Cutoff(), Abandoned: v.abandoned},
		Join: func(_ []byte, subtrees []subtree.Subtree) func(*checkpoint.Encoder) {
			if nodes, ok := subtree.Gather(subtrees, v.read); ok {
				return func(e *checkpoint.Encoder) { v.write(e, nodes) }
			}
			return nil
		},
	}
	search.Subtrees, _ = subtree.Deal(v.best(), subtree.FirstParts(v.open.len()), v.boundOf, v.write) // the frontier stays, for a checkpoint
	nodes, relaxations := v.nodes, v.elsewhere
	v.lost = v.monitor.Cluster().Run(v.ctx, search, v.monitor, func(state subtree.State) bool {
		v.nodes, v.elsewhere, v.abandoned = nodes+state.Nodes, relaxations+state.Steps, state.Abandoned
		return v.advance(state.Bound, int(state.Open))
	})
}

// best lists the open nodes by their bounds.
func (v variant[N]) best() []*N {
	nodes := v.open.waiting()
	slices.SortStableFunc(nodes, func(a, b *N) int { return cmp.Compare(v.boundOf(a), v.boundOf(b)) })
	return nodes
}

// openSearcher is the method's [opener.Func]. Nodes bring their partitions and multipliers, so it solves no root.
func openSearcher(ctx context.Context, p subtree.Problem, model *expr.Model, options solvers.Options, x []float64) (subtree.Searcher, error) {
	stages, err := structure.Scenarios(model)
	if err != nil {
		return nil, subtree.ErrOtherProgram
	}
	monitor, ctx, _ := tree.Start(ctx, model, options) // it ends with the caller's context
	if x != nil {
		monitor.Offer(x, "cluster")
	}
	s := newSearch(ctx, model, stages, options, monitor)
	if p.Slack {
		s.slack = options.FeasibilityTolerance / 2
	}
	if !s.compile(s.slack) || !s.fingerprint().Matches(p.Program) {
		return nil, subtree.ErrOtherProgram
	}
	switch p.Format {
	case paperFormat:
		return newPaperSearch(s).variant(), nil
	case projectedFormat:
		return newProjectedSearch(s).variant(), nil
	}
	return nil, subtree.ErrOtherProgram
}

func (v variant[N]) Offer(x []float64) { v.monitor.Offer(x, "cluster") }

func (v variant[N]) Load(nodes []byte) error {
	d := checkpoint.NewDecoder(nodes)
	read := v.read(d)
	if err := d.Finish(); err != nil {
		return err
	}
	v.abandoned = infinity
	v.monitor.Retract()
	v.replaceOpen(read)
	return nil
}

func (v variant[N]) replaceOpen(nodes []*N) {
	*v.open = frontier[*N]{budget: v.open.budget}
	for _, n := range slices.Backward(nodes) {
		v.push(n)
	}
}

func (v variant[N]) Search(pause func(open int64) bool) (open int64, full bool) {
	for {
		v.advance(v.open.bound(), v.open.len()) // only the coordinator may find a gap close enough
		if open = int64(v.open.len()); open == 0 || v.stop != "" || pause(open) {
			return open, v.stop == solvers.MemoryLimit
		}
		v.process(v.open.pop())
		v.open.release(false)
	}
}

func (v variant[N]) Divide(parts int) ([]subtree.Subtree, subtree.Tally) {
	cutoff := v.monitor.Cutoff()
	nodes := slices.DeleteFunc(v.best(), func(n *N) bool { return v.boundOf(n) >= cutoff })
	subtrees, kept := subtree.Deal(nodes, parts, v.boundOf, v.write)
	v.replaceOpen(kept)
	return subtrees, subtree.Tally{Floor: cutoff, Abandoned: v.abandoned, Effort: subtree.Effort{Nodes: v.nodes, Steps: v.relaxations()}}
}
