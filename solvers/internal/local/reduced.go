package local

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// reduced is the problem that presolve leaves: in the free variables, with the nonlinear rows
// first and the linear ones after them.
type reduced struct {
	nlp.Problem
	w      *workspace
	free   []int32 // the original index of each variable
	column []int32 // the inverse of free, or none
	rows   []int32 // the original index of each row

	jacobian matrix // with its entries in the linear rows
	x        []float64
	weights  []float64
	// scale has the user's factors for the variables, or is nil.
	scale []float64

	// best is the best feasible point evaluated so far, if any.
	best          []float64
	bestObjective float64

	trial struct{ rows, gradient, jacobian []float64 }
}

func (p *reduced) build(w *workspace) error {
	pre := &w.presolve
	p.w, p.Functions = w, p
	p.Tolerance, p.MaxIterations, p.MaxWork, p.Precise = w.tolerance, w.maxIterations, w.maxWork, w.precise
	p.x = reuse.Copy(p.x, w.x)
	p.weights = reuse.Zeroed(p.weights, len(pre.roots))
	p.best, p.bestObjective = p.best[:0], math.Inf(1)
	p.free, p.Lower, p.Upper = p.free[:0], p.Lower[:0], p.Upper[:0]
	p.column = reuse.Filled(p.column, len(p.x), none)
	for j, lower := range pre.lower {
		if upper := pre.upper[j]; lower < upper {
			p.column[j] = int32(len(p.free))
			p.free, p.Lower, p.Upper = append(p.free, int32(j)), append(p.Lower, lower), append(p.Upper, upper)
		}
	}
	p.buildRows()
	p.loadScales(w.model)
	hessian, err := pre.functions.HessianPattern()
	if err == nil {
		p.buildHessianPattern(hessian)
	}
	return err
}

func (p *reduced) buildRows() {
	pre := &p.w.presolve
	p.rows, p.RowLower, p.RowUpper = p.rows[:0], p.RowLower[:0], p.RowUpper[:0]
	p.jacobian.reset()
	for k, i := range pre.nonlinear {
		for _, j := range pre.jacobian.Row(pre.firstRow + k) {
			p.jacobian.add(p.column[j], 0)
		}
		p.endRow(i, p.w.rowLower[i], p.w.rowUpper[i])
	}
	for _, row := range pre.linear {
		constant := 0.0
		for k, j := range row.index {
			if p.column[j] == none {
				constant += row.coef[k] * p.x[j]
			} else if row.coef[k] != 0 {
				p.jacobian.add(p.column[j], row.coef[k])
			}
		}
		p.endRow(row.source, row.lower-constant, row.upper-constant)
	}
	p.JacobianPattern = p.jacobian.Pattern
}

func (p *reduced) endRow(source int32, lower, upper float64) {
	if upper-lower <= p.Tolerance*forcingShare {
		lower = (lower + upper) / 2
		upper = lower
	}
	p.jacobian.endRow()
	p.rows, p.RowLower, p.RowUpper = append(p.rows, source), append(p.RowLower, lower), append(p.RowUpper, upper)
}

// buildHessianPattern renumbers a pattern. The order of its entries stays.
func (p *reduced) buildHessianPattern(original expr.Pattern) {
	start, index := reuse.Zeroed(p.HessianPattern.Start, 1), p.HessianPattern.Index[:0]
	for _, i := range p.free {
		if int(i)+1 < len(original.Start) {
			for _, j := range original.Row(int(i)) {
				index = append(index, p.column[j])
			}
		}
		start = append(start, int32(len(index)))
	}
	p.HessianPattern = expr.Pattern{Start: start, Index: index}
}

// expand copies a point of the reduced problem into one of the original.
func (p *reduced) expand(x, original []float64) {
	for k, j := range p.free {
		original[j] = x[k]
	}
}

// Work implements nlp.Functions.
func (p *reduced) Work() int64 { return int64(p.w.operations / operationsPerWork) }

// Values implements nlp.Functions.
func (p *reduced) Values(x, rows []float64) (float64, bool) {
	w, pre := p.w, &p.w.presolve
	p.expand(x, p.x)
	pre.functions.Eval(p.x, pre.values)
	for i := copy(rows, pre.values[pre.firstRow:]); i < len(rows); i++ {
		index, coef := p.jacobian.row(i)
		rows[i] = dot(index, coef, x)
	}
	objective := 0.0
	for k, j := range p.free {
		objective += w.cost[j] * x[k]
	}
	if w.sense != 0 {
		objective += w.sense * pre.values[0]
	}
	operations, _, _ := pre.functions.Operations()
	w.operations += operations + len(x) + len(p.jacobian.Index)/2
	if !finite(objective) || !allFinite(rows) {
		return objective, false
	}
	if objective < p.bestObjective && violation(rows, p.RowLower, p.RowUpper) <= 0.9*p.Tolerance {
		p.best, p.bestObjective = reuse.Copy(p.best, x), objective
	}
	return objective, true
}

// Gradients implements nlp.Functions.
func (p *reduced) Gradients(objective, jacobian []float64) bool {
	w, pre := p.w, &p.w.presolve
	pre.functions.Jacobian(pre.jacobian.entries)
	for k, j := range p.free {
		objective[k] = w.cost[j]
	}
	if w.sense != 0 {
		index, coef := pre.jacobian.row(0)
		for k, j := range index {
			objective[p.column[j]] += w.sense * coef[k]
		}
	}
	nonlinear := copy(jacobian, pre.jacobian.entries[pre.jacobian.Start[pre.firstRow]:])
	copy(jacobian[nonlinear:], p.jacobian.entries[nonlinear:])
	_, operations, _ := pre.functions.Operations()
	w.operations += operations + len(objective)
	return allFinite(objective) && allFinite(jacobian[:nonlinear])
}

// Hessian implements nlp.Functions.
func (p *reduced) Hessian(objective float64, rows, entries []float64) bool {
	w, pre := p.w, &p.w.presolve
	if w.sense != 0 {
		p.weights[0] = w.sense * objective
	}
	copy(p.weights[pre.firstRow:], rows)
	pre.functions.Hessian(p.weights, entries)
	_, _, operations := pre.functions.Operations()
	w.operations += operations
	return allFinite(entries)
}
