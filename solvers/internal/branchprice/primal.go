package branchprice

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/template"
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

// fixAndSolve fixes the first stage near the master's point, and solves the blocks one by one.
// Along a chain that is a rolling horizon, in which the multipliers stand in for what is to come.
func (s *Search) fixAndSolve(a *account) bool {
	x := s.point()
	for j, value := range x { // most integers of a first stage give room, which too few blocks ask for to round it up
		if s.primal.first[j] && s.integer(j) {
			x[j] = s.box[j].Clamp(value + [...]float64{0, 0.3, 0.45, 0.15, -0.2}[a.calls%5])
		}
	}
	if !s.roundFirstStage(x) {
		return false
	}
	s.complete(x, s.startFrom(x), a.calls%2*s.windowEffort(), a.name)
	return true
}

// effort is the work for one block's window, which grows with the work on its bounds.
func (s *Search) windowEffort() int64 {
	return 300 + s.boundingWork()/int64(len(s.blocks))/16
}

// roundFirstStage moves x to a point of the box at which the first variables are whole where they
// must be, and leave the master's rows a solution as far as propagation can tell.
func (s *Search) roundFirstStage(x []float64) bool { return s.roundWithin(s.box, x, none) }

func isInteger(v expr.Variable) bool { return v.Integer }

// roundWithin is roundFirstStage in any box. It starts with the variable foremost, unless that is none.
func (s *Search) roundWithin(in box, x []float64, foremost int) bool {
	var order []int
	for j, first := range s.primal.first {
		if first {
			order = append(order, j)
		}
	}
	doubt := func(j int) float64 {
		if j == foremost {
			return -1
		}
		if s.integer(j) {
			return math.Abs(x[j] - math.Round(x[j]))
		}
		return 1
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmpDescending(doubt(j), doubt(i)) })
	before := s.linear.Work()
	defer func() { s.primal.work += s.linear.Work() - before }()
	fixed := slices.Clone(in)
	load := func() bool { s.linear.Load(nil); return s.linear.Confine(fixed) && s.linear.Propagate() }
	fix := func(j int, value float64) bool {
		x[j] = value
		return s.linear.Restrict(j, interval.Point(value)) && s.linear.Propagate()
	}
	feasible := load()
	for _, j := range order {
		wanted := s.linear.Box()[j].Clamp(x[j])
		if !s.integer(j) {
			feasible = feasible && fix(j, wanted)
		} else if nearest := math.Round(wanted); !fix(j, nearest) {
			feasible = load() && fix(j, nearest+math.Copysign(1, wanted-nearest))
		}
		if fixed[j] = interval.Point(x[j]); !feasible {
			return false
		}
	}
	for j := range x {
		x[j] = s.linear.Box()[j].Clamp(x[j])
	}
	return true
}

// complete solves the blocks for a point of the master variables, and then the whole model locally.
func (s *Search) complete(target, start []float64, effort int64, source string) {
	p := &s.primal
	p.target = target
	plan := &plan{x: start, fixed: slices.Clone(p.first)}
	gap := s.windowGap()
	var work, failures atomic.Int64
	s.inParallel(len(p.chains), func(_, c int) {
		for position := range p.chains[c] {
			if s.ctx.Err() != nil || 4*failures.Load() > int64(len(s.blocks)) && s.workers() == 1 {
				return
			}
			found, spent := s.roll(plan, p.chains[c], position, effort, gap)
			if work.Add(spent); !found {
				failures.Add(1)
			}
		}
	})
	if p.work += work.Load(); s.ctx.Err() != nil {
		return
	}
	s.addColumns(plan.x)
	value, _ := expr.NewChecker(s.form.Model).Check(plan.x)
	if s.offer(plan.x, source) || failures.Load() > 0 || value < p.value+min(s.gap(s.proven)/2, 2*p.polishGain) {
		s.polish(plan.x)
	}
}

// windowGap is how near to its optimum the window of one block is solved.
func (s *Search) windowGap() float64 {
	return max(s.tolerance(s.bound), s.gap(s.proven)/4) / 8 / float64(len(s.blocks))
}

// roll solves the block at one position of a chain, and fixes its links. If what came before leaves
// it no solution, it solves it again together with ever more of that.
func (s *Search) roll(plan *plan, chain []int, position int, effort int64, gap float64) (found bool, work int64) {
	const longestWindow = 4
	for length := 1; !found && length <= min(longestWindow, position+1); length *= 2 {
		blocks := chain[position+1-length : position+1]
		if length > 1 {
			s.release(plan, blocks, chain[:position+1-length])
		}
		for _, pricesOnly := range []bool{false, true} {
			if found || pricesOnly && !slices.Contains(s.primal.wide, true) {
				break
			}
			w := &window{Search: s, plan: plan, blocks: blocks, pricesOnly: pricesOnly}
			var spent int64
			found, spent = w.solve(effort*int64(length*length), gap)
			work += spent
			for _, j := range w.links {
				plan.fixed[j] = found && s.master.Copies(j) > 0
			}
		}
	}
	return found, work
}

// release frees the links of some blocks, unless one of the earlier ones has them too.
func (s *Search) release(plan *plan, blocks, earlier []int) {
	for _, k := range blocks {
		for _, j := range s.blocks[k].Links {
			if !s.primal.first[j] {
				plan.fixed[j] = slices.ContainsFunc(s.primal.copiesOf[j], func(c copyOf) bool { return slices.Contains(earlier, c.block) })
			}
		}
	}
}

// startFrom is a point of the form with the given master variables, and each block at its column that is nearest to these.
func (s *Search) startFrom(target []float64) []float64 {
	x := middle(template.Bounds(s.form.Model))
	for k, b := range s.blocks {
		var nearest *column
		shortest := infinity
		for _, c := range b.columns {
			distance := c.Tilted(s.centre.Copies[k]) / max(s.size, 1e-300)
			for l, j := range b.Links {
				if width := s.box[j].Width(); width > 0 {
					distance += 4 * math.Abs(c.Z[l]-target[j]) / width
				}
			}
			if distance < shortest {
				nearest, shortest = c, distance
			}
		}
		for l := 0; nearest != nil && l < len(b.Variables); l++ {
			x[b.Variables[l]] = nearest.point[l]
		}
	}
	for l, j := range s.form.Master {
		x[j] = target[l]
	}
	return x
}

// polish solves the whole model locally from a point, with its integers as they are. Only that moves
// the first stage and all blocks at once.
func (s *Search) polish(x []float64) {
	const maxIterations = 60
	p := &s.primal
	choices := local.Choose(s.form.Model, x)
	request := choices.Request(x, 0)
	request.Tolerance, request.MaxIterations, request.MaxWork = s.options.FeasibilityTolerance/10, maxIterations, 100*int64(s.form.Model.Len())+s.boundingWork()/8
	result := p.whole.Solve(s.ctx, request)
	p.work += result.Work
	if before, _ := expr.NewChecker(s.form.Model).Check(x); before-result.Objective < infinity {
		p.polishGain = max(p.polishGain/2, before-result.Objective)
	}
	if s.offer(result.X, "local solve") && result.Status == local.Converged {
		p.duals = s.multipliersFrom(result)
	}
}

// relaxLocally solves the whole model locally without its integrality. The duals are a first
// guess at the multipliers that costs far less than the rounds of pricing that it saves.
func (s *Search) relaxLocally() {
	const maxIterations = 80
	request := local.Request{Start: s.startFrom(s.point()), MaxIterations: maxIterations, MaxWork: 100 * int64(s.form.Model.Len())}
	for _, v := range s.form.Model.Variables {
		request.Lower, request.Upper = append(request.Lower, v.Lower), append(request.Upper, v.Upper)
	}
	result := s.primal.whole.Solve(s.ctx, request)
	if s.primal.work += result.Work; result.Status == local.Converged {
		s.primal.duals = s.multipliersFrom(result)
	}
}

// multipliersFrom gives each copy the derivative of its block's part of the Lagrangian at a local optimum.
func (s *Search) multipliersFrom(result local.Result) *bundle.Multipliers {
	at := s.master.Blank()
	for i, row := range s.form.Rows {
		at.Rows[i] = result.Duals[row.Constraint]
	}
	s.inParallel(len(s.blocks), func(_, k int) {
		b := s.blocks[k]
		roots, weights := []expr.ID{b.Model.Objectives[0].Body}, []float64{1}
		for i, constraint := range b.Constraints {
			roots, weights = append(roots, b.Model.Constraints[i].Body), append(weights, -result.Duals[constraint])
		}
		var d expr.Derivatives
		if d.Compile(&b.Model.Graph, roots, nil) != nil {
			return
		}
		d.Eval(gather(result.X, b.Variables), make([]float64, len(roots)))
		pattern := d.JacobianPattern()
		entries := make([]float64, len(pattern.Index))
		d.Jacobian(entries)
		for i, weight := range weights {
			for e, l := range pattern.Row(i) {
				if term := weight * entries[int(pattern.Start[i])+e]; int(l) < len(b.Links) && math.Abs(term) < 1e15 {
					at.Copies[k][l] += term
				}
			}
		}
	})
	s.primal.work += int64(s.form.Model.Len())
	s.master.Balance(at)
	return at
}

// tryDuals prices the multipliers of the latest local optimum, at the root and if the columns
// promise more of them than of the centre. It reports whether the node is still open.
func (s *Search) tryDuals() bool {
	at := s.primal.duals
	if s.primal.duals = nil; at == nil || s.depth > 0 || s.valueAt(at) <= s.level || !s.useDuals {
		return true
	}
	if !s.priceAt(at) {
		return false
	}
	s.moveCentre()
	return true
}

// improveWindows solves a few neighbouring blocks at a time again, with all else as in the incumbent.
// The windows grow, and shift, from call to call.
func (s *Search) improveWindows(a *account) bool {
	p := &s.primal
	if p.best == nil || s.nodes == 1 && s.rounds < 6 {
		return false
	}
	length := 1
	if len(p.chains) < len(s.blocks) || slices.Contains(p.wide, true) {
		length = 2 + int(a.calls/2+int64(a.misses)/2)%3
	}
	plan := &plan{x: slices.Clone(p.best), fixed: slices.Repeat([]bool{true}, len(s.box))}
	gap, improved := s.tolerance(s.bound)/8/float64(len(s.blocks)), false
	for from := -int(a.calls) % length; from < len(s.blocks) && s.ctx.Err() == nil; from += length {
		w := &window{Search: s, plan: plan, whole: true}
		for k := max(from, 0); k < min(from+length, len(s.blocks)); k++ {
			w.blocks = append(w.blocks, k)
		}
		for j := range plan.fixed {
			outside := func(c copyOf) bool { return !slices.Contains(w.blocks, c.block) }
			plan.fixed[j] = p.first[j] || slices.ContainsFunc(p.copiesOf[j], outside)
		}
		found, work := w.solve(s.windowEffort()*int64(length), gap)
		p.work, improved = p.work+work, improved || found
	}
	if improved && s.offer(plan.x, a.name) {
		s.polish(plan.x)
	}
	return true
}
