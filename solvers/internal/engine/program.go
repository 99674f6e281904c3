// Package engine is spatial branch-and-bound as a re-entrant function.
//
//	model ─► Compile ─► Program ─► NewSolver ─► Solve(Query) ─► Outcome
//
// A Program is read-only, so any number of goroutines can solve it, each with its own Solver and
// each time with another objective, box, cutoff or target. All values are those of the model as a
// minimisation: for a model that maximises, they are negated.
//
// This package is the search alone. It calls its techniques through the interfaces of package plugin,
// and whatever else runs beside the tree is a [Task].
package engine

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

var infinity = math.Inf(1)

// Config says how to compile a model.
type Config = program.Config

// ConfigOf is how a user's options have a model compiled.
func ConfigOf(options solvers.Options) Config {
	return Config{FeasibilityTolerance: options.FeasibilityTolerance, DebugSolution: options.DebugSolution, Without: techniques.SwitchedOff(options)}
}

// Program is a compiled model.
type Program struct{ *program.Program }

// Compile presolves and lifts a model, and plans its relaxation. It fails only if it loses the debug solution.
func Compile(ctx context.Context, model *expr.Model, config Config) (*Program, error) {
	p, err := program.Compile(ctx, model, config, techniques.ForCompiling(&config))
	return &Program{p}, err
}

// Leaving is the same Program for a search without some techniques.
func (p *Program) Leaving(names ...string) *Program {
	lesser := *p.Program
	lesser.Config = lesser.Config.Leaving(names...)
	return &Program{&lesser}
}
