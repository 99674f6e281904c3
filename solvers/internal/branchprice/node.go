package branchprice

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
)

// These shares are of the node's gap.
const (
	// precisionShare is what all sub-problems together may leave unproved, and a cell is split for
	// excessFactor times its part of that. While the master promises more, promiseShare of that counts.
	precisionShare, excessFactor, promiseShare = 0.1, 2, 0.3
	// worthShare is the gain that is worth a round of cells, and globalWorthShare one of local solves.
	worthShare, globalWorthShare = 0.12, 0.1
	// These are sizes of a step, times the number of blocks: the first at the root and in a child, and the longest with local pricing.
	firstSize, childSize, longestSize = 3, 6, 30
)

const (
	// leastSplits is how many cells a block may split in a round.
	leastSplits = 3
	// A node is not split while more than coarseShare of the blocks want to split cells.
	coarseShare = 0.25
)

// process is the state of the node in process.
type process struct {
	box           box
	bound, proven float64
	depth         int
	// centre has the best multipliers, with the value level, and size is that of the next step from there.
	centre      *bundle.Multipliers
	level, size float64
	// at are the multipliers that the blocks have now. They prove the bound dual, of which rest is
	// not the blocks', with the reduced costs reduced.
	at         *bundle.Multipliers
	dual, rest float64
	reduced    []float64
	// latest is the latest solution of the master problem, over these columns. Its X is nil before the first.
	latest  bundle.Step
	columns [][]bundle.Column
	support [][]weighted
	promise float64
	// missed says that the latest step has lost more than it promised to gain.
	missed bool
	// refuted says that the latest pass of whole searches has found much better columns than local solves had.
	refuted  bool
	profiles []profile
	fineness float64
	// aside says that the node is not one of the tree, so that its bound is not to be reported.
	aside bool
	// unsplit says that a split of the node has been tried, and has gained too little.
	unsplit bool
	// effortOfPass is the work of the latest pass of whole searches.
	effortOfPass int64
	// anchor has the multipliers of that pass, if it was in this node.
	anchor *bundle.Multipliers
	// safe has the multipliers with the best proven bound, and caution is how far a pass moves toward them.
	safe    *bundle.Multipliers
	caution float64
}

// weighted is a column with its weight in the master's solution.
type weighted struct {
	*column
	weight float64
}

// solveNode bounds a node, and splits it if it stays open.
func (s *Search) solveNode(n *node) {
	if n.bound >= s.monitor.Cutoff() {
		return
	}
	s.nodes++
	open := s.begin(n) && s.raiseBound()
	s.pseudocosts.observe(n.from, n.bound, s.bound, open, s.gap(n.bound))
	if open {
		s.branch()
	}
}

// begin makes a node the one in process, and reports whether what it inherits leaves it open.
func (s *Search) begin(n *node) bool {
	l := n.inherited
	s.box, s.bound, s.depth, s.centre, s.size = reuse.Copy(s.box, n.box), n.bound, n.depth, l.centre, l.size
	s.anchor, s.missed = nil, false
	s.latest, s.promise, s.fineness, s.unsplit = bundle.Step{}, 0, 1, n.from.undone
	for k, b := range s.blocks {
		for i, j := range b.Links {
			b.box[i] = l.box[j]
		}
		if l.blocks != nil {
			b.copyFrom(&l.blocks[k])
			continue
		}
		whole := &cell{constant: -infinity}
		for _, side := range b.box {
			whole.axes = append(whole.axes, axis{reach: side})
		}
		b.copyFrom(&knowledge{cells: []*cell{whole}})
	}
	return s.step("inheriting", func() bool { return s.propagate() && s.evaluate(s.centre) })
}

// raiseBound takes steps for as long as they pay, and reports whether the node is still open.
func (s *Search) raiseBound() bool {
	if !s.step("pricing", func() bool { return s.priceAt(s.centre) }) {
		return false
	}
	if s.level = s.estimate(); s.rounds == 1 && s.useDuals && slices.ContainsFunc(s.form.Model.Variables, isInteger) {
		s.relaxLocally()
	}
	if !s.step("pricing the duals", s.tryDuals) || !s.step("aligning the multipliers", s.align) {
		return false
	}
	for s.step("a bundle step", s.ascend) {
		before, level, gap := s.bound, s.level, s.gap(s.bound)
		if !s.step("the search for points", func() bool { return s.findPoints(true) }) {
			return false
		}
		if !s.aside {
			s.open.update(&node{slices.Clone(s.box), s.bound, s.depth, origin{variable: none}, &nodeState{centre: s.centre, size: s.size}})
		}
		if s.passIsDue() && s.advance(s.bound) {
			if !s.step("solving the blocks", s.priceGlobally) || !s.findProposals() {
				return false
			}
			if s.bound > before || s.level < level || slices.ContainsFunc(s.blocks, func(b *block) bool { return b.coarse }) {
				continue
			}
		}
		if !s.step("probing", s.probe) {
			return false
		}
		if !s.advance(s.bound) || !(s.gap(s.bound) < 0.7*gap) && !s.refinesFurther() {
			return true
		}
	}
	return false
}

// ascend takes steps of the bundle method until they promise little, or keep gaining little.
func (s *Search) ascend() bool {
	for slow, start := 0, s.boundingWork(); s.advance(s.bound); {
		s.choosePricing()
		before, worthwhile := s.level, s.worthwhile()
		if !s.bundleStep() || !s.findPoints(false) {
			return false
		}
		if slow++; s.level-before > worthwhile {
			slow = 0
		}
		patience := 3
		if s.depth == 0 || s.global {
			patience *= 2
		}
		if _, incumbent := s.monitor.Incumbent(); s.global && (s.level > incumbent+s.tolerance(0) || s.boundingWork()-start > 2*s.effortOfPass) {
			break // the columns promise what cannot be, or have had their share
		}
		if !s.isCoarse() && (slow >= patience || s.promise < s.worthwhile()) {
			break
		}
	}
	return true
}

// worthwhile is the least gain that is worth a round.
func (s *Search) worthwhile() float64 {
	if s.global && s.level > -infinity {
		return globalWorthShare * max(s.wanted(s.level), min(s.level-s.bound, math.Abs(s.level))/ladder)
	}
	share := float64(worthShare)
	if s.depth == 0 {
		share /= 3
	}
	return max(share*s.fineness, 0.003) * s.scale(max(s.bound, s.level))
}

// refinesFurther asks for more exact sub-problems where no master variable is worth a split, and
// at the root also where no single one would gain much.
func (s *Search) refinesFurther() bool {
	const finest, finestUnfocused = 1e-4, 0.05
	if s.fineness < finest || s.aside {
		return false
	}
	if s.hasCandidate() {
		if s.depth > 0 || s.fineness < finestUnfocused || s.bound == -infinity || s.isFocused() {
			return false
		}
		s.fineness /= 4
		return true
	}
	if x := s.point(); s.roundFirstStage(x) { // the blocks agree, so it may be the incumbent that is wanting
		s.complete(x, s.startFrom(x), int64(float64(s.windowEffort())*(1/s.fineness-1)/3), "blocks")
	}
	s.fineness /= 4
	return true
}

// isCoarse reports whether so many blocks need a better relaxation that a split would only double that work.
func (s *Search) isCoarse() bool {
	coarse := 0
	for _, b := range s.blocks {
		if b.coarse && !b.global {
			coarse++
		}
	}
	return float64(coarse) > coarseShare*s.fineness*float64(len(s.blocks))
}

// scale is the gap that the node's effort is measured by. All nodes inherit from the root, which
// should not be split early merely because its point is poor.
func (s *Search) scale(bound float64) float64 {
	gap := s.gap(bound)
	if cutoff := s.monitor.Cutoff(); s.depth == 0 && cutoff < infinity && bound > -infinity {
		return min(gap, 0.15*max(math.Abs(bound), math.Abs(cutoff), gap))
	}
	return gap
}

// precision is the gain in one sub-problem that matters.
func (s *Search) precision() float64 {
	return precisionShare * s.fineness * s.scale(s.bound) / float64(len(s.blocks))
}

// priceAt solves the sub-problems for some multipliers, and reports whether the node is still open.
func (s *Search) priceAt(at *bundle.Multipliers) bool {
	const lag = 16
	if s.rounds++; !s.evaluate(at) {
		return false
	}
	p := pricing{ctx: s.ctx, tolerance: s.options.FeasibilityTolerance, precision: s.precision(), splits: leastSplits, width: lag * s.fineness * s.sharedWidth()}
	p.excess = max(excessFactor*p.precision, promiseShare*min(s.promise, s.gap(s.bound))/float64(len(s.blocks)))
	if s.rounds == 1 {
		p.splits = 0
	}
	foreign := s.foreignLinks()
	s.inParallel(len(s.blocks), func(worker, k int) {
		if b := s.blocks[k]; b.global && (s.rounds > 1 || b.bound > -infinity) {
			b.priceLocally(s.ctx, s.rounds, foreign[k], s.options.FeasibilityTolerance)
		} else {
			b.price(worker, p)
		}
	})
	return s.sumUp() && s.narrow()
}

// sharedWidth is the largest relative width of a shared variable, and 1 if there is none.
func (s *Search) sharedWidth() (widest float64) {
	some := false
	for j, side := range s.box {
		if s.isShared(j) {
			some, widest = true, max(widest, candidates.RelativeWidth(side, s.root[j]))
		}
	}
	if !some {
		return 1
	}
	return max(widest, 1.0/64)
}
