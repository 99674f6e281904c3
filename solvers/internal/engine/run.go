package engine

import (
	"context"
	"fmt"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Run solves a model for a user. The monitor must be that of the model, and may hold an incumbent and a bound.
//
// Rounded data can make a model infeasible by less than the tolerance, which its author does not
// mean. So "infeasible" is said only after a second search with half the tolerance given away.
func Run(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (solvers.Result, error) {
	return RunWith(ctx, model, options, monitor, nil)
}

// RunWith is Run with a Visitor, which may thus see two searches.
func RunWith(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor, visitor Visitor) (solvers.Result, error) {
	query := NewQuery(options)
	query.Visitor = visitor
	return run(ctx, model, options, monitor, query)
}

// RunAided is Run with an Aide, which sees only the first search.
func RunAided(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor, aide Aide) (solvers.Result, error) {
	query := NewQuery(options)
	query.Aide = aide
	return run(ctx, model, options, monitor, query)
}

// ConfigOf is how a user's options have a model compiled.
func ConfigOf(options solvers.Options) Config {
	return Config{FeasibilityTolerance: options.FeasibilityTolerance, DebugSolution: options.DebugSolution, Without: switchedOff(options)}
}

func run(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor, query Query) (solvers.Result, error) {
	config := ConfigOf(options)
	OfferStart(ctx, model, options, monitor)
	if monitor.ResumesSlack() {
		config.Slack = options.FeasibilityTolerance / 2
	}
	program, outcome, err := runOnce(ctx, model, config, options, monitor, query)
	if x, _ := monitor.Incumbent(); err == nil && outcome.Status == solvers.Infeasible && x == nil && config.Slack == 0 {
		config.Slack = options.FeasibilityTolerance / 2
		monitor.Retract()
		program, outcome, err = runOnce(ctx, model, config, options, monitor, query)
	}
	if err != nil {
		return solvers.Result{}, err
	}
	monitor.Advance(ctx, outcome.Bound, outcome.Nodes, 0)
	result := monitor.Result(outcome.Stop)
	result.Stats["lp_iterations"], result.Stats["work"] = outcome.Iterations, outcome.Work
	if result.Status == solvers.Limit {
		result.Stats["open_nodes"] = outcome.Open
	}
	if bound := model.Sense() * outcome.RootBound; bound > -infinity && bound < infinity {
		result.Stats["root_bound"] = bound
	}
	switch {
	case outcome.Status == solvers.Unbounded:
		result.Status, result.Stop, result.Bound = solvers.Unbounded, "", -model.Sense()*infinity
	case outcome.Bound == -infinity:
		result.Message = AdviseBounds(model, program.Unbounded())
	}
	return result, nil
}

func runOnce(ctx context.Context, model *expr.Model, config Config, options solvers.Options, monitor *tree.Monitor, query Query) (*Program, Outcome, error) {
	program, err := Compile(ctx, model, config)
	if err != nil {
		return nil, Outcome{}, err
	}
	if variables, integers, constraints := program.Size(); !program.Infeasible() && config.Slack == 0 {
		shape := "nonconvex"
		if program.Convex() {
			shape = "convex"
		}
		monitor.Logf("presolved: %d variables (%d integer), %d constraints, %s", variables, integers, constraints, shape)
	}
	if query.Monitor, query.Threads = monitor, options.Threads; config.Slack > 0 {
		query.Aide = nil // the bounds of other methods leave no slack
	}
	if x, _ := monitor.Incumbent(); x != nil {
		query.Starts = append(query.Starts, x)
	}
	if start, ok := StartPoint(model); ok {
		query.Starts = append(query.Starts, start)
	}
	query.session, query.cluster = monitor.Checkpoint(), monitor.Cluster()
	program, query.resumed = program.storedForest(ctx, monitor)
	outcome, err := program.NewSolver().Solve(ctx, query)
	return program, outcome, err
}

// AdviseBounds tells the user which variables need bounds, if any.
func AdviseBounds(model *expr.Model, unbounded []int) string {
	const maxNames = 8
	if len(unbounded) == 0 {
		return ""
	}
	var names []string
	for _, j := range unbounded[:min(len(unbounded), maxNames)] {
		names = append(names, model.VariableName(j))
	}
	if more := len(unbounded) - maxNames; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return "no finite bound was proved; these variables need bounds: " + strings.Join(names, ", ")
}
