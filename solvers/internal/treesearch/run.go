// Package treesearch runs the engine for a user: from the start point, with threads, checkpoints and a cluster as the options ask.
package treesearch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/printable"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/distribute"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/resume"
	"github.com/sunder-solver/sunder/solvers/internal/threads"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var infinity = math.Inf(1)

// Run solves a model for a user. The monitor must be that of the model, and may hold an incumbent and a bound.
//
// Rounded data can make a model infeasible by less than the tolerance, which its author does not
// mean. So "infeasible" is said only after a second search with half the tolerance given away.
func Run(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (solvers.Result, error) {
	return RunWith(ctx, model, options, monitor, nil)
}

// RunWith is Run with a Visitor, which may thus see two searches.
func RunWith(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor, visitor engine.Visitor) (solvers.Result, error) {
	return search{model, options, monitor, visitor, nil}.run(ctx)
}

// RunAided is Run with an Aide, which sees only the first search.
func RunAided(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor, aide Aide) (solvers.Result, error) {
	return search{model, options, monitor, nil, aide}.run(ctx)
}

// search is one solve for a user.
type search struct {
	model   *expr.Model
	options solvers.Options
	monitor *tree.Monitor
	visitor engine.Visitor
	aide    Aide
}

func (s search) run(ctx context.Context) (solvers.Result, error) {
	model, options, monitor := s.model, s.options, s.monitor
	config := engine.ConfigOf(options)
	config.MayAbandon = true
	OfferStart(ctx, model, options, monitor)
	if monitor.ResumesSlack() {
		config.Slack = options.FeasibilityTolerance / 2
	}
	solver, outcome, err := s.runOnce(ctx, config)
	if x, _ := monitor.Incumbent(); err == nil && outcome.Status == solvers.Infeasible && x == nil && config.Slack == 0 {
		config.Slack = options.FeasibilityTolerance / 2
		monitor.Retract()
		solver, outcome, err = s.runOnce(ctx, config)
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		return monitor.Result(tree.StopOf(ctx)), nil
	}
	if err != nil {
		return solvers.Result{}, err
	}
	monitor.Advance(ctx, outcome.Bound, outcome.Nodes, 0)
	result := monitor.Result(outcome.Stop)
	result.Stats["lp_iterations"], result.Stats["work"] = outcome.Iterations, outcome.Work
	result.Stats["techniques"] = solver.Statistics()
	if result.Status == solvers.Limit {
		result.Stats["open_nodes"] = outcome.Open
	}
	if bound := model.Sense() * outcome.RootBound; bound > -infinity && bound < infinity {
		result.Stats["root_bound"] = bound
	}
	switch {
	case outcome.Status == solvers.Unbounded:
		result.Status, result.Stop, result.Bound = solvers.Unbounded, "", -model.Sense()*infinity
	case result.Status == solvers.Limit && result.Stop != solvers.Cutoff:
		result.Message = AdviseBounds(model, solver.Tools().Unbounded(), outcome.Bound)
	}
	return result, nil
}

func (s search) runOnce(ctx context.Context, config engine.Config) (*engine.Solver, engine.Outcome, error) {
	model, monitor := s.model, s.monitor
	program, err := engine.Compile(ctx, model, config)
	if err != nil {
		return nil, engine.Outcome{}, err
	}
	if variables, integers, constraints := program.Size(); !program.Infeasible() && config.Slack == 0 {
		shape := "nonconvex"
		if program.Convex() {
			shape = "convex"
		}
		monitor.Logf("presolved: %s (%d integer), %s, %s", printable.Count(variables, "variable"), integers, printable.Count(constraints, "constraint"), shape)
	}
	query := engine.NewQuery(s.options)
	query.Monitor, query.Visitor = monitor, s.visitor
	query.BestBound = s.visitor == nil && monitor.Cluster() == nil // they discard by the cutoff
	if x, _ := monitor.Incumbent(); x != nil {
		query.Starts = append(query.Starts, x)
	}
	if start, ok := engine.StartPoint(model); ok {
		query.Starts = append(query.Starts, start)
	}
	solver := resume.Use(ctx, program, &query).NewSolver()
	s.addTasks(&query, config)
	outcome, err := solver.Solve(ctx, query)
	return solver, outcome, err
}

func (s search) addTasks(query *engine.Query, config engine.Config) {
	turns := new(turnTaker)
	if config.Slack == 0 { // the bounds of other methods leave no slack
		turns.aide = s.aide
	}
	query.Tasks = append(query.Tasks, turns.step)
	if s.monitor.Cluster() == nil && config.Uses(program.TreeRestarts) {
		query.Tasks = append(query.Tasks, restartLargeTrees())
	}
	threads.UseAtRoot(query, s.options.Threads)
	if cluster := s.monitor.Cluster(); cluster != nil {
		distribute.Use(query, cluster, turns.inBackground)
	} else {
		threads.Use(query, s.options.Threads, turns.wait)
	}
}

// AdviseBounds tells the user which variables need bounds, if any, after a run that has ended open with the given bound.
func AdviseBounds(model *expr.Model, unbounded []int, bound float64) string {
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
	cause := "the gap may not close while nonconvex terms have unbounded variables"
	if math.IsInf(bound, 0) {
		cause = "no finite bound was proved"
	}
	return cause + "; these variables need bounds: " + strings.Join(names, ", ")
}
