package branchprice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

const (
	// maxCuts is how many results of whole searches a block keeps.
	maxCuts = 8
	// maxCellWork is the work of relaxing all cells of a block once, from which whole searches take over.
	maxCellWork = 2000
	// Each pass of whole searches is ladder times as exact as the one before.
	ladder = 5
	// A pass is not made longer if its columns have taken unsettledShare of the distance to the bound.
	unsettledShare = 0.15
	// marginShare is the part of the gap tolerance within which a node's value counts as at the cutoff.
	marginShare = 0.35
)

// tilt is −multiplier, as a cost on so many variables.
func (b *block) tilt(variables int) []float64 {
	cost := make([]float64, variables)
	for l, m := range b.multiplier {
		cost[l] = -m
	}
	return cost
}

// priceGlobally solves the sub-problem by a whole search of the engine, which tightens bounds
// under its own cutoff as cells cannot. Its result is a Lagrangian cut, f ≥ bound + multiplier·z.
func (b *block) priceGlobally(ctx context.Context, worker int, gap float64, effort int64, options solvers.Options) {
	best, attained := b.bestFeasible(b.multiplier)
	if b.coarse = false; b.bound >= min(attained-gap, b.cutoff) {
		return
	}
	q := engine.NewQuery(options)
	q.RelativeGap, q.AbsoluteGap, q.Cutoff, q.WorkLimit, q.Light = 0, gap, min(b.cutoff, attained-gap), effort, true
	q.Box, q.Cost = slices.Clone(b.data), b.tilt(len(b.data))
	if copy(q.Box, b.box); best != nil {
		q.Starts = [][]float64{append(slices.Clone(best.point), middle(b.data[len(best.point):])...)}
	}
	outcome := b.load(worker).Solve(ctx, q)
	if b.work, b.searchWork, b.searchNodes = b.work+outcome.Work+20, outcome.Work, outcome.Nodes; outcome.X != nil {
		b.addFeasible(outcome.X, options.FeasibilityTolerance)
	}
	b.coarse = outcome.Stop == solvers.IterationLimit
	if outcome.Bound > b.bound {
		b.addCut(outcome.Bound)
	}
}

// addCut keeps a bound on the sub-problem, less what the sum of a cost and its multiplier may have lost in rounding.
func (b *block) addCut(bound float64) {
	cut := &cell{constant: bound, axes: make([]axis, len(b.box))}
	for l, side := range b.box {
		if cut.axes[l] = (axis{b.multiplier[l], side}); side.IsBounded() && bound < infinity {
			cut.constant -= 4 * epsilon * (math.Abs(bound) + (b.costSize+math.Abs(b.multiplier[l]))*side.Mag())
		}
	}
	if bound == infinity {
		b.cells, b.bounds = b.cells[:0], b.bounds[:0]
	} else {
		b.cuts = append(b.cuts[max(len(b.cuts)+1-maxCuts, 0):], cut)
	}
	b.sumUp()
}

// choosePricing turns to whole searches once the cells have become many, or their LPs slow.
// Cells save a search's start and share its work among rounds, but a search prunes far better.
func (s *Search) choosePricing() {
	var cells, work, relaxations int64
	for _, b := range s.blocks {
		cells, work, relaxations = cells+int64(len(b.cells)), work+b.work-b.localWork, relaxations+b.relaxations
	}
	perBlock := cells * work / max(relaxations, 1) / int64(len(s.blocks))
	if s.global || s.pricing == "cells" || s.pricing == "auto" && float64(perBlock) < maxCellWork {
		return
	}
	s.fineness, s.safe = 1, s.centre
	s.global, s.effort = true, 2*max(perBlock, 500)
	for _, b := range s.blocks {
		b.global, b.claim = true, 1
		b.priceLocally(s.ctx, 0, nil, s.options.FeasibilityTolerance)
	}
	s.level, s.effortOfPass = -infinity, s.effort*int64(len(s.blocks))
}

// wanted is how far below the columns' value the blocks' bounds may stay together: what that has
// to spare above the cutoff or, if the node will be split anyway, what it lacks.
func (s *Search) wanted(level float64) float64 {
	return s.fineness * max(math.Min(math.Abs(level-s.monitor.Cutoff()), 0.1*math.Abs(level)), s.tolerance(level)/5)
}

// isMarginal reports whether the columns' value is so near the cutoff that only very exact searches could
// close the node. A split may then be cheaper, unless a trial has shown that it gains too little.
func (s *Search) isMarginal() bool {
	return s.global && !s.unsplit && !s.aside && math.Abs(s.level-s.monitor.Cutoff()) < marginShare*s.tolerance(s.level) && s.isFocused()
}

// passIsDue reports whether whole searches may close the node, or would raise its bound by much.
func (s *Search) passIsDue() bool {
	if s.isMarginal() {
		return s.level-s.bound > 3*s.tolerance(s.level)
	}
	if s.level > s.monitor.Cutoff()+s.wanted(s.level)/2 {
		return s.global
	}
	patience := 1.2
	if s.depth > 0 {
		patience = 3
	}
	return s.global && s.level-s.bound > patience*s.wanted(s.level)
}

// priceGlobally solves the sub-problems at the centre by whole searches. It gets to the wanted
// precision in a few passes, since rough ones are cheap, and may find columns that change the centre.
func (s *Search) priceGlobally() bool {
	if s.anchor != nil && s.valueAt(s.anchor) > s.level-s.wanted(s.level)/3 { // the last pass's cuts are worth more than so small a gain
		s.centre, s.level = s.anchor, s.valueAt(s.anchor)
	}
	if s.easeCentre(); s.caution > 0 && s.depth == 0 { // as in the smoothing of Wentges (1997)
		s.centre = s.centre.Toward(s.safe, s.caution)
		s.level = s.valueAt(s.centre)
	}
	proven := s.bound
	if s.anchor = s.centre; !s.evaluate(s.centre) {
		return false
	}
	p := pricing{ctx: s.ctx, precision: s.wanted(s.level) / 10 / float64(len(s.blocks))}
	s.each(func(worker int, b *block) {
		if len(b.cells) == 1 { // an LP may be enough
			b.price(worker, p)
			b.dropRelaxed()
		}
	})
	start := s.boundingWork()
	defer func() { s.effortOfPass = s.boundingWork() - start }()
	if !s.sumUp() || !s.searchBlocks() {
		return false
	}
	if s.dual > proven {
		s.safe, s.caution = s.centre, max(s.caution-0.25, 0)
	} else if s.valueAt(s.centre) < s.level-unsettledShare*(s.level-proven) {
		s.caution = (1 + s.caution) / 2
	}
	n, short := len(s.blocks), 0
	for _, b := range s.blocks {
		if b.claim = math.Sqrt(float64(b.searchWork) + 100); b.coarse {
			short++
		}
	}
	// While short searches still find much better columns, longer ones would be for multipliers that will not last.
	before := s.level
	s.level = s.valueAt(s.centre)
	if s.refuted = before-s.level >= unsettledShare*(before-s.bound); short > 0 && before-s.level < unsettledShare*(before-s.dual) {
		s.effort += s.effort * int64(min(2+8*short/n, 4))
	}
	return true
}

// easeCentre gives up some of what the columns have to spare above the cutoff, for multipliers nearer to
// those at which the cells bound best. The searches then have less to prove for what they may lose,
// and their work grows steeply with the first.
func (s *Search) easeCentre() {
	cutoff := s.monitor.Cutoff()
	if s.safe == nil || s.anchor != nil || !(s.level > cutoff) {
		return
	}
	from, easiest := s.centre, infinity
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
		at := from.Toward(s.safe, share)
		level := s.valueAt(at)
		s.evaluate(at)
		lack := level - s.dual
		if toProve := lack * lack * lack / (level - cutoff); level > cutoff && toProve < easiest {
			s.centre, s.level, easiest = at, level, toProve
		}
	}
}

// searchBlocks is one pass. It takes the blocks with the widest gaps first, and deals what the columns
// have to spare above the cutoff out to those that are left.
func (s *Search) searchBlocks() bool {
	lack := func(b *block) float64 { _, value := b.best(b.multiplier); return min(value-b.bound, 1e100) }
	left := slices.SortedStableFunc(slices.Values(s.blocks), func(a, b *block) int { return cmp.Compare(lack(b), lack(a)) })
	batch, total, rough := max(2, 8*(s.workers()-1), len(left)/16), claims(left), min(s.level-s.bound, math.Abs(s.level))/ladder
	for sharpening := 1.0; len(left) > 0 && s.advance(s.bound); {
		gap, beyond := s.wanted(s.level)/total, s.dual-s.monitor.Cutoff()
		for _, b := range left {
			beyond += lack(b)
		}
		if beyond > 0 && beyond < 1e99 {
			gap = max(0.99*beyond/claims(left), gap/4)
		}
		if rough > 1.7*total*gap {
			gap = rough / total
		}
		part := left[:min(batch, len(left))]
		left = left[len(part):]
		slices.SortStableFunc(part, func(a, b *block) int { return cmp.Compare(b.claim, a.claim) }) // so that the threads end together
		s.inParallel(len(part), func(worker, k int) {
			part[k].priceGlobally(s.ctx, worker, sharpening*gap*part[k].claim, s.effort, s.options)
		})
		if !s.sumUp() {
			return false
		}
		sharpening = s.adaptToRoots(part, sharpening)
		// Exact searches for multipliers that their own columns have just refuted would be wasted.
		if drop := s.level - s.valueAt(s.centre); s.effortOfPass > 0 && drop > 2*max(total*gap, s.tolerance(s.level)) && 2*len(left) > len(s.blocks) {
			break
		}
	}
	return true
}

// adaptToRoots serves searches whose work is nearly all in their roots. A root cannot be cut short, so the
// limit must leave room after it, and it often proves more than it is asked for at no further cost.
func (s *Search) adaptToRoots(solved []*block, sharpening float64) float64 {
	const fewNodes, longRoot, sharpest = 3, 50_000, 0.1
	var work, roots int64
	for _, b := range solved {
		if b.searchNodes <= fewNodes {
			work, roots = work+b.searchWork, roots+1
		}
	}
	if 2*roots <= int64(len(solved)) {
		return min(2*sharpening, 1)
	}
	if s.effort = max(s.effort, 2*work/roots); work < longRoot*roots {
		return 1
	}
	return max(sharpening/2, sharpest)
}

// claims sums the blocks' claims to the gap. If a search's work is inversely proportional to its
// gap, the total is least when each gap goes with the root of the work.
func claims(blocks []*block) (sum float64) {
	for _, b := range blocks {
		sum += b.claim
	}
	return sum
}
