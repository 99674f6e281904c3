package branchprice

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
)

// probingWeight is that of the gains that probing has proved, in the score of a split.
const probingWeight = 2

// origin is the variable whose split has made a node, or none. Undone says that the node is back after a trial of splits.
type origin struct {
	variable int
	undone   bool
}

// pseudocosts has, by master variable, the shares of the gap that its splits have closed.
type pseudocosts []struct{ sum, count float64 }

func (p pseudocosts) observe(from origin, before, after float64, open bool, gap float64) {
	if from.variable == none || math.IsInf(before, 0) || math.IsNaN(after) {
		return
	}
	share := 1.0
	if open {
		share = min(max((after-before)/gap, 0), 1)
	}
	p[from.variable].sum += math.Sqrt(share)
	p[from.variable].count++
}

// candidate is a split of a master variable.
type candidate struct {
	variable int
	split    operator.Split
	score    float64
}

// point is the master's latest point or, without one, the middle of the box.
func (s *Search) point() []float64 {
	x := middle(s.box)
	for j, value := range s.latest.X {
		x[j] = s.box[j].Clamp(value)
	}
	return x
}

// blame gives, by master variable, how far the columns in use are from the master's point, relative
// to the root's box, and how much their relaxations understate because of it.
func (s *Search) blame(x []float64) (spread, excess []float64) {
	spread, excess = make([]float64, len(x)), make([]float64, len(x))
	for j, value := range x {
		if s.integer(j) && s.master.Copies(j) == 0 {
			spread[j] = math.Abs(value-math.Round(value)) * float64(len(s.blocks)) / float64(max(len(x)/8, 1))
		}
	}
	for k := 0; k < len(s.blocks) && s.latest.X != nil; k++ {
		for _, c := range s.support[k] {
			for l, j := range s.blocks[k].Links {
				centre := x[j]
				if s.integer(j) {
					centre = math.Round(centre)
				}
				if distance := math.Abs(c.Z[l] - centre); distance > 1e-3*min(s.box[j].Width(), 1+math.Abs(centre)) {
					spread[j] += c.weight * distance / (min(s.root[j].Width(), 1e3*(1+math.Abs(centre))) + 1e-300)
				}
				if !c.feasible {
					excess[j] += c.weight * c.excess[l]
				}
			}
		}
	}
	return spread, excess
}

// hasCandidate reports whether a split of a master variable may raise the bound.
func (s *Search) hasCandidate() bool {
	spread, excess := s.blame(s.point())
	for j, side := range s.box {
		if candidates.RelativeWidth(side, s.root[j]) > 0 && (spread[j] > 1e-4 || excess[j] > s.precision() || s.bound == -infinity) {
			return true
		}
	}
	return false
}

// isFocused reports whether the blocks disagree on a shared variable, or mostly on one other. Where
// that is spread over many, as along a chain, a split gains next to nothing.
func (s *Search) isFocused() bool {
	const share = 0.25
	spread, excess := s.blame(s.point())
	enough := max(share*floats.Sum(spread), 1e-4)
	for j := range spread {
		if spread[j] > enough || s.isShared(j) && (excess[j] > s.precision() || spread[j] > 1e-4) {
			return true
		}
	}
	return false
}

// candidates scores a split of each master variable near the master's point, the best first.
func (s *Search) candidates() (found []candidate) {
	x := s.point()
	spread, excess := s.blame(x)
	if len(x) == 0 {
		return nil
	}
	mostSpread, mostExcess, gap := max(slices.Max(spread), 1e-300), max(slices.Max(excess), 1e-300), s.gap(s.bound)
	for j, side := range s.box {
		width := candidates.RelativeWidth(side, s.root[j])
		if width == 0 || s.master.Copies(j) == 0 && !s.integer(j) {
			continue
		}
		c := candidate{variable: j, split: candidates.SplitNear(side, x[j], s.integer(j))}
		down, up := s.probedGains(j, c.split)
		c.score = math.Sqrt(min(width, 1)) * (0.02 + spread[j]/mostSpread/2 + excess[j]/max(mostExcess, 0.2*gap))
		c.score += probingWeight * math.Sqrt(min(down/gap+0.01, 1)*min(up/gap+0.01, 1))
		c.score *= (s.pseudocosts[j].sum + 0.5) / (s.pseudocosts[j].count + 1)
		if s.bound == -infinity && !side.IsBounded() {
			c.score += 10
		}
		found = append(found, c)
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return found
}

// probedGains is what probing has proved the two sides of a split to be above the node's bound.
func (s *Search) probedGains(j int, split operator.Split) (down, up float64) {
	if s.profiles == nil || s.profiles[j].slices == nil {
		return 0, 0
	}
	p := &s.profiles[j]
	down, up = infinity, infinity
	for i, slice := range p.slices {
		gain := max(s.dual+p.gain(i)-s.bound, 0)
		if slice.Lo <= split.Left {
			down = min(down, gain)
		}
		if slice.Hi >= split.Right {
			up = min(up, gain)
		}
	}
	return down, up
}

// branch splits the node in process, and passes all that it knows on to both children.
func (s *Search) branch() {
	const deepestWithoutBound = 12
	if s.isOver() {
		s.open.push(&node{slices.Clone(s.box), s.bound, s.depth, origin{variable: none}, s.saveState()})
		return
	}
	splits := s.candidates()
	if len(splits) == 0 || s.bound == -infinity && (s.depth >= deepestWithoutBound || s.box[splits[0].variable].IsBounded()) {
		s.abandoned, s.abandons = min(s.abandoned, s.bound), s.abandons+1
		return
	}
	parent := &node{box: slices.Clone(s.box), bound: s.bound, depth: s.depth, inherited: s.saveState()}
	if s.nodes == 1 && s.depth == 0 && s.useBenders {
		s.benders = s.newBenders(parent)
	}
	for _, child := range s.branchStrongly(parent, splits) {
		s.open.push(child)
	}
}

func (n *node) children(c candidate) (children []*node) {
	for _, half := range halves(n.box[c.variable], c.split) {
		child := &node{slices.Clone(n.box), n.bound, n.depth + 1, origin{variable: c.variable}, n.inherited}
		child.box[c.variable], children = half, append(children, child)
	}
	return children
}

// branchStrongly tries the best few splits, for as long as their pseudo-costs are not reliable and
// its share of the work lasts. It gives the children of the one whose gains have the largest product
// (Achterberg 2007), which keep what the trial has found. A marginal node comes back whole if no split gains enough.
func (s *Search) branchStrongly(parent *node, splits []candidate) []*node {
	const most, reliable, share, rival, leastGain = 4, 4, 0.2, 0.25, 0.25
	rivals := slices.DeleteFunc(slices.Clone(splits[:min(len(splits), most)]), func(c candidate) bool { return c.score < rival*splits[0].score })
	unreliable := slices.ContainsFunc(rivals, func(c candidate) bool { return s.pseudocosts[c.variable].count < reliable })
	best, bestScore, level, gap := parent.children(splits[0]), -1.0, s.level, s.gap(max(s.bound, s.level))
	marginal := s.isMarginal()
	if marginal {
		gap = s.tolerance(level)
	} else if !s.useStrong || len(rivals) < 2 || !unreliable || float64(s.strongWork) > share*float64(s.boundingWork())-1 || parent.bound == -infinity {
		return best
	}
	defer func(before int64) { s.strongWork += s.boundingWork() - before }(s.boundingWork())
	for _, c := range rivals {
		var open []*node
		score := 1.0
		for _, child := range parent.children(c) {
			stays := s.tryChild(child)
			s.pseudocosts.observe(child.from, level, s.level, stays, gap)
			if stays {
				open, score = append(open, &node{slices.Clone(s.box), s.bound, child.depth, origin{variable: none}, s.saveState()}), score*min(max((s.level-level)/gap, 0.01), 1)
			}
		}
		if len(open) < 2 {
			return open
		}
		if score > bestScore {
			best, bestScore = open, score
		}
	}
	if marginal && bestScore < leastGain*leastGain {
		parent.from = origin{none, true}
		return []*node{parent}
	}
	return best
}

// tryChild takes a few steps in a node, and reports whether it is still open.
func (s *Search) tryChild(n *node) bool {
	steps := 2
	if s.global { // local solves cost little beside the searches that are at stake
		steps = 5
	}
	open := s.begin(n) && s.step("strong branching", func() bool { return s.priceAt(s.centre) })
	s.level = s.estimate()
	for range steps {
		open = open && s.step("strong branching", s.bundleStep)
	}
	return open
}

func halves(whole interval.Interval, split operator.Split) [2]interval.Interval {
	return [2]interval.Interval{{Lo: whole.Lo, Hi: split.Left}, {Lo: split.Right, Hi: whole.Hi}}
}

// saveState copies the state of the node in process.
func (s *Search) saveState() *nodeState {
	l := &nodeState{box: slices.Clone(s.box), centre: s.centre, size: s.size, blocks: make([]knowledge, len(s.blocks)), bytes: 32 * len(s.box)}
	for k, b := range s.blocks {
		l.blocks[k].copyFrom(&b.knowledge)
		l.bytes += 100 + len(b.cells)*(30+12*len(b.Links)) + len(b.columns)*(60+4*len(b.Variables))
	}
	l.bytes /= 2
	return l
}
