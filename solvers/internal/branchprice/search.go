// Package branchprice solves a model by its blocks: a tree over the linking variables, whose
// bounds come from the Lagrangian dual of the copies and the linking rows.
//
//	structure.go, compile.go           the partitions, and their blocks as programs
//	search.go, node.go                 the tree, and the steps in one node
//	dual.go                            the bundle method, over package bundle
//	block.go, cell.go, pricing.go      a block's sub-problem, by cells that last from round to round
//	local.go, global.go                the same by local solves and whole searches
//	probing.go, confine.go, branch.go  narrowing and splitting the box of the master variables
//	benders.go                         a master problem with Lagrangian cuts, for binary first stages
//	primal.go                          the heuristics, which complete.go, window.go, polish.go, dive.go and firststage.go have
//	resume.go                          nodes in checkpoints and on clusters
//
// A bound is always a sum of the blocks' proven bounds. Columns and the master problem only steer.
// All values are those of the model as a minimisation.
package branchprice

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var infinity = math.Inf(1)

const none = -1

// box is an interval for each of some variables.
type box = []interval.Interval

// Search is the search on one partition.
type Search struct {
	Partition *partition.Partition

	ctx       context.Context
	options   solvers.Options
	monitor   *tree.Monitor
	pause     func()
	structure *Structure
	candidate int
	reduction *presolve.Reduction
	form      *partition.Form
	master    *bundle.Master
	blocks    []*block
	programs  int
	// linear propagates the master's rows, and root holds the master variables of every feasible point.
	linear *bounder.Bounder
	root   box
	// global says that some blocks are priced by whole searches.
	global bool
	effort int64

	open frontier
	// abandoned is the least bound of a node that could be neither closed nor split.
	abandoned     float64
	abandons      int
	nodes, rounds int64
	work          int64 // but for that of the blocks, the master and the heuristics
	stop          solvers.Stop
	// cluster, if set, gets the open nodes after the ramp-up.
	cluster subtree.Coordinator
	// elsewhere counts the nodes that are open there, and onWorker says that this search is one of its workers.
	elsewhere         int64
	planted, onWorker bool
	lost              error // the debug solution, or the cluster

	settings
	process
	primal      primal
	pseudocosts pseudocosts
	// vast lists the master variables without useful bounds, and confinedAt is the gap at which they last got some.
	vast       []int
	confinedAt float64
	benders    *benders // nil unless the first stage is binary, and the root has been split
	strongWork int64
}

// node is a box of the master variables, with all that its parent has learnt.
type node struct {
	box   box
	bound float64
	depth int
	// from says which split has made the node.
	from      origin
	inherited *nodeState
}

// nodeState is the state of a node, which its children share and start from.
type nodeState struct {
	box    box
	centre *bundle.Multipliers
	size   float64
	// blocks is nil for the root, and for a node that has been stored.
	blocks []knowledge
	bytes  int
}

// New prepares the search on one of a structure's partitions. It gives points and bounds to the monitor.
func (st *Structure) New(candidate int, options solvers.Options, monitor *tree.Monitor) *Search {
	s := &Search{Partition: st.Candidates[candidate], structure: st, candidate: candidate, options: options, monitor: monitor, reduction: st.reduction}
	s.settings = settingsOf(options)
	s.abandoned, s.proven, s.open.budget = infinity, -infinity, frontierBudget(options)
	return s
}

// Run searches until the gap is closed, a limit is reached or no node is left. Between its steps
// it calls pause. It fails only if it loses the debug solution, or its cluster.
func (s *Search) Run(ctx context.Context, pause func()) error {
	s.prepare(ctx, pause)
	if !s.Partition.Stated && s.isConvex() {
		return nil
	}
	feasible := s.compile()
	switch s.stop = tree.StopOf(ctx); {
	case s.stop != "":
		return nil
	case feasible:
		s.plant()
	default:
		s.audit(s.reduction.DebugSolution != nil, false, "propagation")
	}
	for s.advance(infinity) && s.open.len() > 0 {
		if s.cluster != nil && s.open.len() > 1 && s.boundingWork() > subtree.RampUpWork {
			s.handOver()
			break
		}
		s.solveNext()
		s.benders.takeTurn(s)
	}
	return s.lost
}

func (s *Search) prepare(ctx context.Context, pause func()) {
	s.ctx, s.pause, s.form = ctx, pause, s.Partition.Restate()
	s.work += int64(s.form.Model.Len())
}

// solveNext solves a node. One that is given up stays unsettled, for a checkpoint.
func (s *Search) solveNext() {
	abandons := s.abandons
	s.solveNode(s.open.pop())
	s.open.release(s.abandons > abandons)
}

// advance reports the least bound, of the open nodes and of one in hand, and says whether to go on.
func (s *Search) advance(inHand float64) bool {
	if s.aside {
		inHand = infinity
	}
	s.proven = max(s.proven, min(inHand, s.open.bound(), s.abandoned, s.monitor.Cutoff()))
	if s.lost == nil {
		s.stop = s.monitor.Advance(s.ctx, s.proven, s.nodes, int64(s.open.len()))
	}
	if s.pause(); s.stop == "" {
		s.stop = tree.StopOf(s.ctx)
	}
	return !s.isOver() && s.abandoned > -infinity
}

// isOver reports whether a limit is reached, or the gap closed. Only its coordinator may find a worker's gap small enough.
func (s *Search) isOver() bool {
	return s.stop != "" || s.lost != nil || s.ctx.Err() != nil || !s.onWorker && s.monitor.Closed()
}

// Bound is the search's own.
func (s *Search) Bound() float64 { return s.proven }

// Prospect is about the bound that the root would have if its blocks were solved exactly. Elsewhere it is the Bound.
func (s *Search) Prospect() float64 {
	if s.global && s.nodes == 1 && !s.refuted {
		return max(s.proven, s.level)
	}
	return s.proven
}

// HasSoughtPoints reports whether the heuristics have had their first chance, which follows the first step of the master.
func (s *Search) HasSoughtPoints() bool { return s.primal.calls > 0 || s.nodes > 1 || s.rounds > 2 }

// Nodes counts the nodes that have been solved, and the open ones.
func (s *Search) Nodes() (solved, open int64) { return s.nodes, max(s.elsewhere, int64(s.open.len())) }

// Stop is the limit that has ended the search, if one has.
func (s *Search) Stop() solvers.Stop { return s.stop }

// Work is the effort so far, in units of about a microsecond.
func (s *Search) Work() int64 { return s.boundingWork() + s.primal.work }

func (s *Search) boundingWork() int64 {
	work := s.work
	if s.master != nil {
		work += s.master.Work
	}
	for _, b := range s.blocks {
		work += b.work
	}
	return work
}

// AddStats adds the search's figures to those of a result.
func (s *Search) AddStats(stats map[string]any) {
	var relaxations int64
	for _, b := range s.blocks {
		relaxations += b.relaxations
	}
	p := s.Partition
	stats["blocks"], stats["linking_variables"], stats["linking_constraints"] = p.Blocks, p.LinkingVariables, p.LinkingRows
	stats["programs"], stats["block_nodes"], stats["rounds"], stats["relaxations"] = s.programs, s.nodes, s.rounds, relaxations
}

// gap is the gain that would close a node with this bound, or a guess at a gain that matters.
func (s *Search) gap(bound float64) float64 {
	switch cutoff := s.monitor.Cutoff(); {
	case math.IsInf(bound, 0) && math.IsInf(cutoff, 0):
		return 1
	case math.IsInf(bound, 0):
		return max(math.Abs(cutoff), 1e-3)
	case cutoff < infinity:
		return max(cutoff-bound, s.tolerance(cutoff)/4)
	}
	return max(0.2*math.Abs(bound), 1e-3)
}

// tolerance is the absolute gap at which the search ends, for an optimum near the incumbent or else near value.
func (s *Search) tolerance(value float64) float64 {
	if _, incumbent := s.monitor.Incumbent(); incumbent < infinity {
		value = incumbent
	}
	value = min(math.Abs(value), 1e15)
	return max(value-tree.Cutoff(value, s.options.RelativeGap, s.options.AbsoluteGap), 1e-9*(1+value))
}

func (s *Search) integer(j int) bool { return s.form.Model.Variables[s.form.Master[j]].Integer }

func (s *Search) workers() int { return min(max(s.options.Threads, 1), len(s.blocks)) }

// each calls work for every block, on all threads.
func (s *Search) each(work func(worker int, b *block)) {
	s.inParallel(len(s.blocks), func(worker, k int) { work(worker, s.blocks[k]) })
}

// eachIndex is for steps that take a microsecond or so for a block, and so pay for threads only with many.
func (s *Search) eachIndex(work func(k int)) {
	const leastEntries = 1000
	if len(s.blocks)*len(s.blocks[0].Links) < leastEntries {
		for k := range s.blocks {
			work(k)
		}
		return
	}
	s.inParallel(len(s.blocks), func(_, k int) { work(k) })
}

func (s *Search) inParallel(count int, work func(worker, k int)) {
	var next atomic.Int64
	workers := min(s.workers(), count)
	batch := int64(1 + count/(32*max(workers, 1)))
	parallel.Run(workers, func(worker int) {
		for from := next.Add(batch) - batch; from < int64(count); from = next.Add(batch) - batch {
			for k := int(from); k < min(int(from+batch), count); k++ {
				work(worker, k)
			}
		}
	})
}
