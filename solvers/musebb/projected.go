package musebb

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
)

// precisionShare is the part of a node's gap that all its subproblems together may leave unproved.
const precisionShare = 0.04

// projectedSearch has a tree over the first stage alone. In each node every scenario has a
// partition of its recourse and a multiplier λ_s, with Σ λ_s = 0, and the node's bound is
//
//	Σ_s  min over the cells of s  of  min (f_s(x, y_s) − λ_s·x).
type projectedSearch struct {
	*search
	dualised bool
	open     frontier[*projectedNode]

	// The node in process.
	first           box
	bound           float64
	states          []scenarioState
	bounds, cutoffs []float64 // of the subproblems
	// precision is the gain in one subproblem that matters, and width that of the first stage.
	precision, width float64
	master           *bundle.Master
	columns          [][]bundle.Column
	// centre has the multipliers from before a step.
	centre, slopes []float64
}

// projectedNode is a first-stage box, with the partitions and multipliers of its parent.
type projectedNode struct {
	first     box
	bound     float64
	inherited *frozen
}

func newProjectedSearch(s *search) *projectedSearch {
	n, dimension := len(s.scenarios), len(s.root)
	p := &projectedSearch{
		search: s, dualised: multipliersParam.On(s.options), states: make([]scenarioState, n),
		bounds: make([]float64, n), cutoffs: make([]float64, n), slopes: make([]float64, n),
		master: newMaster(n, dimension), columns: make([][]bundle.Column, n),
	}
	p.open.budget = s.frontierBudget()
	for k := range p.states {
		sc := &p.states[k]
		sc.multiplier, sc.scratch, sc.cells = make([]float64, dimension), make([]float64, dimension), []cell{{constant: -infinity}}
		for _, reach := range s.root {
			sc.axes = append(sc.axes, axis{reach: reach})
		}
	}
	return p
}

func (p *projectedSearch) run() {
	p.variant().explore(&projectedNode{p.root, -infinity, freeze(p.states)})
}

func (p *projectedSearch) process(n *projectedNode) {
	if n.bound < p.monitor.Cutoff() && p.processNode(n) {
		p.branchNode()
	}
}

func (p *projectedSearch) push(n *projectedNode) { p.open.push(n, n.bound, n.inherited.bytes()) }

// processNode takes the steps that raise a node's bound for as long as they pay, and reports
// whether it is still open.
func (p *projectedSearch) processNode(n *projectedNode) bool {
	const maxRounds = 50
	p.begin(n)
	open := p.step("inheriting", p.updateBound) && p.step("bounding", p.boundScenarios)
	for round := 0; open && round < maxRounds && p.ctx.Err() == nil; round++ {
		before := p.bound
		open = p.step("upper bounding", p.upperBounding) &&
			p.step("aligning the multipliers", p.alignMultipliers) &&
			p.step("a bundle step", p.bundleSteps) &&
			p.step("refining the partitions", p.refinePartitions)
		if !p.pays(before) && !p.isCoarse() {
			break
		}
	}
	return open && p.step("aligning the multipliers", p.alignMultipliers)
}

func (p *projectedSearch) begin(n *projectedNode) {
	p.nodes++
	p.first, p.bound = reuse.Copy(p.first, n.first), n.bound
	n.inherited.thaw(p.states)
}

// step runs a step, which reports whether the node is still open, and watches the debug solution.
func (p *projectedSearch) step(name string, run func() bool) bool {
	watched := p.holds(p.first, p.stages.Variables, inside)
	open := run()
	p.audit(watched, open && p.holds(p.first, p.stages.Variables, outside), name)
	return open
}

// pays reports whether the bound has closed enough of its gap since before to be worth another round.
func (p *projectedSearch) pays(before float64) bool {
	share := 0.4
	if p.width == 0 { // the alternative is not a split but a global solve of every scenario
		share /= 10
	}
	return p.bound-before > share*p.gap(before)
}

// isCoarse reports whether so many scenarios need finer partitions that a split of the first stage
// would only double that work.
func (p *projectedSearch) isCoarse() bool {
	coarse := 0
	for k := range p.states {
		if p.states[k].coarse {
			coarse++
		}
	}
	return 4*coarse > len(p.states)
}

// updateBound sums the scenarios' closed-form bounds, drops the dominated cells, and narrows the
// first stage to what every scenario can reach.
func (p *projectedSearch) updateBound() bool {
	p.inParallel(func(_, k int) bool {
		sc := &p.states[k]
		sc.confine(p.first, sc.multiplier, infinity, nil)
		_, p.bounds[k] = sc.lowest(sc.multiplier)
		return true
	})
	if p.ctx.Err() != nil {
		return true
	}
	if p.bound = max(p.bound, p.scenarioCutoffs(p.bounds, p.cutoffs)); p.bound >= p.monitor.Cutoff() {
		return false
	}
	for k := range p.states {
		sc := &p.states[k]
		sc.hull = reuse.Filled(sc.hull, len(p.first), interval.Empty())
		if sc.confine(p.first, sc.multiplier, p.cutoffs[k], sc.hull); !intersect(p.first, sc.hull) {
			return false
		}
	}
	p.width = p.widest(p.first)
	p.precision = precisionShare * p.gap(p.bound) / float64(len(p.states))
	p.forgetFarSamples()
	return true
}

// forgetFarSamples drops the samples that a narrower first stage has left well behind.
func (p *projectedSearch) forgetFarSamples() {
	far := func(s *sample) bool {
		for j, side := range p.first {
			if math.Abs(side.Clamp(s.point[j])-s.point[j]) > 0.05*side.Width()+1e-9 {
				return true
			}
		}
		return false
	}
	for k := range p.states {
		p.states[k].forget(far)
	}
}

func (p *projectedSearch) solveSubproblems(splits int) bool {
	return p.inParallel(func(worker, k int) bool { return p.boundScenario(worker, k, splits) }) && p.updateBound()
}

func (p *projectedSearch) boundScenarios() bool { return p.solveSubproblems(0) }

// refinePartitions is the projected multisection: each scenario splits its own lowest cells.
func (p *projectedSearch) refinePartitions() bool {
	const splitsPerScenario = 3
	return p.solveSubproblems(splitsPerScenario)
}

// solutions gives each scenario's best sample or, for lack of one, the middle of its box.
func (p *projectedSearch) solutions() [][]float64 {
	points := make([][]float64, len(p.states))
	for k := range p.states {
		if best, _ := p.states[k].best(); best != nil {
			points[k] = best.point
		} else {
			points[k] = middle(p.scenarios[k].root[:p.scenarios[k].Variables()])
			copy(points[k], middle(p.first))
		}
	}
	return points
}

// upperBounding tries the mean of the scenarios' first stages or, in turn with it while no point
// is known, that of the representative scenario. The duals of a first point become the multipliers.
func (p *projectedSearch) upperBounding() bool {
	share, first := upperBoundingShare, p.monitor.Cutoff() == infinity
	if first {
		share = 1
	}
	if !p.upper.due(share) {
		return true
	}
	points := p.solutions()
	improved := p.tryFirstStage(p.mean(points), p.first, points) ||
		first && p.tryFirstStage(p.representative(points), p.first, points)
	if improved && p.nodes == 1 && first {
		return p.updateBound() && p.adoptDuals()
	}
	return !improved || p.updateBound()
}

// branchNode splits the first stage, and passes the partitions and multipliers on to both children.
func (p *projectedSearch) branchNode() {
	switch {
	case p.ctx.Err() != nil:
		p.abandon(p.bound)
	case p.bound == -infinity:
		p.abandon(-infinity)
	case p.widest(p.first) == 0:
		p.step("solving the scenarios", p.settleNode)
	default:
		mean := p.mean(p.solutions())
		j, inherited := p.selectVariable(mean), freeze(p.states)
		for _, half := range halves(p.first[j], mean[j], p.integer(j)) {
			child := &projectedNode{slices.Clone(p.first), p.bound, inherited}
			child.first[j] = half
			p.push(child)
		}
	}
}

// settleNode ends a node whose first stage cannot be split. It reports whether a gap is left.
func (p *projectedSearch) settleNode() bool {
	zero := make([]float64, len(p.first))
	for k := range p.states {
		_, p.bounds[k] = p.states[k].lowest(zero)
	}
	return p.settle(p.first, p.bounds)
}

// selectVariable weighs, for each first-stage variable, how much the scenarios disagree on it, its
// part in the gaps of their relaxations, and its width.
func (p *projectedSearch) selectVariable(mean []float64) int {
	disagreement, excess := make([]float64, len(mean)), make([]float64, len(mean))
	for k := range p.states {
		best, _ := p.states[k].best()
		for j := 0; best != nil && j < len(mean); j++ {
			centre := mean[j]
			if p.integer(j) {
				centre = math.Round(centre)
			}
			disagreement[j] += math.Abs(best.point[j]-centre) / (min(p.root[j].Width(), 1e3*(1+math.Abs(centre))) + 1e-300)
			excess[j] += best.excess[j]
		}
	}
	share := func(of []float64, j int) float64 { return of[j] / max(slices.Max(of), 1e-300) }
	selected, bestScore := none, 0.0
	for j := range mean {
		width := min(candidates.RelativeWidth(p.first[j], p.root[j]), 1)
		if score := math.Sqrt(width) * (0.1 + share(disagreement, j)/2 + share(excess, j)); score > bestScore {
			selected, bestScore = j, score
		}
	}
	return selected
}
