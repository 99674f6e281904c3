// Package rrhs registers the method "rrhs": spatial branch-and-bound with restriction of the
// right-hand side, whose points are feasible without any tolerance.
//
// It is Algorithm 1 of P. Kirst and C. Füllner, "On the use of restriction of the right-hand side in
// spatial branch-and-bound algorithms to ensure termination", Computational Optimization and
// Applications 90 (2025), 691–720, extended to equalities and discrete conditions.
package rrhs

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var (
	kappaParam = solvers.Param{Name: "rrhs.kappa", Default: "2", Max: 1e15, Whole: true,
		Help: "Every kappa-th selection is restricted; 0 means none."}
	deltaParam = solvers.Param{Name: "rrhs.delta", Default: "1", Max: 1e15,
		Help: "The first restriction: the slack that every inequality is to have."}
	gammaParam = solvers.Param{Name: "rrhs.gamma", Default: "0.95", Min: 1e-6, Max: 0.999999,
		Help: "The factor by which the restriction shrinks, at a feasible point or when no box can meet it."}
	pointsParam = solvers.Param{Name: "rrhs.points", Default: "locres", Choices: []string{"mid", "loc", "locres"},
		Help: "A box's candidate. mid: its midpoint. loc: failing that, a local solution. " +
			"locres: the same, but of the restricted problem after a restricted selection."}
	boundsParam = solvers.Param{Name: "rrhs.bounds", Default: "lp", Choices: []string{"centered", "lp"},
		Help: "The lower bounds. centered: centered forms. lp: the relaxation and tightening of bnb."}
	repairParam = solvers.Param{Name: "rrhs.repair", Default: "1", Max: 1, Whole: true,
		Help: "Whether a local solution that misses an inequality by less than feastol is moved to the inside. " +
			"With 0 it is dropped, as in the paper."}
	iterationsParam = solvers.Param{Name: "rrhs.iterations", Default: "0", Max: 1e15, Whole: true,
		Help: "The most iterations; 0 means no limit."}
)

func init() {
	solvers.Register(solvers.Method{
		Name: "rrhs", Summary: "restriction of the right-hand side, for points that are exactly feasible", Solver: method{},
		Params: []solvers.Param{kappaParam, deltaParam, gammaParam, pointsParam, boundsParam, repairParam, iterationsParam},
	})
}

var infinity = math.Inf(1)

type method struct{}

// ProvesPoints makes the method a checkpoint.Prover.
func (method) ProvesPoints() {}

func (method) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	session, stored := options.Services.For(model).Checkpoint.WithoutPoint()
	options.Services = options.Services.WithCheckpoint(model, session)
	monitor, ctx, cancel := tree.Start(ctx, model, options)
	defer cancel()
	s, err := newSearch(ctx, model, options, monitor)
	if err == nil {
		if stored != nil {
			s.try(stored, true, "checkpoint")
		}
		err = s.branchAndBound()
	}
	if err != nil {
		return solvers.Result{}, err
	}
	return s.result()
}

// branchAndBound is Algorithm 1.
func (s *search) branchAndBound() error {
	for s.goesOn() { // Steps 7 and 8
		restricted := s.kappa > 0 && s.iteration%s.kappa == 0
		chosen := s.list.choose(restricted, s.delta) // Step 1
		if chosen == nil {
			s.delta *= s.gamma
			continue
		}
		found := false
		for _, part := range s.divide(chosen) { // Step 2
			if err := s.bound(part); err != nil { // Step 3
				return err
			}
			found = s.tryCandidates(part, restricted) || found // Steps 4 and 5
			s.list.add(part)
		}
		if found {
			s.delta *= s.gamma
		}
		s.list.fathom(s.monitor.Cutoff()) // Step 6
	}
	return nil
}
