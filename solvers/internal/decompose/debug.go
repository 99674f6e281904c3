package decompose

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

// A known solution is itself feasible only within a tolerance, so it counts as lost only beyond this one.
const debugTolerance = 1e-4

// debugger watches a known optimal point.
type debugger struct {
	debugPoint []float64
	debugValue float64
	lost       error
}

func (d *Decomposition) startDebugging() {
	if x := d.options.DebugSolution; x != nil {
		value, _ := expr.NewChecker(d.model).Check(x)
		d.debugPoint, d.debugValue = d.form.Lift(x), d.model.Sense()*value
	}
}

func (d *Decomposition) blame(step string) {
	if d.lost == nil {
		d.lost = fmt.Errorf("%w by %s", presolve.ErrLostSolution, step)
	}
}

func (d *Decomposition) auditBox() {
	for j, v := range d.debugPoint {
		if math.Abs(d.box[j].Clamp(v)-v) > debugTolerance*(1+math.Abs(v)) {
			d.blame("the bounds derived for " + d.form.Model.VariableName(j))
		}
	}
}

func (d *Decomposition) auditBound(bound float64) {
	if d.debugPoint != nil && bound > d.debugValue+debugTolerance*(1+math.Abs(d.debugValue)) {
		d.blame(fmt.Sprintf("the master problem's bound %g", bound))
	}
}

// auditCells checks that each block's cells and cuts still hold the point.
func (d *Decomposition) auditCells(step string) {
	if d.debugPoint == nil {
		return
	}
	for k, b := range d.blocks {
		x, size := gather(d.debugPoint, b.variables), 1.0
		for _, v := range x {
			size = max(size, math.Abs(v))
		}
		if _, miss := b.root.locate(x, debugTolerance*size); miss > 0 {
			d.blame(fmt.Sprintf("%s in block %d", step, k+1))
		}
	}
}
