package decompose

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

const roundingWork = 200_000

// primal turns the master problems' solutions into feasible points.
type primal struct {
	local *local.Solver
	// rounder finds the nearest integer point of the linear rows.
	rounder *engine.Solver
	work    int64
	// adopted is the value of the last incumbent that has become columns.
	adopted float64
}

func (d *Decomposition) tryStart() {
	d.primal.local, d.primal.adopted = local.New(d.model), infinity
	if start, given := engine.StartPoint(d.model); given {
		d.offer(start, "start")
		d.localSolve(start, "start")
	}
}

// recoverPoint is the end of Algorithm 6: it projects each block's resources on the block, and solves locally from there.
func (d *Decomposition) recoverPoint(s *innerSolution) {
	const costWeight = 0.01 // a point is of no use unless it keeps the linking rows
	y := slices.Clone(s.x)
	d.inParallel(func(k int, b *block) {
		if len(s.support[k]) > 1 {
			if projection, _ := b.project(d.ctx, s.cells[k], gather(s.x, b.variables), costWeight); projection != nil {
				b.place(projection, y)
			}
		}
	})
	d.solveFrom(y, "projection")
	if !slices.Equal(y, s.x) && !d.monitor.Closed() {
		d.solveFrom(s.x, "inner solution")
	}
}

// solveFrom looks for a feasible point near a point of the form, whose integers need not be whole.
func (d *Decomposition) solveFrom(y []float64, source string) {
	if d.localSolve(d.form.Point(y), source) || !hasIntegers(d.model) {
		return
	}
	if rounded := d.roundOnLinearRows(y); rounded != nil {
		d.localSolve(d.form.Point(rounded), source)
	}
}

// localSolve rounds and fixes the discrete choices of a point of the model, and optimises the rest.
// It reports whether it ends at a feasible point.
func (d *Decomposition) localSolve(start []float64, source string) bool {
	request, ok := requestNear(d.model, nil, start, d.options.FeasibilityTolerance)
	if !ok {
		return false
	}
	feasible := d.offer(request.Start, source)
	result := d.primal.local.Solve(d.ctx, request)
	d.primal.work += result.Work
	return result.Violation <= 2*d.options.FeasibilityTolerance && d.offer(result.X, source) || feasible
}

// offer passes a point of the model to the monitor, and makes columns of a new incumbent. It reports whether the point is feasible.
func (d *Decomposition) offer(x []float64, source string) bool {
	if d.monitor.Offer(x, source) {
		d.adoptIncumbent()
		return true
	}
	_, feasible := expr.NewChecker(d.model).Feasible(x, d.options.FeasibilityTolerance)
	return feasible
}

// adoptIncumbent makes columns of the monitor's point, once.
func (d *Decomposition) adoptIncumbent() {
	x, value := d.monitor.Incumbent()
	if value >= d.primal.adopted {
		return
	}
	d.primal.adopted = value
	lifted := d.form.Lift(x)
	for _, b := range d.blocks {
		b.offerColumn(gather(lifted, b.variables))
	}
}

// requestNear is a local solve from a point, within a box that may be nil, which keeps the point's
// discrete choices. It fails if they contradict each other.
func requestNear(m *expr.Model, box []interval.Interval, x []float64, tolerance float64) (local.Request, bool) {
	choices := local.Choose(m, x)
	choices.Confine(box)
	r := choices.Request(choices.Nearest(x), 0)
	r.Tolerance = tolerance / 10
	return r, !choices.Contradictory()
}

// linearModel is the form without its nonlinear constraints.
func (d *Decomposition) linearModel() *expr.Model {
	m := new(expr.Model)
	for j, v := range d.form.Model.Variables {
		m.AddVariable(expr.Variable{Lower: d.box[j].Lo, Upper: d.box[j].Hi, Integer: v.Integer})
	}
	for _, row := range d.linear {
		row.AddTo(m)
	}
	cost := atLeast(d.form.Cost, 0)
	m.Minimize(m.Add(m.Const(d.form.Offset), cost.Node(m, m.Var)))
	return m
}

// roundOnLinearRows finds a point of the linear rows and the root's cuts whose integers are near those of y, or nil.
func (d *Decomposition) roundOnLinearRows(y []float64) []float64 {
	if d.primal.rounder == nil {
		d.primal.rounder = compile(d.ctx, d.linearModel(), d.options, true).NewSolver()
	}
	q := engine.NewQuery(d.options)
	q.Cost, q.DropObjective, q.Rows = make([]float64, len(y)), true, d.outerRows(d.everything().cells)
	q.RelativeGap, q.WorkLimit, q.Light = 0.05, roundingWork, true
	for j, v := range d.form.Model.Variables {
		if box := d.box[j]; v.Integer && box.IsBounded() && !box.IsPoint() {
			q.Cost[j] = (box.Mid() - y[j]) / box.Width() // for a binary, the slope of the distance
		}
	}
	outcome, _ := d.primal.rounder.Solve(d.ctx, q) // no debug solution, so no error
	d.primal.work += outcome.Work
	if outcome.X == nil {
		return nil
	}
	rounded := slices.Clone(y)
	for j, v := range d.form.Model.Variables {
		if v.Integer {
			rounded[j] = outcome.X[j]
		}
	}
	return rounded
}
