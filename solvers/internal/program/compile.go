package program

import (
	"context"
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/debugsol"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/symmetry"
)

// Draft is a lifted problem before its relaxation is planned. A Presolver may tighten the box of the
// Domain, and the rows of the Domain's problem.
type Draft struct {
	Domain       *domain.Domain
	Implications []domain.Implication
}

// Presolver improves a Draft with about the given work, and reports whether it may still have a feasible point.
type Presolver func(ctx context.Context, draft *Draft, work int64) bool

// NamedPresolver is a Presolver with its name and its work.
type NamedPresolver struct {
	Name string
	Run  Presolver
	Work int64
}

// Plugins are the techniques that take part in compiling.
type Plugins struct {
	Presolvers []NamedPresolver
	Handlers   []convex.NamedHandler
}

// A light compilation gives presolvers this part of their work.
const lightDivisor = 20

// Compile presolves and lifts a model, and plans its relaxation. It fails only if it loses the debug solution.
func Compile(ctx context.Context, model *expr.Model, config Config, plugins Plugins) (*Program, error) {
	p := &Program{Config: config, Original: model, plugins: plugins}
	if err := p.abandoned(ctx); err != nil {
		return nil, err
	}
	reduction, err := presolve.Run(ctx, model, presolve.Options{
		KeepVariables: config.Reusable || !config.Uses(Reductions), KeepSymmetry: config.Light || !config.Uses(Symmetry),
		SymmetryInTree: config.Uses(Orbital), Columns: !config.Light && config.Uses(Columns),
		Slack: config.Slack, DebugSolution: config.DebugSolution,
	})
	if err != nil {
		return nil, err
	}
	p.Reduction = reduction
	err = p.prepare(ctx)
	if p.Config.MayAbandon = false; err != nil || !config.MayRestart() || p.Infeasible() || p.RemovableShare(p.Bounds) <= MinRemovableShare/10 {
		return p, err
	}
	narrowed, err := p.narrow(ctx, p.Restricted(p.Bounds), reduction.DebugSolution)
	if err == nil {
		narrowed.Statistics = p.Statistics.Plus(narrowed.Statistics)
	}
	return narrowed, err
}

// prepare makes all else from the Reduction.
func (p *Program) prepare(ctx context.Context) error {
	if p.Reduction.Model == nil {
		return nil
	}
	if err := p.abandoned(ctx); err != nil {
		return err
	}
	exposed, origins := convex.Expose(ctx, p.Reduction.Model)
	problem, meter := lift.Build(exposed), effort.NewMeter()
	draft := Draft{Domain: domain.NewNetwork(problem).NewDomain(meter)}
	feasible := p.presolve(ctx, &draft)
	if err := p.abandoned(ctx); err != nil {
		return err
	}
	if p.Statistics = meter.Table(); feasible {
		box := draft.Domain.Box
		p.Problem, p.origins, p.Implications = problem, origins, draft.Implications
		p.Plan = convex.NewPlan(problem, box, p.Implications, p.plugins.Handlers)
		p.Bounds = slices.Concat(box, problem.Box[len(box):])
		p.Network, p.Local, p.Nonlinear = domain.NewNetwork(problem), local.New(p.Reduction.Model), problem.Nonlinear()
		p.Priorities, p.Nonzeros = p.findPriorities(), problem.Nonzeros()
		if p.Reduction.Symmetric {
			p.Symmetries = symmetry.Find(p.Reduction.Model)
		}
	}
	return p.startDebugging()
}

// abandoned comes before each stage of compiling.
func (p *Program) abandoned(ctx context.Context) error {
	const largeModel, bytesPerNode = 20_000, 250
	if p.Config.MayAbandon && p.Original.Len() >= largeModel {
		memory.Announce(ctx, bytesPerNode*int64(p.Original.Len()))
		return ctx.Err()
	}
	return nil
}

func (p *Program) presolve(ctx context.Context, draft *Draft) (feasible bool) {
	d := draft.Domain
	d.Meter.Enter(d.Meter.Row("propagation"))
	feasible = d.PropagateAll()
	for _, presolver := range p.plugins.Presolvers {
		if !feasible {
			break
		}
		row, mark, work := d.Meter.Row(presolver.Name), d.Mark(), presolver.Work+d.Problem().Nonzeros()
		if d.Meter.Enter(row); p.Config.Light {
			work /= lightDivisor
		}
		feasible = presolver.Run(ctx, draft, work)
		row.Bounds += int64(d.Mark() - mark)
	}
	return feasible
}

// findPriorities reads the suffix "priority".
func (p *Program) findPriorities() []float64 {
	given := p.Original.Suffix("priority", expr.OnVariables)
	if len(given) == 0 {
		return nil
	}
	priorities := make([]float64, p.Problem.Variables)
	for j := range priorities {
		if original, ok := p.Reduction.Original(j); ok {
			priorities[j] = given[original]
		}
	}
	return priorities
}

func (p *Program) startDebugging() error {
	if p.Reduction.DebugSolution == nil {
		return nil
	}
	if !p.Infeasible() {
		if p.DebugPoint = p.Lift(p.Reduction.DebugSolution); !debugsol.Loses(p.Bounds, p.DebugPoint, p.Problem.Variables) {
			return nil
		}
	}
	return fmt.Errorf("%w in probing", presolve.ErrLostSolution)
}
