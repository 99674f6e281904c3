// Package certify proves that a model has an exactly feasible point at or next to a given one.
//
//	discrete choices ─► restricted step ─► Newton ─► Krawczyk ─► intervals ─► exact algebra
//
// The first three steps only search. They move the point to the inside of every inequality that
// has one, and leave the equalities and the other inequalities as equations. The last three are
// the proof: a tiny box holds a solution of a square subsystem of the equations, and every
// condition of the model holds on all of that box, or follows from the subsystem exactly.
package certify

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/centered"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

type span = interval.Interval

// Proof says that some point satisfies every condition of the model in exact arithmetic.
type Proof struct {
	// That point is within Radius of X in each coordinate. With a Radius of 0 it is X.
	X      []float64
	Radius float64
	// Its value is at most Objective or, if the model maximises, at least that.
	Objective float64
}

// Prover makes proofs about one model. It is not safe for concurrent use.
type Prover struct {
	model     *expr.Model
	functions *centered.Functions
	roots     []expr.ID
	checker   *expr.Checker
	local     *local.Solver
	simplex   simplex.Solver
}

// Roots lists the bodies of the constraints, of the assertions and, if there is one, of the first objective.
func Roots(m *expr.Model) (roots []expr.ID) {
	for i := range m.Constraints {
		roots = append(roots, m.Constraints[i].Body)
	}
	for _, a := range m.Assertions {
		roots = append(roots, a.Body)
	}
	if len(m.Objectives) > 0 {
		roots = append(roots, m.Objectives[0].Body)
	}
	return roots
}

// New returns a Prover for m, which must not change afterwards.
func New(m *expr.Model) *Prover {
	roots := Roots(m)
	return &Prover{model: m, functions: centered.New(&m.Graph, roots), roots: roots, checker: expr.NewChecker(m), local: local.New(m)}
}

// At proves that x itself is feasible, or says why it cannot.
func (p *Prover) At(ctx context.Context, x []float64) (Proof, error) {
	a, err := p.newAttempt(ctx, x)
	if err != nil {
		return Proof{}, err
	}
	return a.verify(witness{box: points(a.x)})
}

// Goal says which proofs will do.
type Goal struct {
	// Tolerance is the violation that X may have in floating-point evaluation.
	Tolerance float64
	// The search ends with the first proof whose value, as a minimisation, is at most Value.
	// Failing that, it gives the best.
	Value float64
}

// tactic is one way to look for a proof.
type tactic struct {
	// margin is the relative distance to keep from an inequality.
	margin float64
	// Variables within these relative distances of a bound, or of a multiple of step, are fixed there.
	toBound, toMultiple, step float64
}

var (
	firstTactics = []tactic{{margin: 1e-12, toBound: 1e-7}, {margin: 1e-11}}
	lastTactics  = []tactic{
		{margin: 1e-11, toBound: 1e-5, toMultiple: 1e-5, step: 1.0 / 64},
		{margin: 1e-9, toBound: 1e-9},
		{margin: 1e-14, toBound: 2e-3, toMultiple: 2e-3, step: 1},
	}
)

// Near looks for a proof next to x, which should be feasible within the tolerance, or says why it finds none.
func (p *Prover) Near(ctx context.Context, x []float64, goal Goal) (Proof, error) {
	s := search{Prover: p, goal: goal, best: math.Inf(1)}
	if proof, err := p.At(ctx, x); err == nil && s.note(proof) {
		return proof, nil
	}
	if !s.try(ctx, x, firstTactics) && !s.try(ctx, x, lastTactics) {
		if polished := p.solveRestricted(ctx, x); polished != nil {
			s.try(ctx, polished, firstTactics)
		}
	}
	switch {
	case s.proof.X != nil:
		return s.proof, nil
	case ctx.Err() != nil:
		return Proof{}, errStopped
	}
	return Proof{}, s.failure
}

var errStopped = errors.New("the time ran out, or the run was interrupted, before the proof was complete")

// search keeps the best proof of several attempts, and the first reason of a failure.
type search struct {
	*Prover
	goal    Goal
	proof   Proof
	best    float64
	failure error
}

// try reports whether one of the tactics meets the goal.
func (s *search) try(ctx context.Context, x []float64, tactics []tactic) bool {
	for _, t := range tactics {
		proof, err := s.follow(ctx, x, t)
		if err == nil && s.note(proof) {
			return true
		}
		if err != nil && (s.failure == nil || t.toBound == 0) { // the attempt that assumed least knows best
			s.failure = err
		}
	}
	return false
}

// note keeps a proof if it is the best so far, and reports whether it meets the goal.
func (s *search) note(proof Proof) bool {
	if _, ok := s.checker.Feasible(proof.X, s.goal.Tolerance); !ok {
		s.failure = errors.New("rounding errors make the proved point miss the feasibility tolerance")
		return false
	}
	if value := s.model.Sense() * proof.Objective; value < s.best {
		s.proof, s.best = proof, value
	}
	return s.best <= s.goal.Value
}

// follow alternates between moving and proving. A round that fails has still improved the point.
func (p *Prover) follow(ctx context.Context, x []float64, t tactic) (proof Proof, err error) {
	const rounds = 3
	a, err := p.newAttempt(ctx, x)
	if err != nil {
		return Proof{}, err
	}
	a.snap(t)
	for range rounds {
		if ctx.Err() != nil {
			return Proof{}, errStopped
		}
		before := slices.Clone(a.x)
		a.fixAtSingularities()
		if err := a.stepInside(t.margin); err != nil {
			return Proof{}, err
		}
		if proof, err = a.prove(); err == nil || distance(before, a.x) < t.margin/100 {
			break
		}
	}
	return proof, err
}

func (a *attempt) prove() (Proof, error) {
	system, err := a.solveEquations()
	if err != nil {
		return Proof{}, err
	}
	var proof Proof
	box, err := a.encloseSolution(system)
	if err == nil {
		proof, err = a.verify(witness{box: box, equations: system.rows})
	}
	if err != nil {
		if proof, err := a.verify(a.guessFractions()); err == nil {
			return proof, nil
		}
	}
	return proof, err
}

// solveRestricted is the way inside where linearization at x shows none, as at the tip of a cone:
// an interior-point method keeps away from every inequality that it can. It gives nil if it fails.
func (p *Prover) solveRestricted(ctx context.Context, x []float64) []float64 {
	const delta = 1e-9
	choices := local.Choose(p.model, x)
	request := choices.Request(x, delta)
	request.Tolerance, request.Precise, request.MaxIterations = 4*delta, true, 60
	if result := p.local.Solve(ctx, request); result.Violation <= 1e-7 {
		return slices.Clone(result.X)
	}
	return nil
}

func points(x []float64) []span {
	box := make([]span, len(x))
	for j, v := range x {
		box[j] = interval.Point(v)
	}
	return box
}

// distance is the largest relative difference of two points.
func distance(x, y []float64) (d float64) {
	for j := range x {
		d = max(d, math.Abs(x[j]-y[j])/max(1, math.Abs(x[j])))
	}
	return d
}
