// Package taylor encloses the gradient and the Hessian of a sum of columns over a box, as a function of a few variables.
package taylor

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// maxVariables and maxColumns limit a Function, whose evaluation costs the square of the first times the second.
const maxVariables, maxColumns = 8, 600

type span = interval.Interval

// Function is a sum of columns. It is not safe for concurrent use.
type Function struct {
	lift.Sum
	// Variables are those that the sum depends on, ascending.
	Variables []int32

	problem *lift.Problem
	columns []int32 // all that it depends on, ascending
	jets    []span  // one for each of those, and one for the sum
	size    int     // of a jet
}

// Jet has a value, a gradient and the lower triangle of a Hessian, by the places in Variables.
type Jet []span

// New gives nil if the sum is too large.
func New(p *lift.Problem, sum lift.Sum) *Function {
	f, seen := &Function{Sum: sum, problem: p}, map[int32]bool{}
	for stack := slices.Clone(sum.Index); len(stack) > 0; {
		j := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[j] {
			continue
		}
		seen[j], f.columns, stack = true, append(f.columns, j), append(stack, p.Operands(j)...)
		if int(j) < p.Variables {
			f.Variables = append(f.Variables, j)
		}
		if len(f.Variables) > maxVariables || len(f.columns) > maxColumns {
			return nil
		}
	}
	slices.Sort(f.columns)
	slices.Sort(f.Variables)
	n := len(f.Variables)
	f.size = 1 + n + n*(n+1)/2
	return f
}

// Work is that of one Evaluate.
func (f *Function) Work() int64 { return int64(1 + len(f.columns)*(10+f.size)/40) }

// Terms lists those that the function is made of.
func (f *Function) Terms() (terms []*lift.Term) {
	for _, j := range f.columns {
		if t := f.problem.TermOf(j); t != nil {
			terms = append(terms, t)
		}
	}
	return terms
}

// Value encloses the function.
func (j Jet) Value() interval.Interval { return j[0] }

// Slope encloses the derivative in variable a.
func (j Jet) Slope(a int) interval.Interval { return j[1+a] }

// Curvature encloses the second derivative in the variables a and b, of n.
func (j Jet) Curvature(n, a, b int) interval.Interval {
	return j[1+n+max(a, b)*(max(a, b)+1)/2+min(a, b)]
}

// Evaluate takes the intervals of the Variables. It fails unless the function is twice continuously differentiable on
// that box, with finite derivatives. The Jet is valid until the next call.
func (f *Function) Evaluate(box []span) (Jet, bool) {
	f.jets = reuse.Zeroed(f.jets, (len(f.columns)+1)*f.size)
	for k, j := range f.columns {
		out := f.jets[k*f.size:][:f.size]
		if sum, ok := f.problem.SumOf(j); ok {
			f.combine(out, sum)
		} else if k < len(box) {
			out[0], out[1+k] = box[k], interval.Point(1)
		} else if t := f.problem.TermOf(j); t == nil {
			out[0] = f.problem.Box[j]
		} else if !f.apply(out, t) {
			return nil, false
		}
	}
	out := f.jets[len(f.columns)*f.size:]
	f.combine(out, f.Sum)
	return out, !slices.ContainsFunc(out, func(x span) bool { return x.IsEmpty() || !x.IsBounded() })
}

func (f *Function) jetOf(j int32) Jet {
	k, _ := slices.BinarySearch(f.columns, j)
	return f.jets[k*f.size:][:f.size]
}

func (f *Function) combine(out Jet, sum lift.Sum) {
	out[0] = interval.Point(sum.Constant)
	for k, j := range sum.Index {
		for e, x := range f.jetOf(j) {
			if x != (span{}) {
				out[e] = out[e].Add(x.Scale(sum.Coef[k]))
			}
		}
	}
}

func (f *Function) apply(out Jet, t *lift.Term) bool {
	u := f.jetOf(t.Args[0])
	switch {
	case t.Unary != nil:
		return f.chain(out, u, t.Unary, t.Param)
	case t.Op == expr.OpMul:
		f.multiply(out, u, f.jetOf(t.Args[1]))
		return true
	case t.Op == expr.OpDiv:
		inverse := Jet(f.jets[len(f.columns)*f.size:]) // the sum's jet is still free
		ok := f.chain(inverse, f.jetOf(t.Args[1]), operator.UnaryRule(expr.OpPow), -1)
		f.multiply(out, u, inverse)
		clear(inverse)
		return ok
	}
	return false
}

func (f *Function) chain(out, u Jet, rule operator.Unary, param float64) bool {
	if u[0].IsEmpty() || !rule.Defined(u[0], param) {
		return false
	}
	first, second, ok := rule.DerivativeRanges(u[0], param)
	out[0] = rule.Range(u[0], param)
	e := 1 + len(f.Variables)
	for a := 1; a <= len(f.Variables) && ok; a++ {
		out[a] = first.Mul(u[a])
		for b := 1; b <= a; b, e = b+1, e+1 {
			outer := u[a].Square()
			if b < a {
				outer = u[a].Mul(u[b])
			}
			out[e] = first.Mul(u[e]).Add(second.Mul(outer))
		}
	}
	return ok
}

func (f *Function) multiply(out, u, v Jet) {
	out[0] = u[0].Mul(v[0])
	e := 1 + len(f.Variables)
	for a := 1; a <= len(f.Variables); a++ {
		out[a] = u[0].Mul(v[a]).Add(v[0].Mul(u[a]))
		for b := 1; b <= a; b, e = b+1, e+1 {
			out[e] = u[0].Mul(v[e]).Add(v[0].Mul(u[e])).Add(u[a].Mul(v[b])).Add(u[b].Mul(v[a]))
		}
	}
}
