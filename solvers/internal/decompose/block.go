package decompose

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

const (
	// A sub-problem stops early at this much work, until the master problem needs more of it.
	firstEffort = 30_000
	// A point beyond this would spoil the master LP.
	farthestColumn = 1e11
)

// block is a set X_k with its columns and cells. Its points and rows are in its own variables.
type block struct {
	model *expr.Model
	// variables gives the form's index of each variable.
	variables []int
	box       []interval.Interval
	cost      []float64
	uses      []use
	resources []resource
	root      *cell
	columns   []*column

	options solvers.Options
	// pricer solves the model, and projector the model with slack variables.
	pricer, projector *engine.Solver
	local             *local.Solver
	simplex           simplex.Solver
	// effort is the work limit of a sub-problem. Reach limits the search for columns where pricing is unbounded.
	effort int64
	reach  float64

	solves, localSolves int
	work                int64
}

// use is the block's part of a linking row, with the whole row's sides.
type use struct {
	link int
	lp.Row
}

// column is a feasible point of a block, with its resources A_k·x.
type column struct {
	x    []float64
	cost float64
	// usage goes by the block's uses.
	usage []float64
	// state is from the latest basis of the inner LP.
	state lp.State
}

func compile(ctx context.Context, m *expr.Model, options solvers.Options, reusable bool) *engine.Program {
	config := engine.Config{Reusable: reusable, FeasibilityTolerance: options.FeasibilityTolerance}
	program, _ := engine.Compile(ctx, m, config) // no debug solution, so no error
	return program
}

func (b *block) compile(ctx context.Context) {
	b.model = b.model.Clone()
	confine(b.model, b.box)
	b.pricer, b.local = compile(ctx, b.model, b.options, true).NewSolver(), local.New(b.model)
	b.effort, b.reach = firstEffort, 1e3
	b.findResources()
}

// addColumn adds a feasible point, unless it has the resources of a known one.
func (b *block) addColumn(x []float64) {
	c := &column{x: slices.Clone(x[:len(b.variables)]), usage: make([]float64, len(b.uses)), state: lp.AtLower}
	c.cost = floats.Dot(b.cost, c.x)
	size := math.Abs(c.cost)
	for i := range b.uses {
		c.usage[i] = b.uses[i].Activity(c.x)
		size = max(size, math.Abs(c.usage[i]))
	}
	same := func(u, v float64) bool { return math.Abs(u-v) <= 1e-10*(1+math.Abs(u)) }
	known := slices.ContainsFunc(b.columns, func(old *column) bool {
		return same(old.cost, c.cost) && !slices.ContainsFunc(b.resources, func(r resource) bool {
			return !same(r.Activity(old.x), r.Activity(c.x))
		})
	})
	if size < farthestColumn && !known {
		b.columns = append(b.columns, c)
	}
}

// cheapest is the cell's best column for a cost, and its value. Without columns they are nil and +Inf.
func (b *block) cheapest(in *cell, cost []float64) (best *column, least float64) {
	least = infinity
	for _, c := range b.columnsIn(in) {
		if value := floats.Dot(cost, c.x); value < least {
			best, least = c, value
		}
	}
	return best, least
}

// query asks for the least cost in a cell.
func (b *block) query(in *cell, cost []float64, gap float64) engine.Query {
	q := engine.NewQuery(b.options)
	q.Cost, q.DropObjective, q.Rows = cost, true, in.allWalls()
	q.RelativeGap, q.AbsoluteGap, q.WorkLimit, q.Light = 1e-9, gap, b.effort, b.effort == firstEffort
	return q
}

// solve runs a sub-problem, and makes a column of its best point.
func (b *block) solve(ctx context.Context, solver *engine.Solver, q engine.Query) engine.Outcome {
	if ctx.Err() != nil {
		return engine.Outcome{Status: solvers.Limit, Objective: infinity, Bound: -infinity}
	}
	outcome, _ := solver.Solve(ctx, q) // no debug solution, so no error
	b.solves++
	b.work += outcome.Work + 20
	if outcome.X != nil && outcome.Bound > -infinity {
		b.addColumn(outcome.X)
	}
	return outcome
}

// solveSubproblem is (26) and (53). It gives a proven bound on the cost in the cell, and reports
// whether the work limit kept that from being within gap of the best column.
func (b *block) solveSubproblem(ctx context.Context, in *cell, cost []float64, gap float64) (bound float64, cutShort bool) {
	q := b.query(in, cost, gap/4) // with room to spare, for the bounds that are to follow from this one
	if _, least := b.cheapest(in, cost); least < infinity {
		q.Cutoff = least - max(gap/4, 1e-9*math.Abs(least))
		if implied := b.impliedBound(ctx, in, cost); implied >= least-gap {
			return implied, false
		}
	}
	outcome := b.solve(ctx, b.pricer, q)
	in.remember(cost, outcome.Bound)
	if outcome.Bound == -infinity {
		q.Box = b.trustBox()
		b.solve(ctx, b.pricer, q)
	}
	return outcome.Bound, outcome.Stop == solvers.IterationLimit && (outcome.Bound > -infinity || len(b.columns) == 0)
}

// trustBox is a bounded part of the box. It serves to find columns, and never for a bound.
func (b *block) trustBox() []interval.Interval {
	box := slices.Clone(b.box)
	for j, whole := range box {
		near := whole.Clamp(0)
		reach := b.reach * (1 + math.Abs(near))
		if whole.Lo == -infinity {
			box[j].Lo = near - reach
		}
		if whole.Hi == infinity {
			box[j].Hi = near + reach
		}
	}
	return box
}

// solveLocally looks for a column that is better by more than gap, near the cell's best one.
func (b *block) solveLocally(ctx context.Context, in *cell, cost []float64, gap float64) {
	start, least := b.cheapest(in, cost)
	worthwhile := least - max(gap, 1e-6*math.Abs(least))
	if start == nil || b.impliedBound(ctx, in, cost) >= worthwhile {
		return
	}
	request, ok := requestNear(b.model, b.trustBox(), start.x, b.options.FeasibilityTolerance)
	if !ok {
		return
	}
	request.Cost, request.DropObjective, request.MaxIterations = cost, true, 60
	for _, wall := range in.allWalls() {
		request.Rows = append(request.Rows, local.Row(wall))
	}
	result := b.local.Solve(ctx, request)
	b.localSolves++
	b.work += result.Work
	if result.Objective < worthwhile {
		b.offerColumn(result.X)
	}
}

// offerColumn adds a point if it is feasible.
func (b *block) offerColumn(x []float64) {
	if _, feasible := expr.NewChecker(b.model).Feasible(x, b.options.FeasibilityTolerance); feasible {
		b.addColumn(x)
	}
}

// slackSolver solves the block with one more nonnegative variable for each resource, and one beyond.
func (b *block) slackSolver(ctx context.Context) *engine.Solver {
	if b.projector == nil {
		m := b.model.Clone()
		for range len(b.resources) + 1 {
			m.Continuous("", 0, infinity)
		}
		b.projector = compile(ctx, m, b.options, true).NewSolver()
	}
	return b.projector
}

// slackQuery starts a query for the slackSolver, with no cost and all slacks fixed at zero.
func (b *block) slackQuery(in *cell) engine.Query {
	slacks := len(b.resources) + 1
	q := b.query(in, make([]float64, len(b.box)+slacks), 1e-7)
	q.Box = append(slices.Clone(b.box), make([]interval.Interval, slacks)...)
	return q
}

// toForm restates a row of the block in the form's variables.
func (b *block) toForm(row lp.Row) lp.Row {
	row.Index = slices.Clone(row.Index)
	for k, j := range row.Index {
		row.Index[k] = int32(b.variables[j])
	}
	return row
}

// place writes a point of the block into one of the form.
func (b *block) place(x, whole []float64) {
	for k, j := range b.variables {
		whole[j] = x[k]
	}
}
