// Package engine is spatial branch-and-bound as a re-entrant function.
//
//	model ─► Compile ─► Program ─► NewSolver ─► Solve(Query) ─► Outcome
//
// A Program is read-only, so any number of goroutines can solve it, each with its own Solver and
// each time with another objective, box, cutoff or target. All values are those of the model as a
// minimisation: for a model that maximises, they are negated.
package engine

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

var infinity = math.Inf(1)

// Config says how to compile a model.
type Config struct {
	// Reusable lets queries have their own Cost, Box and Rows, at the price of a weaker presolve.
	Reusable bool
	// Light saves the effort that pays only in a long search.
	Light bool
	// Without are the techniques to leave out.
	Without Techniques
	// FeasibilityTolerance is the violation of a constraint that a point may have.
	FeasibilityTolerance float64
	// Slack widens both sides of every constraint for the bounds. It must be below the tolerance.
	Slack float64
	// DebugSolution is an optimal point. The first step that loses it gives an error.
	DebugSolution []float64
}

func (c Config) probingWork() int64 {
	if c.Light {
		return 10_000
	}
	return 200_000
}

// Program is a compiled model.
type Program struct {
	config    Config
	original  *expr.Model
	reduction *presolve.Reduction
	problem   *lift.Problem // nil if the model is infeasible
	plan      *convex.Plan
	network   *tighten.Network
	// box holds every feasible point that presolve has kept.
	box          []interval.Interval
	implications []lp.Implication
	multiples    relax.Multiples
	local        *local.Solver
	nonlinear    []bool // by column: some term depends on it
	lineage
	priorities []float64
	debugPoint []float64
}

// Compile presolves and lifts a model, and plans its relaxation. It fails only if it loses the debug solution.
func Compile(ctx context.Context, model *expr.Model, config Config) (*Program, error) {
	reduction, err := presolve.Run(ctx, model, presolve.Options{
		KeepVariables: config.Reusable || !config.uses(Reductions), KeepSymmetry: config.Light || !config.uses(Symmetry),
		Slack: config.Slack, DebugSolution: config.DebugSolution,
	})
	if err != nil {
		return nil, err
	}
	p, err := prepare(ctx, model, config, reduction)
	if err == nil && config.mayRestart() && !p.Infeasible() && p.removableShare(p.box) > minRemovableShare/10 {
		return p.narrow(ctx, p.restricted(p.box), reduction.DebugSolution)
	}
	return p, err
}

func prepare(ctx context.Context, original *expr.Model, config Config, reduction *presolve.Reduction) (*Program, error) {
	p := &Program{config: config, original: original, reduction: reduction}
	if reduction.Model == nil {
		return p, nil
	}
	problem := lift.Build(convex.Expose(ctx, reduction.Model))
	domain := tighten.NewNetwork(problem).NewDomain()
	feasible := domain.PropagateAll()
	if feasible && config.uses(Probing) {
		p.implications, feasible = domain.Probe(ctx, config.probingWork())
	}
	if feasible && config.uses(Disjunctions) {
		domain.TightenDisjunctions(ctx, config.probingWork()/2)
	}
	if feasible {
		p.problem, p.plan = problem, convex.NewPlan(problem, domain.Box, p.implications)
		p.box = slices.Concat(domain.Box, problem.Box[len(domain.Box):])
		p.priorities = p.findPriorities()
		p.network, p.local = tighten.NewNetwork(problem), local.New(reduction.Model)
		if p.nonlinear = problem.Nonlinear(); config.uses(RLT) {
			p.multiples = relax.FindMultiples(problem, p.plan)
		}
	}
	return p, p.startDebugging()
}

// Infeasible reports whether compiling has proved that the model has no feasible point.
func (p *Program) Infeasible() bool { return p.problem == nil }

// Convex reports whether the model without its integrality is proved convex.
func (p *Program) Convex() bool { return p.Infeasible() || p.plan.Convex }

// Box holds every feasible point of a reusable program that is not infeasible. The caller may change it.
func (p *Program) Box() []interval.Interval { return slices.Clone(p.box[:len(p.original.Variables)]) }

// Size counts the variables, the integers among them and the constraints that presolve has left.
func (p *Program) Size() (variables, integers, constraints int) {
	if p.Infeasible() {
		return 0, 0, 0
	}
	m := p.reduction.Model
	for j := range m.Variables {
		if m.Variables[j].Integer {
			integers++
		}
	}
	return len(m.Variables), integers, len(m.Constraints)
}

// Unbounded lists the model's variables that nonconvex terms depend on, and that have no finite
// bounds after presolve. Such terms may have no estimator.
func (p *Program) Unbounded() []int {
	if p.Infeasible() {
		return nil
	}
	feeds := make([]bool, len(p.box))
	for _, side := range p.plan.Sides {
		t := &p.problem.Terms[side.Term]
		if curvature, _ := t.Shape(p.box); curvature&convex.Curvature(side.Side) == 0 {
			feeds[t.Result] = true
		}
	}
	var unbounded []int
	for j := int32(len(feeds)) - 1; j >= 0; j-- {
		if !feeds[j] {
			continue
		}
		for _, operand := range p.problem.Operands(j) {
			feeds[operand] = feeds[operand] || !p.box[operand].IsBounded()
		}
		if original, ok := p.reduction.Original(int(j)); ok {
			unbounded = append(unbounded, original)
		}
	}
	slices.Reverse(unbounded)
	return unbounded
}
