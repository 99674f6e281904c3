package branchprice

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

const (
	// primalShare is the most work that goes to points once there is one, relative to that on bounds.
	primalShare = 0.4
	// leastWindowWork is about the work of the smallest window.
	leastWindowWork = 150
)

// primal is the state of the search for points.
type primal struct {
	work, calls int64
	// copiesOf and rowsOf go by master variable. A row is wide if it has more than two blocks.
	copiesOf [][]copyOf
	rowsOf   [][]int
	wide     []bool
	// first marks the master variables that are fixed before the blocks are solved.
	first []bool
	// chains are the groups of blocks that stay linked then, each in the order in which it is solved.
	chains [][]int
	// target is the point of the master variables that a plan starts from.
	target []float64

	// best is the monitor's incumbent as a point of the form, and value its objective.
	best       []float64
	value      float64
	whole      *local.Solver
	postsolver *presolve.Postsolver
	// duals are multipliers from a local solve, which have not been tried yet.
	duals *bundle.Multipliers

	// polishGain is the most that a local solve of the whole model has lately gained.
	polishGain float64

	accounts []account
	// tried has the integer first stages that have been.
	tried map[uint64]bool
}

// copyOf is the place of a master variable among a block's links.
type copyOf struct{ block, link int }

// heuristic looks for points. Its share is relative to the work on bounds.
type heuristic struct {
	name  string
	share float64
	run   func(s *Search, a *account) (ran bool)
}

var heuristics = []heuristic{
	{"blocks", 0.25, (*Search).fixAndSolve},
	{"proposals", 0.15, (*Search).tryProposals},
	{"diving", 0.1, (*Search).dive},
	{"first stage", 0.1, (*Search).searchFirstStage},
	{"windows", 0.15, (*Search).improveWindows},
}

// account is a heuristic's record.
type account struct {
	name                       string
	spent, calls, settledCalls int64
	// misses counts the calls that have not closed a noticeable part of the gap. A success clears it.
	misses float64
}

func (p *primal) start(s *Search) {
	n := len(s.root)
	*p = primal{
		copiesOf: make([][]copyOf, n), rowsOf: make([][]int, n), wide: make([]bool, len(s.master.Rows)), first: make([]bool, n), value: infinity,
		whole: local.New(s.form.Model), postsolver: s.reduction.NewPostsolver(), accounts: make([]account, len(heuristics)), tried: map[uint64]bool{},
	}
	for k, b := range s.blocks {
		for l, j := range b.Links {
			p.copiesOf[j] = append(p.copiesOf[j], copyOf{k, l})
		}
	}
	for j, copies := range p.copiesOf {
		p.first[j] = len(copies) > 2 || len(copies) == 2 && len(s.blocks) < 4
	}
	linked := disjoint.New(len(s.blocks))
	for i, row := range s.master.Rows {
		var blocks []int
		for _, j := range row.Index {
			p.rowsOf[j] = append(p.rowsOf[j], i)
			blocks = append(blocks, p.laterBlocks(int(j))...)
		}
		slices.Sort(blocks)
		if blocks = slices.Compact(blocks); len(blocks) > 2 {
			p.wide[i] = true
		} else {
			linked.Join(blocks...)
		}
	}
	p.groupBlocks(s, linked)
}

// laterBlocks lists the blocks of a master variable that is not fixed first.
func (p *primal) laterBlocks(j int) (blocks []int) {
	for _, c := range p.copiesOf[j] {
		if !p.first[j] {
			blocks = append(blocks, c.block)
		}
	}
	return blocks
}

// groupBlocks leaves to the windows each variable of no block that narrow rows tie to blocks directly, and only so.
func (p *primal) groupBlocks(s *Search, linked disjoint.Sets) {
	for j := range p.first {
		blocks := p.laterBlocks(j)
		if len(p.copiesOf[j]) == 0 {
			p.first[j] = len(p.rowsOf[j]) == 0
			for _, i := range p.rowsOf[j] {
				before := len(blocks)
				for _, other := range s.master.Rows[i].Index {
					blocks = append(blocks, p.laterBlocks(int(other))...)
				}
				p.first[j] = p.first[j] || p.wide[i] || len(blocks) == before
			}
		}
		if !p.first[j] {
			linked.Join(blocks...)
		}
	}
	chain, count := linked.Number(func(int) bool { return true })
	p.chains = make([][]int, count)
	for k, c := range chain {
		p.chains[c] = append(p.chains[c], k)
	}
}

// findPoints runs the heuristics whose accounts allow it, and reports whether the node is still open.
func (s *Search) findPoints(settled bool) bool {
	p := &s.primal
	s.followMonitor()
	for h, heuristic := range heuristics {
		a := &p.accounts[h]
		share := heuristic.share * (0.05 + 1/((1+a.misses)*(1+a.misses)))
		if p.best == nil {
			share = 4 * heuristic.share
		}
		if h > 0 && !s.useImproving || !settled && (p.best != nil || h > 0) && !s.isCoarse() {
			continue
		}
		// The columns' value tells which end of the gap has more to gain.
		if s.global && p.value-s.level < (s.level-s.bound)/2 {
			share /= 3
		} else if settled && s.depth == 0 && s.global && a.settledCalls < 2 && s.level < p.value-s.tolerance(0)/3 {
			share, a.settledCalls = 100, a.settledCalls+1
		}
		// A call is expected to take about a window for each block, and all heuristics together have a share too.
		due := float64(a.spent+int64(min(h, 1)*leastWindowWork*len(s.blocks))) <= share*float64(s.boundingWork())
		if crowded := p.best != nil && share < 1 && float64(p.work) > primalShare*float64(s.boundingWork()); !due || crowded || s.ctx.Err() != nil {
			continue
		}
		work, before, gap := p.work, s.monitor.Cutoff(), s.gap(s.proven)
		a.name = heuristic.name
		if !heuristic.run(s, a) {
			continue
		}
		a.spent, a.calls, a.misses, p.calls = a.spent+p.work-work, a.calls+1, a.misses+1, p.calls+1
		if s.monitor.Cutoff() < before-0.05*gap {
			a.misses = 0
		}
	}
	return s.sumUp() && s.confineVast() && s.tryDuals()
}

// findProposals follows a pass of whole searches, whose columns the master problem would soon price out.
func (s *Search) findProposals() bool {
	if s.useImproving {
		s.tryProposals(&account{name: "proposals"})
	}
	return s.sumUp()
}

// followMonitor makes columns of a new incumbent.
func (s *Search) followMonitor() {
	p := &s.primal
	if x, value := s.monitor.Incumbent(); value < p.value {
		p.best, p.value = s.form.Lift(s.reduction.Reduce(x)), value
		s.addColumns(p.best)
	}
}

func (s *Search) addColumns(x []float64) {
	s.each(func(_ int, b *block) { b.addFeasible(gather(x, b.Variables), s.options.FeasibilityTolerance) })
	s.primal.work += int64(s.form.Model.Len()) / 20
}

func gather[T any](all []T, indices []int) []T {
	part := make([]T, len(indices))
	for k, j := range indices {
		part[k] = all[j]
	}
	return part
}

// offer gives a point of the form to the monitor.
func (s *Search) offer(x []float64, source string) bool {
	s.primal.work += int64(len(x)) / 10
	better := s.monitor.Offer(s.primal.postsolver.Expand(x), source)
	s.followMonitor()
	return better
}
