package presolve

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// matrix is the linear part of the constraints, by rows and by columns. A row's terms may be nonlinear nodes.
type matrix struct {
	*state
	uses    []occurrence
	facts   *enclose.Nodes
	rows    []form
	columns [][]cell // by variable, in the order of the rows
	// budget is the number of steps that a search for pairs may still take.
	budget int
}

type cell struct {
	row  int
	coef float64
}

func (s *state) newMatrix() *matrix {
	const stepsPerEntry = 50
	m := s.model
	a := &matrix{state: s, uses: occurrences(m), facts: enclose.New(m), rows: make([]form, len(m.Constraints)), columns: make([][]cell, len(m.Variables))}
	for i, row := range m.Constraints {
		a.rows[i] = formOf(&m.Graph, row.Body)
		for _, t := range a.rows[i].terms {
			if j, ok := a.variable(t); ok {
				a.columns[j] = append(a.columns[j], cell{i, t.Coef})
			}
		}
		a.budget += stepsPerEntry * len(a.rows[i].terms)
	}
	return a
}

func (s *state) variable(t expr.Term) (j int, ok bool) {
	if s.model.Op(t.Node) != expr.OpVar {
		return 0, false
	}
	return s.model.VarIndex(t.Node), true
}

// isLinear reports whether a variable is free to move, and occurs in no nonlinear term.
func (a *matrix) isLinear(j int) bool {
	v := &a.model.Variables[j]
	return !a.uses[j].nonlinear && v.Lower < v.Upper
}

func isBinary(v *expr.Variable) bool { return v.Integer && v.Lower == 0 && v.Upper == 1 }

// span is the range of a form, in a shape from which one term can be taken out again.
type span struct {
	// finite has the sums of the terms' finite ends, and infinite counts the others.
	finite   interval.Interval
	infinite [2]int
	mass     float64
}

func spanOf(facts *enclose.Nodes, f form) span {
	s := span{finite: interval.Point(f.constant), mass: math.Abs(f.constant)}
	for _, t := range f.terms {
		s.add(1, facts.Range(t.Node).Scale(t.Coef))
	}
	return s
}

func (s *span) add(sign float64, term interval.Interval) {
	for side, end := range [...]*float64{&s.finite.Lo, &s.finite.Hi} {
		if v := [...]float64{term.Lo, term.Hi}[side]; math.Abs(v) < farBound {
			*end, s.mass = *end+sign*v, s.mass+math.Abs(v)
		} else {
			s.infinite[side] += int(sign)
		}
	}
}

// without encloses the form without a term that has the given range.
func (s span) without(term interval.Interval) interval.Interval {
	const doubt = 1e-10 // far above the rounding of the sums
	s.add(-1, term)
	rest := interval.Interval{Lo: s.finite.Lo - doubt*s.mass, Hi: s.finite.Hi + doubt*s.mass}
	if s.infinite[0] > 0 {
		rest.Lo = -infinity
	}
	if s.infinite[1] > 0 {
		rest.Hi = infinity
	}
	return rest
}
