package nl

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/formula"
)

// operand is coef·node, or the constant coef if node is none. Holding constants and factors
// back saves the nodes that a sum would absorb anyway.
type operand struct {
	coef    float64
	node    expr.ID
	logical bool  // the value is 0 or 1
	symbol  int32 // if it may be a string, its place in reader.symbols, counted from 1
}

func constant(v float64) operand   { return operand{coef: v, node: none} }
func numeric(id expr.ID) operand   { return operand{coef: 1, node: id} }
func logical(id expr.ID) operand   { return operand{coef: 1, node: id, logical: true} }
func (a operand) negated() operand { return operand{coef: -a.coef, node: a.node} }

// application is an operator that waits for the operands from start to end. Imported function i has the code ^i.
type application struct{ code, start, end int32 }

// expression reads operators in prefix order, with explicit stacks since files nest very deep.
func (r *reader) expression(u use) operand {
	r.operands = r.operands[:0]
	for {
		r.token(u)
		for len(r.pending) > 0 {
			top := r.pending[len(r.pending)-1]
			if len(r.operands) < int(top.end) {
				break
			}
			result := r.apply(int(top.code), r.operands[top.start:])
			r.operands = append(r.operands[:top.start], result)
			r.pending = r.pending[:len(r.pending)-1]
		}
		if len(r.pending) == 0 {
			r.refuseStrings(r.operands)
			return r.operands[0]
		}
	}
}

func (r *reader) token(u use) {
	const what = "an operator, a variable or a number"
	switch letter := r.letter(what); letter {
	case 'o':
		r.operator()
	case 'v':
		j := r.index("a variable", len(r.nodes))
		if j < r.variables {
			r.uses[j] |= u
		}
		r.operands = append(r.operands, numeric(r.variable(j)))
	case 'n', 's', 'l':
		r.operands = append(r.operands, constant(r.number(letter)))
	case 'f':
		r.call()
	case 'h':
		r.operands = append(r.operands, r.stringConstant())
	default:
		r.unexpected(what)
	}
}

func (r *reader) number(letter byte) float64 {
	const what = "a number"
	switch {
	case r.order == nil || letter == 'n':
		return r.finite(what)
	case letter == 's':
		return float64(int16(r.order.Uint16(r.take(2, what))))
	}
	return float64(r.integer(what))
}

func (r *reader) operator() {
	code := r.integer("an opcode")
	if code < 0 || code >= len(opcodes) || opcodes[code] == (opcode{}) {
		r.fail("operator o%d is not known", code)
	}
	arity := opcodes[code].arity
	if arity == list {
		r.nextRecord()
		arity = r.count("the number of operands")
		if arity == 0 && slices.Contains([]int{opMin, opMax, opPiecewise, opNumberOf, opNumberOfStrings}, code) {
			r.fail("operator o%d has no operands", code)
		}
	}
	if code == opPiecewise {
		arity *= 2 // the slopes, the breakpoints between them, and the argument
	}
	r.await(code, arity)
}

func (r *reader) await(code, arity int) {
	start := len(r.operands)
	r.pending = append(r.pending, application{int32(code), int32(start), int32(min(start+arity, math.MaxInt32))})
}

func (r *reader) node(a operand) expr.ID {
	switch {
	case a.node == none:
		return r.model.Const(a.coef)
	case a.coef == 1:
		return a.node
	}
	return r.model.Scale(a.coef, a.node)
}

func (r *reader) apply(code int, args []operand) operand {
	switch code {
	case opIfStrings:
		return r.symbolicIf(args)
	case opNumberOfStrings:
		return r.counting(code, args)
	}
	if r.refuseStrings(args); code < 0 {
		return r.imported(^code, args)
	}
	if function := opcodes[code].function; function != expr.OpConst {
		var nodes [3]expr.ID
		for k, a := range args {
			nodes[k] = r.node(a)
		}
		return numeric(r.model.Apply(function, nodes[:len(args)]...))
	}
	switch code {
	case opPlus, opSum:
		return r.sum(args...)
	case opMinus:
		return r.sum(args[0], args[1].negated())
	case opNegate:
		return args[0].negated()
	case opTimes:
		return r.product(args[0], args[1])
	case opPower, opPowerConst, opConstPower:
		return numeric(r.model.Pow(r.node(args[0]), r.node(args[1])))
	case opSquare:
		return numeric(r.model.Square(r.node(args[0])))
	case opSignPower:
		return numeric(formula.SignPower(&r.model.Graph, r.node(args[0]), r.node(args[1])))
	case opCount, opNumberOf, opAllDiff, opNotAllDiff:
		return r.counting(code, args)
	case opAtLeast, opAtMost, opExactly, opNotAtLeast, opNotAtMost, opNotExactly:
		return logical(r.comparison(countComparisons[code], r.node(args[0]), r.node(args[1])))
	case opMin, opMax, opLess, opIntDiv, opPrecision, opRound, opTrunc, opPiecewise:
		return numeric(r.nonsmooth(code, args))
	case opLT, opLE, opEQ, opGE, opGT, opNE:
		return logical(r.comparison(code, r.node(args[0]), r.node(args[1])))
	}
	return logical(r.connective(code, args))
}

func (r *reader) sum(args ...operand) operand {
	offset := 0.0
	r.terms = r.terms[:0]
	for _, a := range args {
		if a.node == none {
			offset += a.coef
		} else {
			r.terms = append(r.terms, expr.Term{Coef: a.coef, Node: a.node})
		}
	}
	return numeric(r.model.Linear(offset, r.terms...))
}

func (r *reader) product(a, b operand) operand {
	if b.node == none {
		a, b = b, a
	}
	if a.node == none {
		return operand{coef: a.coef, node: r.node(b)}
	}
	return numeric(r.model.Mul(r.node(a), r.node(b)))
}
