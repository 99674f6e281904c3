package local

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// postsolve judges x on the original problem, and completes the duals.
func (w *workspace) postsolve(outcome nlp.Outcome) Result {
	o, m := &w.original, len(w.model.Constraints)
	o.moveTo(w.x)
	result := Result{
		Status: outcome.Status, X: w.x, Duals: w.duals, BoundDuals: w.boundDuals,
		Violation: violation(o.values[:m], w.rowLower, w.rowUpper), Iterations: outcome.Iterations,
	}
	for i := m; i < len(w.rowLower); i++ {
		index, coef := w.gradient(i)
		value := dot(index, coef, w.x)
		result.Violation = max(result.Violation, w.rowLower[i]-value, value-w.rowUpper[i])
	}
	for j, cost := range w.cost {
		result.Objective += cost * w.x[j]
	}
	if w.sense != 0 {
		result.Objective += w.sense * o.values[m]
	}
	if math.IsNaN(result.Objective + result.Violation) {
		result.Objective, result.Violation = math.Inf(1), math.Inf(1)
	}
	switch feasible := result.Violation <= w.tolerance; {
	case result.Status == Converged && !feasible && len(w.reduced.free) == 0:
		result.Status = Infeasible
	case result.Status == Converged && !feasible, result.Status == Infeasible && feasible:
		result.Status = Failed
	}
	w.recoverDuals()
	eval, jacobian, _ := o.functions.Operations()
	w.operations += eval + jacobian + 8*(len(w.x)+len(w.duals))
	result.Work = 1 + outcome.Work + int64(w.operations/operationsPerWork)
	return result
}

// recoverDuals sets the bound duals to ∇f − Σ dual·∇row, and then hands the dual of each bound
// that presolve made to the row it came from, undoing the reductions from last to first.
func (w *workspace) recoverDuals() {
	copy(w.boundDuals, w.cost)
	if w.sense != 0 {
		index, coef := w.original.jacobian.row(len(w.model.Constraints))
		w.addToBoundDuals(w.sense, index, coef)
	}
	for i, dual := range w.duals {
		index, coef := w.gradient(i)
		w.addToBoundDuals(-dual, index, coef)
	}
	for id := len(w.presolve.reductions) - 1; id >= 0; id-- {
		row := int(w.presolve.reductions[id])
		index, coef := w.gradient(row)
		w.duals[row] = w.reductionDual(int32(id), index, coef)
		w.addToBoundDuals(-w.duals[row], index, coef)
	}
}

// reductionDual is the dual of least magnitude that leaves none on the bounds that a reduction set.
func (w *workspace) reductionDual(id int32, index []int32, coef []float64) float64 {
	p, dual := &w.presolve, 0.0
	for k, j := range index {
		z := w.boundDuals[j]
		if z > 0 && p.lowerFrom[j] == id || z < 0 && p.upperFrom[j] == id {
			if ratio := z / coef[k]; finite(ratio) && math.Abs(ratio) > math.Abs(dual) {
				dual = ratio
			}
		}
	}
	return dual
}

func (w *workspace) addToBoundDuals(weight float64, index []int32, coef []float64) {
	if weight == 0 {
		return
	}
	for k, j := range index {
		w.boundDuals[j] += weight * coef[k]
	}
}
