package musebb

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
)

// paperSearch is MUSE-BB as its paper states it.
type paperSearch struct {
	*search
	rho, eta float64
	kmax     int
	open     frontier[*paperNode]

	// The node in process: its first-stage box and, by scenario, its subproblems.
	first           box
	families        []family
	bounds, cutoffs []float64
	// precision is the gain in one bound that is worth more tangents.
	precision float64
}

// paperNode is a box over both stages.
type paperNode struct {
	first box
	parts []*part // by scenario; nodes share them
	bound float64
	// multisected is the second-stage variable whose siblings the node stands in for, or none.
	multisected int
}

// part is a scenario's domain in a node, over the variables of its program. It never changes.
type part struct {
	box   box
	bound float64
}

const none = -1

func newPaperSearch(s *search) *paperSearch {
	n := len(s.scenarios)
	p := &paperSearch{
		search: s, rho: rhoParam.Float(s.options), eta: etaParam.Float(s.options), kmax: kmaxParam.Int(s.options),
		families: make([]family, n), bounds: make([]float64, n), cutoffs: make([]float64, n),
	}
	if p.open.budget = s.frontierBudget(); p.rho == 0 {
		p.rho = max(4, float64(n)/2)
	}
	return p
}

func (p *paperSearch) run() { p.variant().explore(p.rootNode()) }

// process is the body of the loop of Algorithm 1.
func (p *paperSearch) process(n *paperNode) {
	switch {
	case n.bound >= p.monitor.Cutoff():
	case n.multisected == none:
		if p.processNode(n) {
			p.branchNode(p.orthantNode(n, multisection{}, 0))
		}
	case p.processSiblings(n):
		selected := p.filteredMultisection()
		for i := range 1 << len(selected.doubling) {
			p.branchNode(p.orthantNode(n, selected, i))
		}
	}
}

func (p *paperSearch) rootNode() *paperNode {
	root := &paperNode{first: p.root, bound: -infinity, multisected: none}
	for k := range p.scenarios {
		sc := &p.scenarios[k]
		root.parts = append(root.parts, &part{sc.root[:sc.Variables()], -infinity})
	}
	return root
}

func (p *paperSearch) push(n *paperNode) {
	const partBytes, intervalBytes = 48, 16
	p.open.push(n, n.bound, len(n.parts)*(partBytes+intervalBytes*len(n.parts[0].box)))
}

// processNode is Subroutine 2. It reports whether the node is still open.
func (p *paperSearch) processNode(n *paperNode) bool {
	p.begin(n)
	return p.apply(propagation) && p.apply(obbt) && p.apply(lowerBounding) && p.upperBounding() && p.apply(dbbt)
}

// processSiblings is Subroutine 3. It reports whether the parent is still open.
func (p *paperSearch) processSiblings(parent *paperNode) bool {
	p.begin(parent)
	return p.apply(propagation) && p.apply(obbt) && p.apply(lowerBounding) && p.apply(dbbt) && p.upperBounding()
}

// branchNode is Subroutine 1, for a node that may be nil or fathomed.
func (p *paperSearch) branchNode(n *paperNode) {
	if n == nil || n.bound >= p.monitor.Cutoff() {
		return
	}
	switch j := p.selectVariable(n); {
	case n.bound == -infinity && p.ctx.Err() == nil:
		p.abandon(-infinity)
	case j == none:
		p.settleNode(n)
	case j < len(n.first):
		for _, half := range halves(n.first[j], n.first[j].Mid(), p.integer(j)) {
			child := *n
			child.first = slices.Clone(n.first)
			child.first[j] = half
			p.push(&child)
		}
	default:
		n.multisected = j
		p.push(n)
	}
}

// selectVariable maximises the relative width times the branching priority.
func (p *paperSearch) selectVariable(n *paperNode) int {
	best, bestScore := none, 0.0
	for j := range n.first {
		if score := p.rho * candidates.RelativeWidth(n.first[j], p.root[j]); score > bestScore {
			best, bestScore = j, score
		}
	}
	for k, part := range n.parts {
		if j, width := p.widestOwn(k, part.box); width > bestScore {
			best, bestScore = j, width
		}
	}
	return best
}

// widestOwn is the second-stage variable of scenario k with the largest relative width, or none.
func (p *paperSearch) widestOwn(k int, b box) (int, float64) {
	best, widest := none, 0.0
	for j := len(p.root); j < len(b); j++ {
		if width := p.scenarios[k].splittableWidth(j, b); width > widest {
			best, widest = j, width
		}
	}
	return best, widest
}

// splittableWidth is the relative width of variable j, or 0 if splitting it gains nothing.
func (sc *scenario) splittableWidth(j int, b box) float64 {
	if j >= len(b) || !sc.Branchable(j) {
		return 0
	}
	return candidates.RelativeWidth(b[j], sc.root[j])
}

// settleNode ends a node in which no variable is left to split. Its scenarios are solved over all
// their recourse, which leaves the node's bounds valid for the node.
func (p *paperSearch) settleNode(n *paperNode) {
	for k, part := range n.parts {
		p.bounds[k] = part.bound
	}
	p.settle(n.first, p.bounds)
}

// halves splits an interval near a value.
func halves(whole interval.Interval, near float64, integer bool) [2]interval.Interval {
	split := candidates.SplitNear(whole, near, integer)
	return [2]interval.Interval{{Lo: whole.Lo, Hi: split.Left}, {Lo: split.Right, Hi: whole.Hi}}
}
