// Package heuristics looks for good feasible points during a search. Each heuristic has a share
// of the search's work, which grows with its success.
package heuristics

import (
	"context"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

// The costlier heuristics wait until the search has done this much work.
const warmUp = 30_000

// Host is the search that the heuristics serve. Points are those of the presolved model.
type Host interface {
	// Offer reports whether x has become the incumbent.
	Offer(x []float64, source string) bool
	// Incumbent is nil if there is none.
	Incumbent() []float64
	Cutoff() float64
	// Work is all the effort of the search so far.
	Work() int64
}

// Workshop is what the heuristics work with. They leave Domain and Relaxation as they find them.
type Workshop struct {
	Host       Host
	Model      *expr.Model
	Problem    *lift.Problem
	Domain     *tighten.Domain
	Relaxation *relax.Relaxation
	Local      *local.Solver
	Tolerance  float64
}

// Task is what a search adds to the model.
type Task struct {
	Cost          []float64
	DropObjective bool
	Rows          []*lp.Row
	Seed          int64
}

// Primal runs the heuristics for one search at a time.
type Primal struct {
	Workshop
	// Work is the effort spent outside Domain and Relaxation.
	Work int64

	ctx      context.Context
	integers []int32
	hasJumps bool
	// whole is the search's box before any cutoff, in which local solves move.
	whole   []interval.Interval
	scratch *tighten.Domain
	request local.Request
	random  *rand.Rand
	source  rand.PCG
	// tried counts the local solves for each assignment of the integers, by its hash.
	tried      map[uint64]int
	optimum    []float64
	hasOptimum bool
	point      []float64
	saved      relax.Snapshot

	localSolves int
	freeShare   float64 // of the integers, in a neighbourhood

	polishing, rounding, diving, multistart, neighbourhoods budget
}

// budget is a heuristic's account.
type budget struct {
	spent, calls int64
	// misses counts the calls without a better point. Each success cuts it to a quarter.
	misses float64
}

// New returns the heuristics for a workshop.
func New(w Workshop) *Primal {
	n := w.Problem.Variables
	p := &Primal{
		Workshop: w, scratch: w.Domain.NewDomain(), tried: map[uint64]int{},
		optimum: make([]float64, len(w.Problem.Box)), point: make([]float64, n),
	}
	p.random = rand.New(&p.source)
	p.request.Lower, p.request.Upper = make([]float64, n), make([]float64, n)
	for j := range int32(n) {
		if w.Problem.Integer[j] {
			p.integers = append(p.integers, j)
		}
	}
	for k := range w.Problem.Terms {
		p.hasJumps = p.hasJumps || enclose.Jumps(w.Problem.Terms[k].Op)
	}
	return p
}

// Start begins a search over the Domain's present box.
func (p *Primal) Start(ctx context.Context, task Task) {
	p.ctx, p.whole, p.hasOptimum = ctx, append(p.whole[:0], p.Domain.Box...), false
	p.polishing, p.rounding, p.diving, p.multistart, p.neighbourhoods = budget{}, budget{}, budget{}, budget{}, budget{}
	p.source.Seed(uint64(task.Seed), 1)
	clear(p.tried)
	p.freeShare, p.localSolves = 0.3, 0
	p.scratch.Extra = task.Rows
	r := &p.request
	r.DropObjective, r.Tolerance, r.Rows, r.Cost = task.DropObjective, p.Tolerance/10, r.Rows[:0], nil
	if task.Cost != nil {
		r.Cost = make([]float64, p.Problem.Variables)
		copy(r.Cost, task.Cost)
	}
	for _, row := range task.Rows {
		r.Rows = append(r.Rows, local.Row(*row))
	}
}

// spend runs a heuristic if its account allows. Its share of the search's work starts at the
// given one, falls as calls fail, and is larger while there is no incumbent.
func (p *Primal) spend(b *budget, share float64, heuristic func()) {
	share *= 0.15 + 4/(b.misses+3)
	if p.Host.Incumbent() == nil {
		share *= 3
	}
	if float64(b.spent) <= min(share, 0.4)*float64(p.Host.Work()) && p.ctx.Err() == nil {
		p.charge(b, heuristic)
	}
}

func (p *Primal) charge(b *budget, heuristic func()) {
	work, cutoff := p.Host.Work(), p.Host.Cutoff()
	heuristic()
	b.spent += p.Host.Work() - work
	b.calls++
	b.misses++
	if p.Host.Cutoff() < cutoff-1e-6*max(1, -p.Host.Cutoff(), p.Host.Cutoff()) {
		b.misses /= 4
	}
}

// FromStart tries a point that the user has given.
func (p *Primal) FromStart(x []float64) {
	p.Host.Offer(x, "start")
	p.roundAndSolve(x, "start")
}

// FromRelaxation starts from the root's LP solution.
func (p *Primal) FromRelaxation(x []float64) {
	p.charge(&p.rounding, func() { p.roundAndSolve(x, "rounding") })
}

// DiveFromRoot dives while the LP is still small and fast, before the cuts.
func (p *Primal) DiveFromRoot(x []float64) {
	p.charge(&p.diving, func() { p.dive(x) })
}

// AtIntegralPoint follows an LP solution whose integers are whole, but which does not close its
// node. Stuck says that the search has no violated term to branch on.
func (p *Primal) AtIntegralPoint(x []float64, stuck bool) {
	if stuck {
		p.moveInside(x)
	}
	polish := func() { p.roundAndSolve(x, "local solve") }
	if p.tried[p.assignment(x)] == 0 && (stuck || len(p.integers) > 0) {
		p.spend(&p.polishing, 1, polish)
	} else {
		p.spend(&p.polishing, 0.1, polish)
	}
	if len(p.integers) == 0 && !p.Relaxation.Convex() && p.Host.Work() > warmUp {
		p.spend(&p.multistart, 0.03, p.solveFromRandomPoint)
	}
}

// AtFractionalPoint follows an LP solution with fractional integers.
func (p *Primal) AtFractionalPoint(x []float64) {
	p.spend(&p.rounding, 0.02, func() { p.roundAndSolve(x, "rounding") })
	p.spend(&p.diving, 0.08, func() { p.dive(x) })
	if p.Host.Incumbent() == nil && p.Host.Work() > warmUp {
		p.spend(&p.multistart, 0.02, p.solveFromRandomPoint)
	}
}
