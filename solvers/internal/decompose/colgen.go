package decompose

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// Local pricing may replace this many rounds of global pricing in a row.
	maxLocalRounds = 3
	// The penalty for slacks grows by factors of ten up to this one.
	maxPenalty = 1e10
	// Of the rounds at the root, the cuts of the best one are kept, and of this many at the end.
	keptRounds = 12
)

// ColumnGeneration bounds the model by its convex relaxation (18), and looks for points near that one's solution.
func ColumnGeneration(d *Decomposition) { d.colGen(0) }

// colGen is Algorithm 2, with Algorithm 1 for a start. It may end when the gap of the relaxation
// is within a share of the model's. It gives the last solution of the inner LP, or nil.
func (d *Decomposition) colGen(share float64) *innerSolution {
	g := &generator{Decomposition: d, in: d.everything(), penalty: d.penalty, share: share, isRoot: true}
	g.initIA()
	g.generate(math.MaxInt)
	d.penalty = g.penalty
	for _, l := range g.rounds[max(len(g.rounds)-keptRounds, 0):] {
		if l != g.best {
			l.keepCuts(g.in)
		}
	}
	g.finish()
	if g.master != nil && d.proceeds() {
		d.recoverPoint(g.master)
	}
	return g.master
}

// restrictedColGen generates columns and cuts in a selection, for a limited number of rounds.
func (d *Decomposition) restrictedColGen(in selection, duals []float64, rounds int) *generator {
	g := &generator{Decomposition: d, in: in, penalty: d.penalty, share: 0.02}
	if !g.hasColumns() {
		g.findColumns(duals)
	}
	g.generate(rounds)
	g.finish()
	return g
}

// generator is one run of column generation.
type generator struct {
	*Decomposition
	in      selection
	penalty float64
	share   float64
	isRoot  bool

	master *innerSolution
	// best is the round with the highest bound, and the centre of the stabilisation.
	best, latest *lagrangian
	rounds       []*lagrangian
	// localRounds counts those since the last global one, and mispriced says that this found no column.
	localRounds int
	mispriced   bool
	// onEdge says that the master's duals are just where a sub-problem becomes unbounded, so that only smoothed ones give a bound.
	onEdge bool
}

// generate is the loop of Algorithm 2.
func (g *generator) generate(rounds int) {
	for round := 1; g.proceeds() && g.bound() < g.monitor.Cutoff(); round++ {
		master := g.solveSlackMaster(g.in, g.penalty)
		if master == nil {
			return
		}
		if g.master = master; round > rounds || g.converged() {
			return
		}
		if g.isRoot && round >= 4 && bits.OnesCount(uint(round)) == 1 {
			g.solveFrom(master.x, "column generation")
		}
		if g.priceLocally() {
			continue
		}
		if master.hasSlack() {
			g.price(prices{0, master.slackDirections()}, 0.1*master.largestSlack/float64(len(g.blocks)+1))
		}
		if !g.priceGlobally() && !g.tryHarder() {
			return
		}
	}
}

// bound holds for all feasible points of the selection.
func (g *generator) bound() float64 {
	if g.best == nil {
		return -infinity
	}
	return g.best.bound
}

func (g *generator) finish() {
	if g.best != nil {
		g.best.keepCuts(g.in)
	}
	g.auditCells("a Lagrangian cut")
}

// converged reports whether more rounds could not raise the bound by anything that matters.
func (g *generator) converged() bool {
	allowed := g.tolerance(g.master.value)
	if cutoff := g.monitor.Cutoff(); cutoff < infinity {
		allowed = max(allowed, g.share*(cutoff-g.master.value))
		if g.master.value >= cutoff {
			allowed = 0
		}
	} else if g.isRoot {
		allowed = max(allowed, g.share*0.1*math.Abs(g.master.value))
	}
	return !g.master.hasSlack() && g.master.value-g.bound() <= allowed
}

// price solves the sub-problems, and keeps the bound.
func (g *generator) price(p prices, gap float64) *lagrangian {
	l := g.solveSubproblems(g.in, p, gap)
	if l.bound > g.bound() {
		g.best = l
	}
	if g.isRoot {
		g.rounds = append(g.rounds[max(len(g.rounds)-keptRounds, 0):], l)
		g.lagrangianBound = g.bound()
		g.raiseBound(l.bound)
	}
	return l
}

// roughGap is the precision of a sub-problem while no master problem says what is needed.
func (g *generator) roughGap(near float64) float64 {
	return 10 * g.tolerance(near) / float64(len(g.blocks)+1)
}

func (g *generator) hasColumns() bool {
	for k, b := range g.blocks {
		if len(b.columnsIn(g.in.cells[k])) == 0 {
			return false
		}
	}
	return true
}

// findColumns prices until each block has a column. In cells, it tries only once.
func (g *generator) findColumns(duals []float64) *lagrangian {
	for {
		l := g.price(prices{1, duals}, g.roughGap(g.Decomposition.bound))
		if !g.isRoot || g.hasColumns() || !g.proceeds() || !g.raiseEffort(l) && !g.raiseReach() {
			return l
		}
	}
}

// priceLocally reports whether local solves have found columns that close a good part of the gap.
func (g *generator) priceLocally() bool {
	if !g.settings.LocalPricing || !g.isRoot || g.localRounds >= maxLocalRounds {
		return false
	}
	g.localRounds++
	g.inParallel(func(k int, b *block) {
		b.solveLocally(g.ctx, g.in.cells[k], b.reducedCost(prices{1, g.master.duals}), g.pricingGap())
	})
	gap := min(g.master.value-g.bound(), math.Abs(g.master.value))
	return -g.reducedCostOf(g.master) > max(0.1*gap, g.tolerance(g.master.value))
}

// priceGlobally prices between the master's duals and the best so far (Wentges 1997), or at the
// master's own after that has found no column. It reports whether another round is worth while.
func (g *generator) priceGlobally() bool {
	duals, before, tolerance := slices.Clone(g.master.duals), g.bound(), g.tolerance(g.master.value)
	hasCentre := g.isRoot && g.best != nil && g.settings.Smoothing > 0
	smoothed := hasCentre && (!g.mispriced || g.onEdge)
	if smoothed {
		for i, centre := range g.best.duals {
			duals[i] += g.settings.Smoothing * (centre - duals[i])
		}
	}
	g.latest, g.localRounds = g.price(prices{1, duals}, g.pricingGap()), 0
	g.mispriced = -g.reducedCostOf(g.master) <= max(0.01*tolerance, 1e-9*math.Abs(g.master.value))
	g.onEdge = hasCentre && g.mispriced && (g.onEdge || !smoothed && g.latest.bound == -infinity)
	raised := !g.master.hasSlack() && g.bound() > before+0.1*min(g.master.value-before, 400*tolerance)
	return !g.mispriced || raised || smoothed != g.onEdge
}

// pricingGap is the precision of a sub-problem: all together may lose a fifth of the relaxation's present gap.
func (g *generator) pricingGap() float64 {
	tolerance := g.tolerance(g.master.value)
	return 0.2 * min(max(g.master.value-g.bound(), tolerance), 200*tolerance) / float64(len(g.blocks)+1)
}

// tryHarder lifts what has stalled the generation: a work limit, the penalty, or the reach of columns.
func (g *generator) tryHarder() bool {
	switch {
	case g.converged():
		return false
	case g.isRoot && g.raiseEffort(g.latest):
		return true
	case g.master.hasSlack() && g.penalty < maxPenalty:
		g.price(prices{0, g.master.duals}, 0.1*g.penalty*g.master.largestSlack/float64(len(g.blocks)+1))
		g.penalty *= 10
		return true
	}
	return g.isRoot && g.latest.bound == -infinity && g.raiseReach()
}

func (g *generator) raiseEffort(l *lagrangian) bool {
	for k, b := range g.blocks {
		if l.cutShort[k] {
			b.effort *= 4
		}
	}
	return slices.Contains(l.cutShort, true)
}

func (g *generator) raiseReach() (raised bool) {
	for _, b := range g.blocks {
		if b.reach < farthestColumn/100 {
			b.reach, raised = 100*b.reach, true
		}
	}
	return raised
}
