package engine

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Query is one solve of a Program. Start from NewQuery. Points and indices are the model's own.
type Query struct {
	// Cost, Box and Rows need a reusable program. Each may be nil.
	// Cost·x is added to the objective or, with DropObjective, replaces it.
	Cost          []float64
	DropObjective bool
	Box           []interval.Interval
	Rows          []lp.Row

	RelativeGap, AbsoluteGap float64
	// Cutoff says that points of this value or more are of no interest.
	Cutoff float64
	// The search ends early when the bound reaches BoundTarget, or a point's value ObjectiveTarget.
	BoundTarget, ObjectiveTarget float64
	// NodeLimit and WorkLimit are absent when zero. A unit of work is about a microsecond.
	NodeLimit, WorkLimit int64
	// LocalWorkLimit, unless it is zero, limits each local solve.
	LocalWorkLimit int64

	// Starts are points to try first, as they are and as starts of local solves.
	Starts [][]float64
	// BestBound asks for the best bound that the search can prove. Without it, a search that has closed its gap may give
	// the cutoff as its bound, since it tightens boxes against that and not against the incumbent's own value.
	BestBound bool
	// Light saves the effort that pays only in a long search: multistart, cutting planes, sub-problems.
	Light bool
	Seed  int64

	// Found, if set, gets each better point, valid during the call.
	Found func(x []float64, value float64)
	// Monitor, if set, holds the incumbent and gets the bounds, which must then be those of its model. It can stop the search.
	Monitor *tree.Monitor
	// Visitor, if set, may raise the bounds of nodes.
	Visitor Visitor
	// Tasks run beside the tree. ComponentTasks, if set, makes those for each search of an independent component.
	Tasks          []Task
	ComponentTasks func() []Task
}

// NewQuery asks for the model's own optimum, within the gap tolerances of options.
func NewQuery(options solvers.Options) Query {
	return Query{
		RelativeGap: options.RelativeGap, AbsoluteGap: options.AbsoluteGap, Seed: options.Seed,
		Cutoff: infinity, BoundTarget: infinity, ObjectiveTarget: -infinity,
	}
}

// Outcome is the answer to a Query. Its slices are valid until the Solver's next call.
type Outcome struct {
	// Status is Infeasible also if no point is below the cutoff; Bound is then at least the cutoff.
	// A search that has reached a target or the work limit has the Stop solvers.IterationLimit.
	Status solvers.Status
	Stop   solvers.Stop
	// X is the best point, or nil, and Objective its value, or +Inf. It may be above the cutoff.
	X         []float64
	Objective float64
	// Bound holds for all points of the query, whatever the status.
	Bound, RootBound float64
	// Box, for a reusable program, holds every feasible point of the query whose value is below
	// BoxCutoff. It is nil if there is none.
	Box       []interval.Interval
	BoxCutoff float64

	Nodes, Open, Work, Iterations int64
}
