package local

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// presolve removes the rows that the fixed variables make constant, redundant or mere bounds,
// and fixes the variables that a row forces to their bounds. Besides shrinking the problem,
// this restores the interior that a row such as x + y ≤ M·b loses at b = 0.
type presolve struct {
	lower, upper []float64
	// lowerFrom and upperFrom give, for each bound, the reduction that set it, or none.
	lowerFrom, upperFrom []int32
	reductions           []int32 // the rows that were replaced by bounds, in order

	linear    []linearRow
	nonlinear []int32 // the other rows left
	// functions are the objective, if it counts, and then the nonlinear rows, in the free variables.
	functions  expr.Derivatives
	firstRow   int // the position of the first row among them
	roots      []expr.ID
	fixed      []float64 // NaN for a free variable
	values     []float64
	jacobian   matrix
	linearized matrix // the coefficients of the rows that fixing made linear

	tolerance float64
	fixings   int
}

const none = -1

// linearRow is lower ≤ Σ coef·x[index] ≤ upper, standing for the request's row source.
type linearRow struct {
	source       int32
	index        []int32
	coef         []float64
	lower, upper float64
}

// maxRounds and maxPasses bound the length of the chains of fixings that are followed.
const maxRounds, maxPasses = 4, 30

// run reports whether the problem may be feasible.
func (p *presolve) run(w *workspace) (bool, error) {
	if !p.reset(w) {
		return false, nil
	}
	for round := 1; ; round++ {
		before := p.fixings
		if !p.reduceLinearRows(w) {
			return false, nil
		}
		if err := p.compile(w); err != nil {
			return false, err
		}
		if round == maxRounds || round > 1 && p.fixings == before || !p.linearizeRows(w) {
			return true, nil
		}
	}
}

func (p *presolve) reset(w *workspace) bool {
	p.lower, p.upper = reuse.Copy(p.lower, w.lower), reuse.Copy(p.upper, w.upper)
	p.lowerFrom = reuse.Filled(p.lowerFrom, len(p.lower), none)
	p.upperFrom = reuse.Filled(p.upperFrom, len(p.lower), none)
	p.reductions, p.linear, p.nonlinear = p.reductions[:0], p.linear[:0], p.nonlinear[:0]
	p.linearized.reset()
	p.tolerance = w.tolerance
	for j := range p.lower {
		if !nonempty(p.lower[j], p.upper[j], 0) {
			return false
		}
		p.fixIfNarrow(j, w.start[j])
	}
	for i, lower := range w.rowLower {
		upper, constant := w.rowUpper[i], 0.0
		switch isConstraint := i < len(w.model.Constraints); {
		case !nonempty(lower, upper, w.tolerance):
			return false
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			continue
		case isConstraint && !w.original.functions.Affine(i):
			p.nonlinear = append(p.nonlinear, int32(i))
			continue
		case isConstraint:
			constant = w.original.constants[i]
		}
		index, coef := w.gradient(i)
		p.linear = append(p.linear, linearRow{int32(i), index, coef, lower - constant, upper - constant})
	}
	return true
}

func nonempty(lower, upper, tolerance float64) bool {
	return lower <= upper+tolerance && !math.IsInf(lower, 1) && !math.IsInf(upper, -1)
}

// fixIfNarrow fixes a variable near value if its range has no room for an interior point.
func (p *presolve) fixIfNarrow(j int, value float64) {
	lower, upper := p.lower[j], p.upper[j]
	if finite(lower) && upper-lower <= 1e-12*max(1, math.Abs(lower)) {
		value = max(lower, min(value, upper))
		p.lower[j], p.upper[j] = value, value
		p.fixings++
	}
}

func (p *presolve) compile(w *workspace) error {
	p.roots = p.roots[:0]
	if w.sense != 0 {
		p.roots = append(p.roots, w.model.Objectives[0].Body)
	}
	p.firstRow = len(p.roots)
	for _, i := range p.nonlinear {
		p.roots = append(p.roots, w.model.Constraints[i].Body)
	}
	p.fixed = reuse.Filled(p.fixed, len(p.lower), math.NaN())
	for j, lower := range p.lower {
		if lower == p.upper[j] {
			p.fixed[j] = lower
		}
	}
	if err := p.functions.Compile(&w.model.Graph, p.roots, p.fixed); err != nil {
		return err
	}
	p.values = reuse.Zeroed(p.values, len(p.roots))
	p.jacobian.Pattern = p.functions.JacobianPattern()
	p.jacobian.entries = reuse.Zeroed(p.jacobian.entries, len(p.jacobian.Index))
	_, sweep, _ := p.functions.Operations()
	w.operations += 2*w.model.Len() + 6*sweep
	return nil
}

// linearizeRows moves the rows that have become affine to the linear ones, and reports whether
// there were any. If so, the functions must be compiled again.
func (p *presolve) linearizeRows(w *workspace) bool {
	kept, evaluated := p.nonlinear[:0], false
	for k, i := range p.nonlinear {
		if !p.functions.Affine(p.firstRow + k) {
			kept = append(kept, i)
			continue
		}
		if !evaluated {
			clear(p.fixed) // the origin; compile fills it in again
			p.functions.Eval(p.fixed, p.values)
			p.functions.Jacobian(p.jacobian.entries)
			evaluated = true
		}
		index, coef := p.jacobian.row(p.firstRow + k)
		for e, j := range index {
			p.linearized.add(j, coef[e])
		}
		p.linearized.endRow()
		index, coef = p.linearized.row(len(p.linearized.Start) - 2)
		constant := p.values[p.firstRow+k]
		p.linear = append(p.linear, linearRow{i, index, coef, w.rowLower[i] - constant, w.rowUpper[i] - constant})
	}
	p.nonlinear = kept
	return evaluated
}

// reduceLinearRows reports whether the linear rows may be feasible.
func (p *presolve) reduceLinearRows(w *workspace) bool {
	for range maxPasses {
		kept, before := p.linear[:0], p.fixings
		for _, row := range p.linear {
			w.operations += 4 + len(row.index)
			switch a := p.activity(&row); {
			case !(a.least <= row.upper+p.tolerance && a.most >= row.lower-p.tolerance):
				return false
			case a.free == 0:
			case a.free == 1:
				p.boundVariable(w, &row, a)
			case a.least >= row.upper-p.tolerance*forcingShare:
				p.force(&row, -1)
			case a.most <= row.lower+p.tolerance*forcingShare:
				p.force(&row, 1)
			case a.least < row.lower || a.most > row.upper:
				kept = append(kept, row)
			}
		}
		p.linear = kept
		if p.fixings == before {
			break
		}
	}
	return true
}

// forcingShare is the share of the tolerance below which a row's room counts as none.
const forcingShare = 1e-4

// activity is the range of a linear row over the box.
type activity struct {
	least, most float64
	constant    float64 // the part of the fixed variables
	free, last  int     // the number of other entries, and the position of the last one
}

func (p *presolve) activity(row *linearRow) (a activity) {
	for k, j := range row.index {
		coef, lower, upper := row.coef[k], p.lower[j], p.upper[j]
		if coef == 0 {
			continue
		}
		if lower == upper {
			a.constant += coef * lower
			continue
		}
		if coef < 0 {
			lower, upper = upper, lower
		}
		a.least += coef * lower
		a.most += coef * upper
		a.free, a.last = a.free+1, k
	}
	a.least += a.constant
	a.most += a.constant
	return a
}

// boundVariable replaces a row by bounds on its one free variable.
func (p *presolve) boundVariable(w *workspace, row *linearRow, a activity) {
	j, coef := row.index[a.last], row.coef[a.last]
	lower, upper := (row.lower-a.constant)/coef, (row.upper-a.constant)/coef
	if coef < 0 {
		lower, upper = upper, lower
	}
	id := int32(len(p.reductions))
	p.reductions = append(p.reductions, row.source)
	if lower > p.lower[j] {
		p.lower[j], p.lowerFrom[j] = min(lower, p.upper[j]), id
	}
	if upper < p.upper[j] {
		p.upper[j], p.upperFrom[j] = max(upper, p.lower[j]), id
	}
	p.fixIfNarrow(int(j), w.start[j])
}

// force fixes a row's variables where the row is largest (direction 1) or least (-1).
func (p *presolve) force(row *linearRow, direction float64) {
	id := int32(len(p.reductions))
	p.reductions = append(p.reductions, row.source)
	for k, j := range row.index {
		switch slope := direction * row.coef[k]; {
		case p.lower[j] == p.upper[j]:
		case slope > 0:
			p.lower[j], p.lowerFrom[j] = p.upper[j], id
		case slope < 0:
			p.upper[j], p.upperFrom[j] = p.lower[j], id
		}
	}
	p.fixings++
}
