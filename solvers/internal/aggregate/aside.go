package aggregate

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// With one nonlinear constraint a sub-problem is the model itself, and with hundreds about as hard.
const minConstraints, maxConstraints = 2, 100

// Suits counts the nonlinear constraints of a presolved model, with its objective, and says whether aggregating them may pay.
func Suits(m *expr.Model) (constraints int, ok bool) {
	if !isAffine(m, m.Objectives[0].Body) {
		constraints++
	}
	for i := 0; i < len(m.Constraints) && constraints <= maxConstraints; i++ {
		if !isAffine(m, m.Constraints[i].Body) {
			constraints++
		}
	}
	return constraints, minConstraints <= constraints && constraints <= maxConstraints
}

// RunAside searches for weights beside a tree, with which it shares a monitor, and aims above that
// one's bound. It solves a root of its own. Between all steps it calls pause with its work so far,
// which gives the most that a step may take. It fails only if it loses the debug solution.
func RunAside(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor, pause func(work int64) (step int64)) error {
	options.NodeLimit = 0
	program, err := engine.Compile(ctx, model, engine.ConfigOf(options))
	if err != nil {
		return err
	}
	q := engine.NewQuery(options)
	if x, _ := monitor.Incumbent(); x != nil {
		q.Starts = [][]float64{x}
	}
	q.Monitor, q.Visitor = monitor, func(ctx context.Context, root engine.Visit) {
		if !root.Relaxed {
			return
		}
		settings := Defaults()
		settings.Work = pause(root.Work())
		root.CatchUp()
		search := NewSearch(ctx, root, settings, options)
		search.renew = func() int64 {
			step := pause(root.Work() + search.Work())
			root.CatchUp()
			return step
		}
		root.Halt(search.Run())
		pause(root.Work() + search.Work())
	}
	_, err = program.NewSolver().Solve(ctx, q)
	return err
}
