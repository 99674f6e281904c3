package bnb

import (
	"cmp"
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/aggregate"
	"github.com/sunder-solver/sunder/solvers/internal/decompose"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

const (
	// A tree stalls if the later half of its work has closed less than this share of the gap.
	stallGain = 0.4
	// The first shares of the tree's work. Blocks are tried only where their structure is promising, so they get more.
	blockShare, surrogateShare = 1, 0.1
	// The tree starts again with the block cuts if their bound closes this share of its gap.
	restartGain = 0.5
)

// automatic is the method as method=auto runs it: the same tree, with other methods beside it while its bound stalls.
type automatic struct {
	// The work that the tree gets before blocks, and before surrogate bounds, are considered.
	blocksFrom, surrogatesFrom int64
}

func volunteer(context.Context, *expr.Model) (solvers.Solver, string) {
	return automatic{blocksFrom: 200_000, surrogatesFrom: 1_500_000}, "the model has no structure on which another method is faster"
}

func (a automatic) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	if blockCuts.On(options) || dior2.On(options) || surrogates.On(options) {
		return method{}.Solve(ctx, model, options)
	}
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	s := &aidedSearch{automatic: a, model: model, options: options, monitor: monitor}
	s.resumeCuts()
	result, err := s.runTree(ctx)
	if err == nil && s.restartIsDue && result.Stop == solvers.Exhausted {
		s.restartWithCuts()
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
	model   *expr.Model
	options solvers.Options
	monitor *tree.Monitor

	// blocks is nil unless the model has been found to have suitable ones.
	blocks                     *decompose.Aside
	soughtBlocks, restartIsDue bool
	blockTurns, surrogateTurns *turns
	// cuts are those in the tree's model, if any, and treeWork is the work of the trees that have ended.
	cuts     *decompose.Cuts
	treeWork int64
}

func (s *aidedSearch) runTree(ctx context.Context) (solvers.Result, error) {
	model := s.model
	if s.cuts != nil {
		model = s.cuts.Model()
	}
	result, err := treesearch.RunAided(ctx, model, s.options, s.monitor, s.aid)
	work, _ := result.Stats["work"].(int64)
	s.treeWork += work
	return result, err
}

// aid is an treesearch.Aide.
func (s *aidedSearch) aid(ctx context.Context, standing treesearch.Standing) bool {
	if standing.Gain >= stallGain {
		return true
	}
	standing.Work += s.treeWork
	if !s.soughtBlocks && standing.Work >= s.blocksFrom {
		s.startBlocks(ctx)
	}
	if s.surrogateTurns == nil && s.blocks == nil && standing.Work >= s.surrogatesFrom {
		s.startSurrogates(ctx, standing)
	}
	for _, t := range s.aides() {
		if t.take(ctx, s.monitor, standing); t.err != nil {
			return false
		}
	}
	s.restartIsDue = s.cutsOutdo(standing.Bound)
	return !s.restartIsDue
}

func (s *aidedSearch) startBlocks(ctx context.Context) {
	if s.soughtBlocks, s.blocks = true, decompose.NewAside(s.model); s.blocks == nil {
		return
	}
	s.monitor.Logf("the tree's bound stalls; dior2 joins in on %d small blocks (linking constraints: %d)", s.blocks.Blocks, s.blocks.Links)
	s.blockTurns = newTurns(ctx, s.monitor, blockShare, func(ctx context.Context, pause func(int64) int64) error {
		return s.blocks.Run(ctx, s.options, s.monitor.Aside(), func(work int64) { pause(work) })
	})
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

// cutsOutdo reports whether a root with the block cuts is far ahead of a tree with this bound. It
// waits for a point, since cuts that leave no room for the tolerance must not prove a model infeasible.
func (s *aidedSearch) cutsOutdo(bound float64) bool {
	if x, _ := s.monitor.Incumbent(); x == nil || s.cuts != nil || s.blocks == nil || s.blocks.Cuts == nil || s.monitor.Closed() {
		return false
	}
	cutoff := s.monitor.Cutoff()
	return tree.Gain(interval.Interval{Lo: bound, Hi: cutoff}, interval.Interval{Lo: s.blocks.Bound, Hi: cutoff}) >= restartGain
}

func (s *aidedSearch) restartWithCuts() {
	s.cuts = s.blocks.Cuts
	s.monitor.Logf("the blocks' bound is far ahead of the tree's, which starts again with %d block cuts", s.cuts.Len())
	s.monitor.HandOver()
	s.monitor.Checkpoint().SetHeader(decompose.CutsFormat, s.cuts.Encode)
}

// resumeCuts takes the cuts of a checkpoint's tree.
func (s *aidedSearch) resumeCuts() {
	if x, _ := s.monitor.Incumbent(); x == nil {
		return
	}
	var cuts *decompose.Cuts
	if s.monitor.Checkpoint().ResumeHeader(decompose.CutsFormat, func(d *checkpoint.Decoder) { cuts = decompose.DecodeCuts(d, s.model) }) {
		s.cuts = cuts
	}
}

func (s *aidedSearch) aides() (started []*turns) {
	for _, t := range []*turns{s.blockTurns, s.surrogateTurns} {
		if t != nil {
			started = append(started, t)
		}
	}
	return started
}

func (s *aidedSearch) stopAides() (err error) {
	for _, t := range s.aides() {
		t.stop()
		err = cmp.Or(err, t.err)
	}
	return err
}

func (s *aidedSearch) addStats(stats map[string]any) {
	work := s.treeWork
	if t := s.blockTurns; t != nil {
		work += t.work
		stats["blocks"], stats["linking_constraints"] = s.blocks.Blocks, s.blocks.Links
		stats["block_work"], stats["block_turns_paid"] = t.work, t.paid
	}
	if t := s.surrogateTurns; t != nil {
		work += t.work
		stats["surrogate_work"], stats["surrogate_turns_paid"] = t.work, t.paid
	}
	if stats["work"] = work; s.cuts != nil {
		stats["block_cuts"] = s.cuts.Len()
	}
}
