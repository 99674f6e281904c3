// Package lift states a model in extended form: linear rows over its variables and one more
// column for each nonlinear node, and terms w = f(x) or w = f(x, y) that tie those columns down.
// Propagation, relaxation and branching all work on this form.
package lift

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// None stands for no column, row or term.
const None = -1

// Problem is to minimise Cost·x + Offset. The model's variables are its first columns,
// and every other column is defined by earlier ones.
type Problem struct {
	Variables int
	Box       []interval.Interval
	Integer   []bool
	Columns   []Column
	// Rows define the sums that are operands, and from FirstConstraint on are the model's constraints.
	Rows            []lp.Row
	FirstConstraint int
	Terms           []Term
	Cost            []float64
	Offset          float64
}

// Column says what defines a column: a row, a term, or neither for variables and constants.
// A defining row is an equation whose last entry is the column, with coefficient -1.
type Column struct{ Row, Term int32 }

// Term is Result = f(Args). It has one of the two rules.
type Term struct {
	// Op is OpVar for a whole expression in one operand, which has a rule of its own.
	Op     expr.Op
	Param  float64
	Unary  operator.Unary
	Binary operator.Binary
	Result int32
	Args   [2]int32
}

// Operands are the one or two columns that the term depends on.
func (t *Term) Operands() []int32 {
	if t.Unary != nil {
		return t.Args[:1]
	}
	return t.Args[:]
}

// Value is the term's function at the point x.
func (t *Term) Value(x []float64) float64 {
	if t.Unary != nil {
		return t.Unary.Value(x[t.Args[0]], t.Param)
	}
	return t.Binary.Value(x[t.Args[0]], x[t.Args[1]])
}

// Range encloses the term's function over box.
func (t *Term) Range(box []interval.Interval) interval.Interval {
	if t.Unary != nil {
		return t.Unary.Range(box[t.Args[0]], t.Param)
	}
	return t.Binary.Range(box[t.Args[0]], box[t.Args[1]])
}

// Defined reports whether the term's function is defined on all of box.
func (t *Term) Defined(box []interval.Interval) bool {
	if t.Unary != nil {
		return t.Unary.Defined(box[t.Args[0]], t.Param)
	}
	return t.Binary.Defined(box[t.Args[0]], box[t.Args[1]])
}

// Shape gives the curvature over box, and the monotonicity in each operand.
func (t *Term) Shape(box []interval.Interval) (curvature operator.Curvature, slopes [2]operator.Monotonicity) {
	if t.Unary != nil {
		curvature, slopes[0] = t.Unary.Shape(box[t.Args[0]], t.Param)
	} else {
		curvature, slopes[0], slopes[1] = t.Binary.Shape(box[t.Args[0]], box[t.Args[1]])
	}
	return curvature, slopes
}

// Estimate gives a linear estimator over box that is tight at the given values of the operands.
func (t *Term) Estimate(box []interval.Interval, at [2]float64, side operator.Side) (operator.Plane, bool) {
	if t.Unary != nil {
		line, ok := t.Unary.Estimate(box[t.Args[0]], at[0], side, t.Param)
		return operator.Plane{X: line.Slope, Constant: line.Constant}, ok
	}
	return t.Binary.Estimate(box[t.Args[0]], box[t.Args[1]], at[0], at[1], side)
}

// Break gives a column and a split of it that takes a pole, jump or kink out of box.
func (t *Term) Break(box []interval.Interval, x []float64) (column int32, split operator.Split, ok bool) {
	if t.Unary != nil {
		split, ok = t.Unary.Break(box[t.Args[0]], x[t.Args[0]], t.Param)
		return t.Args[0], split, ok
	}
	operand, split, ok := t.Binary.Break(box[t.Args[0]], box[t.Args[1]])
	return t.Args[operand], split, ok
}

// Sum is Constant + Σ Coef·x[Index].
type Sum struct {
	Index    []int32
	Coef     []float64
	Constant float64
}

// Value is the sum at x.
func (s Sum) Value(x []float64) float64 {
	row := lp.Row{Index: s.Index, Coef: s.Coef}
	return row.Activity(x) + s.Constant
}

// Range encloses the sum over box.
func (s Sum) Range(box []interval.Interval) interval.Interval {
	span := interval.Point(s.Constant)
	for k, j := range s.Index {
		span = span.Add(box[j].Scale(s.Coef[k]))
	}
	return span
}

// SumOf gives the sum that defines a column, if one does.
func (p *Problem) SumOf(j int32) (Sum, bool) {
	if p.Columns[j].Row == None {
		return Sum{}, false
	}
	row := &p.Rows[p.Columns[j].Row]
	last := len(row.Index) - 1
	return Sum{row.Index[:last], row.Coef[:last], -row.Lower}, true
}

// TermOf gives the term that defines a column, or nil.
func (p *Problem) TermOf(j int32) *Term {
	if p.Columns[j].Term == None {
		return nil
	}
	return &p.Terms[p.Columns[j].Term]
}

// Operands are the columns that a column's definition uses.
func (p *Problem) Operands(j int32) []int32 {
	if t := p.TermOf(j); t != nil {
		return t.Operands()
	}
	sum, _ := p.SumOf(j)
	return sum.Index
}

// Complete fills the other columns of x from the variables.
func (p *Problem) Complete(x []float64) {
	for j := int32(p.Variables); j < int32(len(p.Columns)); j++ {
		if t := p.TermOf(j); t != nil {
			x[j] = t.Value(x)
		} else if sum, ok := p.SumOf(j); ok {
			x[j] = sum.Value(x)
		} else {
			x[j] = p.Box[j].Clamp(0)
		}
	}
}

// AddColumn appends a column that nothing defines.
func (p *Problem) AddColumn(box interval.Interval, integer bool) int32 {
	p.Box, p.Integer = append(p.Box, box), append(p.Integer, integer)
	p.Columns, p.Cost = append(p.Columns, Column{None, None}), append(p.Cost, 0)
	return int32(len(p.Box) - 1)
}

// Nonzeros counts the columns, and the entries of the rows and terms.
func (p *Problem) Nonzeros() int64 {
	count := len(p.Columns) + 3*len(p.Terms)
	for i := range p.Rows {
		count += len(p.Rows[i].Index)
	}
	return int64(count)
}

// Nonlinear says, for each column, whether some term depends on it.
func (p *Problem) Nonlinear() []bool {
	nonlinear := make([]bool, len(p.Box))
	for j := int32(len(p.Box)) - 1; j >= int32(p.Variables); j-- {
		if nonlinear[j] || p.TermOf(j) != nil {
			for _, operand := range p.Operands(j) {
				nonlinear[operand] = true
			}
		}
	}
	return nonlinear
}

// HasFractional reports whether some integer variable is fractional at x.
func (p *Problem) HasFractional(x []float64) bool {
	for j, v := range x[:p.Variables] {
		if p.Integer[j] && num.IsFractional(v) {
			return true
		}
	}
	return false
}
