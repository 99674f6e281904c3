// Package program compiles a model into the form that the engine searches:
//
//	presolve ─► expose convexity ─► lift ─► probe ─► plan the relaxation
//
// A Program is read-only, so any number of goroutines can use it.
package program

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/symmetry"
)

var infinity = math.Inf(1)

// The names of the techniques that this package and the search consult.
const (
	Reductions   = "reductions"
	Columns      = "columns"
	Orbital      = "orbital"
	Symmetry     = "symmetry"
	Restarts     = "restarts"
	TreeRestarts = "treerestarts"
	Components   = "components"
)

// Config says how to compile a model.
type Config struct {
	// Reusable lets queries have their own Cost, Box and Rows, at the price of a weaker presolve.
	Reusable bool
	// Light saves the effort that pays only in a long search.
	Light bool
	// MayAbandon lets the compilation of a large model fail with its context's error, so that a limit stops it sooner.
	MayAbandon bool
	// Without names the techniques to leave out.
	Without []string
	// FeasibilityTolerance is the violation of a constraint that a point may have.
	FeasibilityTolerance float64
	// Slack widens both sides of every constraint for the bounds. It must be below the tolerance.
	Slack float64
	// DebugSolution is an optimal point. The first step that loses it gives an error.
	DebugSolution []float64
}

// Uses reports whether a technique is on.
func (c *Config) Uses(name string) bool { return !slices.Contains(c.Without, name) }

// Leaving is the Config with some more techniques left out.
func (c Config) Leaving(names ...string) Config {
	c.Without = slices.Concat(c.Without, names)
	return c
}

// MayRestart reports whether a search may compile a part of its program anew.
func (c *Config) MayRestart() bool { return !c.Reusable && c.Uses(Restarts) && c.Uses(Reductions) }

// Program is a compiled model.
type Program struct {
	Config    Config
	Original  *expr.Model
	Reduction *presolve.Reduction
	// Problem is nil if the model is infeasible, and so is all that follows.
	Problem *lift.Problem
	Plan    *convex.Plan
	Network *domain.Network
	// Bounds holds, by column, every feasible point that presolve has kept.
	Bounds       []interval.Interval
	Implications []domain.Implication
	Local        *local.Solver
	// Nonlinear says, by column, that some term depends on it.
	Nonlinear []bool
	// Nonzeros counts the columns of the lifted problem, and the entries of its rows and terms. Budgets are relative to it.
	Nonzeros int64
	// Symmetries are those that are left to the tree, or nil.
	Symmetries *symmetry.Symmetries
	// Priorities are the user's, by variable, or nil.
	Priorities []float64
	// DebugPoint is the debug solution with all columns, or nil.
	DebugPoint []float64
	// Statistics are those of compiling.
	Statistics effort.Table
	// Restrictions are the restarts that lead from the compiled program to this one.
	Restrictions []Restriction

	parent  *Program // before the last of the Restrictions
	plugins Plugins
	origins []int // by lifted constraint: the presolved model's
}

// Infeasible reports whether compiling has proved that the model has no feasible point.
func (p *Program) Infeasible() bool { return p.Problem == nil }

// Convex reports whether the model without its integrality is proved convex.
func (p *Program) Convex() bool { return p.Infeasible() || p.Plan.Convex }

// IsLarge reports whether the first LP will take long enough for a user to notice, so that other steps had better come first.
func (p *Program) IsLarge() bool {
	const nonzeros = 10_000
	return p.Nonzeros >= nonzeros
}

// Box holds every feasible point of a reusable program that is not infeasible. The caller may change it.
func (p *Program) Box() []interval.Interval {
	return slices.Clone(p.Bounds[:len(p.Original.Variables)])
}

// Variables counts the model's variables and those that its standard form has added.
func (p *Program) Variables() int { return p.Problem.Variables }

// Integer reports whether a column takes only whole values.
func (p *Program) Integer(j int) bool { return p.Problem.Integer[j] }

// Branchable reports whether splitting a variable can improve the relaxation.
func (p *Program) Branchable(j int) bool { return p.Problem.Integer[j] || p.Nonlinear[j] }

// Tolerance is the violation that a point of the presolved model may have.
func (p *Program) Tolerance() float64 { return p.Config.FeasibilityTolerance - p.Config.Slack }

// SubTolerance is that for a problem made from the presolved model. Its points should pass the original.
func (p *Program) SubTolerance() float64 { return p.Tolerance() / 2 }
