package bnb

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/aggregate"
	"github.com/sunder-solver/sunder/solvers/internal/branchprice"
	"github.com/sunder-solver/sunder/solvers/internal/decompose"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

const (
	// A tree stalls if the later half of its work has closed less than this share of the gap.
	stallGain = 0.4
	// surrogateShare is the first share of the tree's work that surrogate bounds get.
	surrogateShare = 0.1
	// Blocks have the first turn if their number times their merit reaches this. The tree's
	// size is exponential in that number, and its root alone may take longer than their whole search.
	// A large block counts once for each nodesPerBlock of its graph.
	firstByBlocks, nodesPerBlock = 16, 40
	// firstMerit is the least merit for that, since no number of blocks makes up for a weak bound.
	firstMerit = 0.2
)

// automatic is the method as method=auto runs it: the tree, in a race with searches by blocks, and
// with surrogate bounds beside it while its bound stalls.
type automatic struct {
	// The work that the tree gets before blocks, and before surrogate bounds, are considered.
	blocksFrom, surrogatesFrom int64
	blocksFirst                bool
}

func volunteer(_ context.Context, model *expr.Model) (solvers.Solver, string) {
	a := automatic{blocksFrom: 100_000, surrogatesFrom: 1_500_000}
	var p *partition.Partition
	if len(model.Variables) >= firstByBlocks || partition.IsStated(model) {
		p = partition.Repeated(model)
	}
	switch {
	case p == nil:
		return a, "the model has no structure on which another method is faster"
	case p.Stated:
		a.blocksFirst = true
		return a, fmt.Sprintf("the suffixes state %v, so branch-and-price has the first turn", p)
	case p.Merit >= firstMerit && weight(p)*max(1, float64(model.Len()/p.Blocks)/nodesPerBlock) >= firstByBlocks:
		a.blocksFirst = true
		return a, fmt.Sprintf("the model has %v, so branch-and-price has the first turn", p)
	}
	return a, fmt.Sprintf("the model has %v, which get a trial if the tree stalls", p)
}

func (a automatic) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	if blockCuts.On(options) || dior2.On(options) || surrogates.On(options) {
		return method{}.Solve(ctx, model, options)
	}
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	s := &aidedSearch{automatic: a, ctx: ctx, model: model, options: options, monitor: monitor}
	s.resumeCuts()
	if stored := monitor.Checkpoint().Stored(); stored != nil { // the search whose nodes were saved goes on
		a.blocksFirst = stored.Format == branchprice.Format
	}
	var (
		result solvers.Result
		final  bool
		err    error
	)
	if a.blocksFirst {
		result, final, err = s.runBlocksFirst(ctx)
	}
	if err == nil && !final {
		result, err = s.runTree(ctx)
	}
	if err = cmp.Or(err, s.stopAides()); err != nil {
		return solvers.Result{}, err
	}
	s.addStats(result.Stats)
	return result, nil
}

// aidedSearch is one automatic solve.
type aidedSearch struct {
	automatic
	// ctx is that of the solve, which outlasts a turn.
	ctx     context.Context
	model   *expr.Model
	options solvers.Options
	monitor *tree.Monitor
	// alone says that the tree starts only when the blocks can do no more.
	alone bool

	// race is nil until blocks have been sought.
	race           *race
	surrogateTurns *turns
	// cuts are those in the model of a stored tree, if any, and treeWork is the work of the trees that have ended.
	cuts     *decompose.Cuts
	treeWork int64
	err      error
}

// runBlocksFirst runs the race until the tree's first turn, and reports whether the result is final.
// As in the tree, a model that rounded data make infeasible by less than the tolerance is not called so.
func (s *aidedSearch) runBlocksFirst(ctx context.Context) (_ solvers.Result, final bool, _ error) {
	treesearch.OfferStart(ctx, s.model, s.options, s.monitor)
	opening, over := treesearch.Open(ctx, s.model, s.options, s.monitor)
	if s.treeWork, _ = opening.Stats["work"].(int64); over {
		return opening, true, nil
	}
	treeBound := s.monitor.Gap().Lo
	for slack := s.monitor.ResumesSlack(); ; slack = true {
		st := s.findBlocks(ctx, slack)
		if len(st.Candidates) > 0 {
			first, stored := st.Stored(s.monitor)
			if s.treeWork > 0 && !stored {
				s.race.tree.note(s.treeWork, treeBound)
			}
			s.race.lead(s.race.entrants[min(max(first, 0), len(st.Candidates)-1)])
			s.monitor.Logf("branch-and-price starts on %v", s.race.leader.Partition)
			s.race.run(ctx)
		}
		if slack || !s.monitor.Refuted() {
			break
		}
		s.err = cmp.Or(s.err, s.race.finish())
		s.monitor.Retract()
	}
	if s.err != nil || s.race.isOver() || ctx.Err() != nil {
		return s.monitor.Result(cmp.Or(s.race.limit(), tree.StopOf(ctx))), true, s.err
	}
	s.monitor.HandOver()
	return solvers.Result{}, false, nil
}

func (s *aidedSearch) findBlocks(ctx context.Context, slack bool) *branchprice.Structure {
	st, err := branchprice.Find(ctx, s.model, s.options, slack)
	s.race, s.err = newRace(ctx, st, s.options, s.monitor), cmp.Or(s.err, err)
	s.race.alone = s.alone
	return st
}

func (s *aidedSearch) runTree(ctx context.Context) (solvers.Result, error) {
	model := s.model
	if s.cuts != nil {
		model = s.cuts.Model()
	}
	if s.race != nil && s.race.leader != nil {
		s.monitor.Logf("the tree on the whole model gets a trial")
	}
	result, err := treesearch.RunAided(ctx, model, s.options, s.monitor, s.aid)
	work, _ := result.Stats["work"].(int64)
	if s.treeWork += work; s.race != nil && result.Stop == solvers.Exhausted {
		result.Stop = cmp.Or(s.race.limit(), result.Stop)
	}
	return result, err
}

// aid is a treesearch.Aide.
func (s *aidedSearch) aid(ctx context.Context, standing treesearch.Standing) bool {
	stalls := standing.Gain < stallGain
	if s.race == nil && (stalls || standing.Work < 2*standing.RootWork && standing.Gain == 1) && standing.Work >= s.blocksFrom {
		s.findBlocks(s.ctx, false)
	}
	if r := s.race; r != nil {
		r.joinTree(standing, s.monitor.Cutoff())
		standing.Threads.Lock()
		r.run(ctx)
		if standing.Threads.Unlock(); s.err != nil || r.isOver() && !s.monitor.Refuted() {
			return false
		}
	}
	if !stalls || s.race != nil && s.race.leader != nil {
		return true
	}
	if s.surrogateTurns == nil && standing.Work >= s.surrogatesFrom {
		s.startSurrogates(ctx, standing)
	}
	if t := s.surrogateTurns; t != nil {
		t.take(ctx, s.monitor, standing)
		return t.err == nil
	}
	return true
}

// startSurrogates waits until their share is enough for a root of their own.
func (s *aidedSearch) startSurrogates(ctx context.Context, standing treesearch.Standing) {
	if standing.Convex || math.IsInf(standing.Bound, 0) || surrogateShare*float64(standing.Work) < float64(standing.RootWork) {
		return
	}
	if constraints, ok := aggregate.Suits(standing.Model); ok {
		s.monitor.Logf("the tree's bound stalls; surrogate bounds join in on %d nonlinear constraints", constraints)
		s.surrogateTurns = newTurns(ctx, s.monitor, surrogateShare, func(ctx context.Context, pause func(int64) int64) error {
			return aggregate.RunAside(ctx, s.model, s.options, s.monitor.Aside(), pause)
		})
	}
}

// resumeCuts takes the block cuts that the tree in a checkpoint of release 1 may have.
func (s *aidedSearch) resumeCuts() {
	if x, _ := s.monitor.Incumbent(); x == nil {
		return
	}
	var cuts *decompose.Cuts
	if s.monitor.Checkpoint().ResumeHeader(decompose.CutsFormat, func(d *checkpoint.Decoder) { cuts = decompose.DecodeCuts(d, s.model) }) {
		s.cuts = cuts
	}
}

func (s *aidedSearch) stopAides() error {
	err := cmp.Or(s.err, s.race.finish())
	if t := s.surrogateTurns; t != nil {
		t.stop()
		err = cmp.Or(err, t.err)
	}
	return err
}

func (s *aidedSearch) addStats(stats map[string]any) {
	work := s.treeWork + s.race.addStats(stats)
	if t := s.surrogateTurns; t != nil {
		work += t.work
		stats["surrogate_work"], stats["surrogate_turns_paid"] = t.work, t.paid
	}
	if stats["work"] = work; s.cuts != nil {
		stats["block_cuts"] = s.cuts.Len()
	}
}
