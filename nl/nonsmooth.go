package nl

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

func (r *reader) nonsmooth(code int, args []operand) expr.ID {
	m := r.model
	switch code {
	case opMin:
		return r.extreme(expr.OpMin, args)
	case opMax:
		return r.extreme(expr.OpMax, args)
	case opLess:
		return m.Apply(expr.OpMax, m.Sub(r.node(args[0]), r.node(args[1])), m.Const(0))
	case opIntDiv:
		return m.Apply(expr.OpTrunc, m.Div(r.node(args[0]), r.node(args[1])))
	case opRound:
		return r.toDecimals(expr.OpRound, r.node(args[0]), r.digits("round", args[1]))
	case opTrunc:
		return r.toDecimals(expr.OpTrunc, r.node(args[0]), r.digits("trunc", args[1]))
	case opPrecision:
		digits := r.digits("precision", args[1])
		if digits == 0 { // AMPL's way to ask for all digits
			return r.node(args[0])
		}
		return m.ApplyParam(expr.OpPrecision, float64(max(digits, 1)), r.node(args[0]))
	}
	return r.piecewise(args)
}

func (r *reader) extreme(op expr.Op, args []operand) expr.ID {
	result := r.node(args[0])
	for _, a := range args[1:] {
		result = r.model.Apply(op, result, r.node(a))
	}
	return result
}

// value is the number that an operand must be.
func (r *reader) value(a operand, role string) float64 {
	if a.node == none {
		return a.coef
	}
	id := r.node(a)
	if r.model.Op(id) != expr.OpConst {
		r.fail("%s must be a constant", role)
	}
	return r.model.Param(id)
}

func (r *reader) digits(function string, a operand) int {
	const most = 300
	digits := r.value(a, "the number of digits in "+function)
	if !(math.Abs(digits) <= most) {
		r.fail("%s to %g digits is not supported; the limit is %d", function, digits, most)
	}
	return int(digits)
}

// toDecimals applies a rounding at a decimal place. Only positive powers of ten are exact,
// so it divides by those and never multiplies by their reciprocals.
func (r *reader) toDecimals(op expr.Op, x expr.ID, decimals int) expr.ID {
	m := r.model
	switch {
	case decimals > 0:
		scale := math.Pow10(decimals)
		return m.Div(m.Apply(op, m.Scale(scale, x)), m.Const(scale))
	case decimals < 0:
		scale := math.Pow10(-decimals)
		return m.Scale(scale, m.Apply(op, m.Div(x, m.Const(scale))))
	}
	return m.Apply(op, x)
}

// piecewise builds the function with the given slopes and breakpoints that is 0 at 0: the line
// through the origin, plus for each breakpoint a kink that opens away from the origin.
func (r *reader) piecewise(args []operand) expr.ID {
	const role = "each slope and breakpoint of a piecewise-linear term"
	m := r.model
	x := r.node(args[len(args)-1])
	slope, previous := r.value(args[0], role), math.Inf(-1)
	terms := []expr.Term{{Coef: slope, Node: x}}
	for k := 1; k+2 < len(args); k += 2 {
		at, next := r.value(args[k], role), r.value(args[k+1], role)
		if at < previous {
			r.fail("the breakpoints of a piecewise-linear term decrease, from %g to %g", previous, at)
		}
		outward := 1.0
		if at < 0 {
			outward, terms[0].Coef = -1, next
		}
		if next != slope {
			beyond := m.Linear(-outward*at, expr.Term{Coef: outward, Node: x})
			terms = append(terms, expr.Term{Coef: next - slope, Node: m.Apply(expr.OpMax, beyond, m.Const(0))})
		}
		slope, previous = next, at
	}
	return m.Linear(0, terms...)
}

func (r *reader) comparison(code int, a, b expr.ID) expr.ID {
	m := r.model
	switch code {
	case opLT:
		return m.Less(a, b)
	case opLE:
		return m.LessEq(a, b)
	case opGE:
		return m.LessEq(b, a)
	case opGT:
		return m.Less(b, a)
	case opEQ:
		return m.Equal(a, b)
	}
	return r.not(m.Equal(a, b))
}

// connective builds the logical operators from If, so that an operand which cannot change
// the result need not be defined.
func (r *reader) connective(code int, args []operand) expr.ID {
	m := r.model
	switch code {
	case opNot:
		return r.not(r.truth(args[0]))
	case opIff:
		return m.Equal(r.truth(args[0]), r.truth(args[1]))
	case opImplies:
		return m.If(r.truth(args[0]), r.truth(args[1]), r.truth(args[2]))
	}
	all := code == opAnd || code == opForAll
	if len(args) == 0 && all {
		return m.Const(1)
	} else if len(args) == 0 {
		return m.Const(0)
	}
	rest := r.truth(args[len(args)-1])
	for k := len(args) - 2; k >= 0; k-- {
		if all {
			rest = m.If(r.truth(args[k]), rest, m.Const(0))
		} else {
			rest = m.If(r.truth(args[k]), m.Const(1), rest)
		}
	}
	return rest
}

// truth is 1 where a is nonzero, else 0.
func (r *reader) truth(a operand) expr.ID {
	if a.logical {
		return a.node
	}
	return r.not(r.model.Apply(expr.OpIsZero, r.node(a)))
}

func (r *reader) not(truth expr.ID) expr.ID {
	return r.model.Linear(1, expr.Term{Coef: -1, Node: truth})
}
