package branchprice

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

const (
	// maxGroups is how many cost variables the blocks share in the master problem.
	maxGroups = 16
	// bendersShare is the part of the work that Benders's method starts with.
	bendersShare = 0.25
)

// benders is a Benders decomposition for a binary first stage, with Lagrangian cuts and global
// solves of the recourse (Li, Tomasgard and Barton 2011; Li and Grossmann 2019). Its master problem is
//
//	minimise Cost·x + Σ θ_g  subject to the master's rows, θ_g ≥ constant + λ·x for each cut of a group g
//	of blocks, and a bound on the whole objective for each design that has been solved.
//
// It works beside the tree, from what the root knows. The cells of the root give a cut for any λ in closed form.
type benders struct {
	root      *node
	model     expr.Model
	costs     []expr.ID
	objective expr.ID
	// solved has the nodes of the designs that are still open, by their hash.
	solved map[uint64]*node
	bound  float64

	work, iterations int64
	misses           float64
	done             bool
}

// newBenders is nil unless all master variables are binary.
func (s *Search) newBenders(root *node) *benders {
	d := &benders{root: root, solved: map[uint64]*node{}, bound: root.bound}
	var terms []expr.Term
	for j, side := range root.box {
		if !s.integer(j) || side.Lo < 0 || side.Hi > 1 || root.bound == -infinity {
			return nil
		}
		terms = append(terms, expr.Term{Coef: s.form.Cost[j], Node: d.model.Integer("", side.Lo, side.Hi)})
	}
	for _, row := range s.master.Rows {
		d.model.Constrain("", row.Lower, sumOf(&d.model, row), row.Upper)
	}
	for range min(len(s.blocks), maxGroups) {
		d.costs = append(d.costs, d.model.Continuous("", -infinity, infinity))
		terms = append(terms, expr.Term{Coef: 1, Node: d.costs[len(d.costs)-1]})
	}
	d.objective = d.model.Linear(s.form.Offset, terms...)
	d.model.Minimize(d.objective)
	d.addCuts(s, func(k int, _ box) []float64 { return root.inherited.centre.Copies[k] })
	return d
}

// takeTurn runs iterations for as long as their account allows. Its share grows while its bound is ahead of the tree's. It may be nil.
func (d *benders) takeTurn(s *Search) {
	for d != nil && !d.done && s.open.len() > 0 && s.advance(infinity) && float64(d.work) <= bendersShare*2/(2+d.misses)*float64(s.Work()) {
		before, cutoff := s.Work(), s.monitor.Cutoff()
		d.iterate(s)
		d.work, d.iterations, d.misses = d.work+s.Work()-before, d.iterations+1, d.misses+1
		if d.bound > s.open.bound() || s.monitor.Cutoff() < cutoff-s.tolerance(cutoff) {
			d.misses = -1
		}
	}
}

// iterate solves the master problem, and then the recourse at its design.
func (d *benders) iterate(s *Search) {
	program, _ := engine.Compile(s.ctx, &d.model, engine.Config{Light: true, FeasibilityTolerance: s.options.FeasibilityTolerance})
	q := engine.NewQuery(s.options)
	q.RelativeGap, q.AbsoluteGap, q.Cutoff = 0, s.gap(d.bound)/20, s.monitor.Cutoff()
	q.Light, q.WorkLimit = true, 20_000+s.Work()/20
	outcome, _ := program.NewSolver().Solve(s.ctx, q) // no debug solution, so no error
	s.work += outcome.Work + 10*int64(d.model.Len())
	d.bound = max(d.bound, min(outcome.Bound, q.Cutoff))
	if s.audit(s.reduction.DebugSolution != nil, s.reduction.DebugSolution == nil || d.bound <= s.debugValue(), "a Benders cut"); s.lost == nil {
		s.proven = max(s.proven, d.bound)
	}
	if d.done = outcome.X == nil || outcome.Objective >= q.Cutoff; d.done {
		return
	}
	design := slices.Clone(outcome.X[:len(d.root.box)])
	d.addCuts(s, func(k int, in box) []float64 {
		return tightAt(&d.root.inherited.blocks[k], in, gather(design, s.blocks[k].Links), d.root.inherited.centre.Copies[k])
	})
	d.exclude(design, d.solveDesign(s, design))
}

// solveDesign bounds the node of one design, more exactly each time that the master returns to it.
func (d *benders) solveDesign(s *Search, design []float64) (bound float64) {
	hash := s.hashOf(design)
	n := d.solved[hash]
	if n == nil || !slices.Equal(middle(n.box), design) {
		n = &node{box: make(box, len(design)), bound: d.root.bound, depth: 1, from: origin{variable: none}, inherited: d.root.inherited}
		for j, value := range design {
			n.box[j] = interval.Point(value)
		}
	}
	s.aside = true
	defer func() { s.aside = false }()
	open := s.begin(n)
	if s.fineness = math.Pow(4, float64(1-n.depth)); open && n.depth <= 2 {
		s.complete(design, s.startFrom(design), int64(n.depth-1)*s.windowEffort(), "Benders")
	}
	if !open || !s.raiseBound() {
		delete(d.solved, hash)
		return infinity
	}
	d.solved[hash] = &node{n.box, s.bound, n.depth + 1, n.from, s.saveState()}
	d.done = n.depth > 8
	return s.bound
}

// exclude adds the integer cut of Laporte and Louveaux (1993), which holds a design to its bound and
// is slack at all others. For an infinite bound it cuts the design off.
func (d *benders) exclude(design []float64, bound float64) {
	var ones float64
	terms := make([]expr.Term, len(design))
	for j, value := range design {
		terms[j], ones = expr.Term{Coef: 1 - 2*value, Node: d.model.Var(j)}, ones+value
	}
	distance := d.model.Linear(ones, terms...)
	if bound == infinity {
		d.model.Constrain("", 1, distance, infinity)
	} else if drop := interval.SubUp(bound, d.root.bound); drop > 0 {
		margin := 64 * epsilon * float64(len(design)) * (math.Abs(bound) + drop)
		d.model.Constrain("", bound-margin, d.model.Add(d.objective, d.model.Scale(drop, distance)), infinity)
	}
}

// addCuts adds a cut for each group, with the multipliers that choose gives for a block over the box of its links.
func (d *benders) addCuts(s *Search, choose func(k int, in box) []float64) {
	for g, cost := range d.costs {
		var constant float64
		slopes := make(box, len(d.root.box))
		for k := g; k < len(s.blocks); k += len(d.costs) {
			known, links := &d.root.inherited.blocks[k], s.blocks[k].Links
			in := gather(d.root.box, links)
			multiplier := choose(k, in)
			constant = interval.AddDown(constant, known.bound(multiplier, in))
			for l, j := range links {
				slopes[j] = slopes[j].Shift(multiplier[l])
			}
			s.work += int64(len(known.cells)*len(links)) / 20
		}
		terms := []expr.Term{{Coef: 1, Node: cost}}
		for j, slope := range slopes { // x is not negative, so the least slope is safe
			terms = append(terms, expr.Term{Coef: -slope.Lo, Node: d.model.Var(j)})
		}
		if math.Abs(constant) < 1e15 {
			d.model.Constrain("", constant, d.model.Linear(0, terms...), infinity)
		}
	}
}

// tightAt tilts a multiplier toward a design, by the least amount at which its cut there is
// nearly the least bound of a cell that holds the design.
func tightAt(known *knowledge, in box, design, centre []float64) []float64 {
	at := make(box, len(design))
	for l, value := range design {
		at[l] = interval.Point(value)
	}
	lack := known.bound(centre, at) - known.bound(centre, in)
	tilted := slices.Clone(centre)
	for amount := lack / 16; lack > 0 && lack < infinity && amount <= lack; amount *= 2 {
		for l, value := range design {
			tilted[l] = centre[l] + amount*(2*value-1)
		}
		if known.bound(tilted, at)-known.bound(tilted, in) < lack/10 {
			break
		}
	}
	return tilted
}
