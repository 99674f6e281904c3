package nl

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/formula"
)

// counting builds the operators that count, as sums of truth values.
func (r *reader) counting(code int, args []operand) operand {
	nodes := make([]expr.ID, len(args))
	switch code {
	case opCount:
		for k, a := range args {
			nodes[k] = r.truth(a)
		}
		return numeric(r.model.Add(nodes...))
	case opNumberOf, opNumberOfStrings:
		for k, a := range args[1:] {
			nodes[k] = r.same(a, args[0])
		}
		return numeric(r.model.Add(nodes[:len(args)-1]...))
	}
	if err := r.pairs.Add(len(args)); err != nil {
		r.fail("%v", err)
	}
	for k, a := range args {
		nodes[k] = r.node(a)
	}
	different := formula.AllDifferent(&r.model.Graph, nodes)
	if code == opNotAllDiff {
		different = r.not(different)
	}
	return logical(different)
}

// countComparisons are the comparisons that atleast, atmost, exactly and their negations make,
// of their first operand with the count.
var countComparisons = map[int]int{
	opAtLeast: opLE, opAtMost: opGE, opExactly: opEQ, opNotAtLeast: opGT, opNotAtMost: opLT, opNotExactly: opNE,
}

// A symbolic operand may be a string. Strings are only ever compared, so each gets a number from 1
// up. The operand then has a second expression, for that number, which is 0 where it is numeric.

func (r *reader) symbolic(value, stringNumber expr.ID) operand {
	r.symbols = append(r.symbols, stringNumber)
	return operand{coef: 1, node: value, symbol: int32(len(r.symbols))}
}

func (r *reader) stringNumber(a operand) expr.ID {
	if a.symbol == 0 {
		return r.model.Const(0)
	}
	return r.symbols[a.symbol-1]
}

func (r *reader) stringConstant() operand {
	text := r.text("a string")
	if r.strings[text] == 0 {
		r.strings[text] = len(r.strings) + 1
	}
	return r.symbolic(r.model.Const(0), r.model.Const(float64(r.strings[text])))
}

func (r *reader) symbolicIf(args []operand) operand {
	r.refuseStrings(args[:1])
	m, condition := r.model, r.truth(args[0])
	return r.symbolic(m.If(condition, r.node(args[1]), r.node(args[2])), m.If(condition, r.stringNumber(args[1]), r.stringNumber(args[2])))
}

// same is 1 where a and b are equal numbers or equal strings.
func (r *reader) same(a, b operand) expr.ID {
	m := r.model
	equal := m.Equal(r.node(a), r.node(b))
	if a.symbol == 0 && b.symbol == 0 {
		return equal
	}
	return m.Mul(equal, m.Equal(r.stringNumber(a), r.stringNumber(b)))
}

func (r *reader) refuseStrings(args []operand) {
	if len(r.symbols) > 0 && slices.ContainsFunc(args, func(a operand) bool { return a.symbol != 0 }) {
		r.fail("a string stands where a number is needed")
	}
}
