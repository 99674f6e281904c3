// Package bounder takes the engine's steps one node at a time, for a method that keeps its own tree.
package bounder

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/propagate"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

var infinity = math.Inf(1)

// Bounder takes the steps of one node of a reusable Program, for a method that keeps its own tree.
// Its calls go
//
//	Load, Restrict ─► Aim ─► Propagate ─► Relax ─► Point, Minorant, Advise, OptimizeBounds
//
// and, but for OptimizeBounds, allocate nothing once warm. Boxes and points have all lifted
// columns, of which the model's variables are the first.
type Bounder struct {
	solver     *engine.Solver
	tools      *plugin.Tools
	rootBox    []interval.Interval
	cost       []float64
	postsolver *presolve.Postsolver
	checker    *expr.Checker
	slope      []float64
	offset     float64
	cutoff     float64
	below      lp.Row // the objective is below the cutoff
	blame      []blame
	point      []float64
	lower      []float64
	upper      []float64
}

// New returns a Bounder for p, which must not be infeasible.
func New(p *engine.Program) *Bounder {
	n, variables, solver := len(p.Bounds), p.Problem.Variables, p.NewSolver()
	return &Bounder{
		solver: solver, tools: solver.Tools(), postsolver: p.Reduction.NewPostsolver(), checker: expr.NewChecker(p.Original),
		blame: make([]blame, n), point: make([]float64, n),
		lower: make([]float64, variables), upper: make([]float64, variables),
	}
}

// Solve is a whole search. It ends the Bounder's work on the loaded box.
func (b *Bounder) Solve(ctx context.Context, q engine.Query) engine.Outcome {
	outcome, _ := b.solver.Solve(ctx, q) // no debug solution, so no error
	return outcome
}

// Work is all the effort so far, in units of about a microsecond.
func (b *Bounder) Work() int64 { return b.tools.Meter.Total() }

// Load starts on a box that Box has given or, for nil, on the program's own.
func (b *Bounder) Load(root []interval.Interval) {
	s := b.tools
	if root == nil {
		root = s.Bounds
	}
	b.rootBox = append(b.rootBox[:0], root...)
	s.Domain.Reset(root)
	s.Domain.Extra = s.Domain.Extra[:0]
}

// Box is the present box, for reading.
func (b *Bounder) Box() []interval.Interval { return b.tools.Domain.Box }

// Restrict confines a column to an interval, and reports whether any of it is left.
func (b *Bounder) Restrict(j int, to interval.Interval) bool {
	return b.tools.Domain.Restrict(int32(j), to)
}

// Confine restricts the first columns to box.
func (b *Bounder) Confine(box []interval.Interval) bool {
	for j, to := range box {
		if !b.Restrict(j, to) {
			return false
		}
	}
	return true
}

// Aim makes the objective the model's minus slope·x, for a slope on the first variables, and
// says that points at or above cutoff are of no interest.
func (b *Bounder) Aim(slope []float64, cutoff float64) {
	s := b.tools
	b.slope, b.cutoff, b.offset = slope, cutoff, s.Problem.Offset
	b.cost = append(b.cost[:0], s.Problem.Cost...)
	for j, g := range slope {
		b.cost[j] -= g
		// On an unbounded column the last bit of a cost is among the noise that lp.Prover trusts.
		if box := s.Domain.Box[j]; box.IsBounded() {
			rounding := interval.Point(s.Problem.Cost[j]).Shift(-g).Shift(-b.cost[j])
			b.offset = interval.AddDown(b.offset, rounding.Mul(box).Lo)
		}
	}
	b.below = lp.Row{Index: b.below.Index[:0], Coef: b.below.Coef[:0], Lower: -infinity, Upper: interval.SubUp(cutoff, b.offset)}
	for j, c := range b.cost {
		if c != 0 {
			b.below.Index, b.below.Coef = append(b.below.Index, int32(j)), append(b.below.Coef, c)
		}
	}
	if s.Domain.Extra = s.Domain.Extra[:0]; cutoff < infinity {
		s.Domain.Extra = append(s.Domain.Extra, &b.below)
	}
}

// Propagate reports whether the box may still hold a point of interest.
func (b *Bounder) Propagate() bool { return b.tools.Domain.Propagate() }

// IntervalBound is the least value of the objective over the box.
func (b *Bounder) IntervalBound() float64 {
	least := b.offset
	for k, j := range b.below.Index {
		least = interval.AddDown(least, b.tools.Domain.Box[j].Scale(b.below.Coef[k]).Lo)
	}
	return least
}

// Relax solves the LP over the box. It adds tangents until the bound has reached enough, or
// they stop gaining precision. The bound holds whatever the outcome.
func (b *Bounder) Relax(ctx context.Context, enough, precision float64) (float64, relax.Outcome) {
	const maxRounds = 30
	r := b.tools.LP
	r.Start(b.cost, b.offset, nil)
	r.Recycle()
	r.Seed()
	bound := -infinity
	for round, stalls := 0, 0; ; round++ {
		outcome := r.Solve(ctx, b.cutoff, 1000+10*len(r.LP.Rows))
		if stalls++; r.Bound > bound+precision {
			stalls = 0
		}
		bound = max(bound, r.Bound)
		if outcome != relax.Solved || bound >= enough || stalls > 0 || round == maxRounds || r.Separate(0) == 0 {
			return max(bound, b.IntervalBound()), outcome
		}
	}
}

// Point is the solution of the LP, if Relax has solved it.
func (b *Bounder) Point() []float64 { return b.tools.LP.X }

// Minorant gives an affine function of the first variables, constant + slope·x, that the model's
// own objective is not below at any point of interest in the box. Bound is what Relax has given.
// The slope is that of Aim, corrected by the reduced costs.
func (b *Bounder) Minorant(bound float64, slope []float64) (constant float64) {
	copy(slope, b.slope)
	proof, ok := b.tools.LP.Certificate()
	if !ok || proof.Bound < b.IntervalBound() {
		return bound
	}
	constant = proof.Bound
	for j, g := range b.slope {
		d, box := proof.Reduced[j], proof.Box[j]
		if d == 0 || box.IsPoint() || !box.IsBounded() {
			continue
		}
		end := box.Lo
		if d < 0 {
			end = box.Hi
		}
		slope[j] = g + d
		rounding := interval.Point(g).Shift(d).Shift(-slope[j])
		constant = interval.AddDown(constant, rounding.Mul(box).Sub(interval.Point(d).Scale(end)).Lo)
	}
	return constant
}

// SaveProof overwrites a certificate with that of the LP's bound. Without one it proves nothing.
func (b *Bounder) SaveProof(to *relax.Certificate) {
	proof, ok := b.tools.LP.Certificate()
	if !ok {
		proof = relax.Certificate{Bound: -infinity}
	}
	*to = relax.Certificate{Bound: proof.Bound, Reduced: append(to.Reduced[:0], proof.Reduced...), Box: append(to.Box[:0], proof.Box...)}
}

// TightenByDuals applies a proof for this objective and a box that holds the present one.
func (b *Bounder) TightenByDuals(proof relax.Certificate) bool {
	return proof.Bound < b.cutoff && proof.Tighten(b.tools.Domain, b.cutoff) && b.Propagate()
}

// OptimizeBounds tightens the box over the LP that Relax has solved.
func (b *Bounder) OptimizeBounds(ctx context.Context) bool {
	var cutoff *lp.Row
	if b.cutoff < infinity {
		cutoff = &lp.Row{Index: slices.Clone(b.below.Index), Coef: slices.Clone(b.below.Coef), Lower: -infinity, Upper: b.below.Upper}
	}
	return propagate.OptimizeBounds(ctx, b.tools, cutoff, propagate.NodeOBBTWork)
}
