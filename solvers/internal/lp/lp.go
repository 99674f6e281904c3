// Package lp states linear programs, and turns a solver's approximate answers into proofs.
package lp

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// Huge is the magnitude from which a solver may take a bound for infinite.
const Huge = 1e15

// Row is Lower ≤ Σ Coef·x[Index] ≤ Upper, with distinct indices and finite coefficients.
type Row struct {
	Index        []int32
	Coef         []float64
	Lower, Upper float64
}

// Activity is the value of the row's sum at x.
func (r *Row) Activity(x []float64) float64 {
	var sum float64
	for k, j := range r.Index {
		sum += r.Coef[k] * x[j]
	}
	return sum
}

// Violation is the amount by which x misses the row. It is negative if there is slack.
func (r *Row) Violation(x []float64) float64 {
	activity := r.Activity(x)
	return max(r.Lower-activity, activity-r.Upper)
}

// Problem is to minimise Cost·x over the points of Box that satisfy Rows.
type Problem struct {
	Cost []float64
	Box  []interval.Interval
	Rows []*Row
	// Keys, if given, identify the Rows: a solver takes two rows with one key to be equal, and does not read the second.
	Keys []Key
}

// State is the place of a column, or of a row's activity, in a basis.
type State uint8

// The states. A nonbasic column without bounds is AtLower, and has the value 0.
const (
	Basic State = iota
	AtLower
	AtUpper
)

// Basis is a simplex basis. As a start it is a hint: it may be singular, have too many or
// too few basic entries, or name a bound that is infinite.
type Basis struct{ Columns, Rows []State }

// Limits end a solve early.
type Limits struct {
	// Iterations is absent when zero.
	Iterations int
	// Cutoff ends the solve when the duals prove the optimum to be above it.
	Cutoff float64
	// Near says that the basis is nearly feasible, though its duals may be far off. The solver should not leave it to mend them.
	Near bool
	// Pause, if set, may be called now and then with the work since the last call, which the Solution then leaves out.
	// It must not change the problem or use the solver. The solve stops if it reports false.
	Pause func(work int64) (goOn bool)
}

// Status is a solver's opinion of a problem. It proves nothing.
type Status uint8

// The statuses.
const (
	Failed Status = iota
	Optimal
	Infeasible
	Unbounded // or at least without a dual solution
	CutOff
	Stopped // by the iteration limit or the context
)

// Solution is the last iterate of a solve. Its slices are valid until the solver's next call.
type Solution struct {
	Status Status
	X      []float64
	// Duals are positive on rows at their lower side, and give the reduced costs Cost − AᵀDuals.
	// With the status Infeasible they are a Farkas ray: duals for zero cost with a positive bound.
	Duals      []float64
	Iterations int
	// Work is a deterministic measure of the effort, in units of about a microsecond.
	Work int64
}

// Solver solves a series of similar problems, all with the same number of columns.
// Between calls anything else may change. It is not safe for concurrent use.
type Solver interface {
	// Solve starts from basis, which has the problem's dimensions, and leaves the final basis there.
	Solve(ctx context.Context, p *Problem, basis *Basis, limits Limits) Solution
}

// Tableau is a Solver that can show the rows of its last optimal tableau.
type Tableau interface {
	// Multipliers fills weights, one for each row, so that the weighted sum of the rows has
	// coefficient 1 on the given basic column and 0 on the other basic columns.
	Multipliers(column int, weights []float64) bool
}

// SlackBasis has every row basic, and every column at its lower bound.
func SlackBasis(p *Problem) Basis {
	return Basis{Columns: slices.Repeat([]State{AtLower}, len(p.Box)), Rows: make([]State, len(p.Rows))}
}
