package slp

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// elasticRow is a nonlinear constraint, whose tangent the LP may violate at a price.
type elasticRow struct {
	lp.Row
	constraint int
	// elastics is the number of columns that take up the violation. They come last in the row.
	elastics int
	// penalty is the price of a violation, relative to the size of the objective's gradient over that of the row's.
	penalty float64
}

// operationsPerWork is the number of arithmetic steps on sparse data in about a microsecond.
const operationsPerWork = 200

// buildLP gives the LP a row for each constraint. The functions must have been evaluated at X.
func (s *Solver) buildLP() {
	p, columns := &s.lp, int32(len(s.X))
	p.Rows, p.Keys = make([]*lp.Row, len(s.model.Constraints)), make([]lp.Key, len(s.model.Constraints))
	for i, c := range s.model.Constraints {
		index, coef := s.gradient(i)
		if s.functions.Affine(i) {
			row := &lp.Row{Index: index, Coef: slices.Clone(coef)}
			constant := s.values[i] - row.Activity(s.X)
			row.Lower, row.Upper = c.Lower-constant, c.Upper-constant
			p.Rows[i], p.Keys[i] = row, lp.NewKey()
			continue
		}
		e := &elasticRow{Row: lp.Row{Index: slices.Clone(index), Coef: slices.Clone(coef)}, constraint: i}
		for _, side := range []struct{ bound, coef float64 }{{c.Lower, 1}, {c.Upper, -1}} {
			if !math.IsInf(side.bound, 0) {
				e.Index, e.Coef, e.elastics, columns = append(e.Index, columns), append(e.Coef, side.coef), e.elastics+1, columns+1
			}
		}
		p.Rows[i], s.elastic = &e.Row, append(s.elastic, e)
	}
	for k := range s.curved {
		v := &s.curved[k]
		v.up, columns = columns, columns+2
		p.Rows = append(p.Rows, &lp.Row{Index: []int32{int32(v.index), v.up, v.up + 1}, Coef: []float64{1, -1, 1}})
		p.Keys = append(p.Keys, lp.NewKey())
	}
	p.Cost, p.Box = make([]float64, columns), slices.Repeat([]interval.Interval{{Hi: infinity}}, int(columns))
	s.basis = lp.SlackBasis(p)
}

// gradient is that of constraint i or, for the index after the last constraint, of the objective.
func (s *Solver) gradient(i int) (index []int32, coef []float64) {
	return s.pattern.Row(i), s.jacobian[s.pattern.Start[i]:s.pattern.Start[i+1]]
}

// evaluate sets the values and derivatives at X, and reports whether the model is defined there.
func (s *Solver) evaluate() bool {
	const steepest = 1e7 // a root at zero has an infinite slope
	s.functions.Eval(s.X, s.values)
	s.functions.Jacobian(s.jacobian)
	eval, sweep, _ := s.functions.Operations()
	s.meter.Add(int64(eval+sweep+2*len(s.jacobian))/operationsPerWork + 1)
	for k, slope := range s.jacobian {
		if math.IsInf(slope, 0) {
			s.jacobian[k] = math.Copysign(steepest, slope)
		}
	}
	undefined := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	if slices.ContainsFunc(s.values, undefined) || slices.ContainsFunc(s.jacobian, undefined) {
		return false
	}
	s.Objective, s.Violation = s.values[len(s.values)-1], 0
	for i, c := range s.model.Constraints {
		s.Violation = max(s.Violation, c.Lower-s.values[i], s.values[i]-c.Upper)
	}
	return true
}

// linearise gives the LP the tangents at X, and the prices of their violations.
func (s *Solver) linearise() {
	const negligible, flattest = 1e-11, 1e-2
	index, coef := s.gradient(len(s.model.Constraints))
	costSize := 0.0
	for k, j := range index {
		s.lp.Cost[j], costSize = coef[k], max(costSize, math.Abs(coef[k]))
	}
	if costSize == 0 {
		costSize = 1
	}
	for _, v := range s.curved {
		s.lp.Cost[v.up], s.lp.Cost[v.up+1] = stepPrice*costSize, stepPrice*costSize
	}
	for _, e := range s.elastic {
		index, coef = s.gradient(e.constraint)
		constant, size := s.values[e.constraint], flattest
		for k, j := range index {
			if e.Coef[k] = coef[k]; math.Abs(coef[k]) < negligible {
				e.Coef[k] = 0
			}
			constant, size = constant-e.Coef[k]*s.X[j], max(size, math.Abs(coef[k]))
		}
		c := &s.model.Constraints[e.constraint]
		e.Lower, e.Upper = c.Lower-constant, c.Upper-constant
		s.lp.Keys[e.constraint] = e.Hash()
		for _, j := range e.Index[len(index):] {
			s.lp.Cost[j] = e.penalty * costSize / size
		}
	}
}

// raisePenalties makes each violation dearer that the LP's solution has accepted, and gives the sum of those violations.
func (s *Solver) raisePenalties(solution []float64) (accepted float64) {
	const largest = 1e7
	for _, e := range s.elastic {
		for _, j := range e.Index[len(e.Index)-e.elastics:] {
			if solution[j] > s.tolerance/10 {
				e.penalty, accepted = min(penaltyGrowth*e.penalty, largest), accepted+solution[j]
			}
		}
	}
	return accepted
}
