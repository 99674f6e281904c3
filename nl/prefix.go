package nl

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// token is a line of an expression, or a node that still has to be spelled out.
type token struct {
	kind  tokenKind
	index int // the opcode, the count or the node
	value float64
}

type tokenKind uint8

const (
	operatorToken tokenKind = iota
	countToken
	numberToken
	valueToken     // a node in a numeric position
	conditionToken // a node in a logical position
)

func operator(code int) token    { return token{kind: operatorToken, index: code} }
func number(v float64) token     { return token{kind: numberToken, value: v} }
func value(id expr.ID) token     { return token{kind: valueToken, index: int(id)} }
func condition(id expr.ID) token { return token{kind: conditionToken, index: int(id)} }

// prefix writes the tokens in order, spelling out each node.
func (w *writer) prefix(tokens ...token) {
	slices.Reverse(tokens)
	for len(tokens) > 0 {
		rest := len(tokens) - 1
		t, id := tokens[rest], expr.ID(tokens[rest].index)
		tokens = tokens[:rest]
		switch t.kind {
		case operatorToken:
			w.letter('o').integers(t.index).end()
		case countToken:
			w.integers(t.index).end()
		case numberToken:
			w.letter('n').real(t.value).end()
		case conditionToken:
			tokens = w.spellCondition(tokens, id)
		case valueToken:
			if j, ok := w.variableNumber(id); ok {
				w.letter('v').integers(j).end()
			} else {
				tokens = w.spell(tokens, id)
			}
		}
		slices.Reverse(tokens[rest:])
	}
}

func (p *plan) variableNumber(id expr.ID) (j int, ok bool) {
	if p.Op(id) == expr.OpVar {
		return p.column[p.VarIndex(id)], true
	}
	j, ok = p.definedIndex[id]
	return j, ok
}

// functionCodes is the reader's table the other way round.
var functionCodes = func() map[expr.Op]int {
	codes := map[expr.Op]int{expr.OpMul: opTimes, expr.OpPowVar: opPower}
	for code, o := range opcodes {
		if o.function != expr.OpConst {
			codes[o.function] = code
		}
	}
	return codes
}()

// spell appends a node's operator and operands.
func (p *plan) spell(to []token, id expr.ID) []token {
	args, param := p.Args(id), number(p.Param(id))
	switch op := p.Op(id); op {
	case expr.OpConst:
		return append(to, param)
	case expr.OpSum:
		return p.spellSum(to, id)
	case expr.OpIf:
		return append(to, operator(opIf), condition(args[0]), value(args[1]), value(args[2]))
	case expr.OpStep, expr.OpIsZero:
		return append(to, operator(opIf), operator(comparisons[op].holds), value(args[0]), number(0), number(1), number(0))
	case expr.OpPow:
		return append(to, operator(opPower), value(args[0]), param)
	case expr.OpExpBase:
		return append(to, operator(opPower), param, value(args[0]))
	case expr.OpPrecision:
		return append(to, operator(opPrecision), value(args[0]), param)
	case expr.OpRound:
		return append(to, operator(opRound), value(args[0]), number(0))
	case expr.OpTrunc:
		return append(to, operator(opTrunc), value(args[0]), number(0))
	case expr.OpMin:
		to = append(to, operator(opMin), token{kind: countToken, index: len(args)})
	case expr.OpMax:
		to = append(to, operator(opMax), token{kind: countToken, index: len(args)})
	default:
		code, ok := functionCodes[op]
		if !ok {
			panic("nl: no way to write " + op.String())
		}
		to = append(to, operator(code))
	}
	for _, arg := range args {
		to = append(to, value(arg))
	}
	return to
}

func (p *plan) spellSum(to []token, id expr.ID) []token {
	count, offset := len(p.Args(id)), p.Param(id)
	if offset != 0 {
		count++
	}
	if count == 2 {
		to = append(to, operator(opPlus))
	} else if count > 2 { // AMPL's library takes no shorter list
		to = append(to, operator(opSum), token{kind: countToken, index: count})
	}
	for k, arg := range p.Args(id) {
		if coef := p.Coefs(id)[k]; coef == -1 {
			to = append(to, operator(opNegate))
		} else if coef != 1 {
			to = append(to, operator(opTimes), number(coef))
		}
		to = append(to, value(arg))
	}
	if offset != 0 {
		to = append(to, number(offset))
	}
	return to
}

// comparisons compare an operand with zero.
var comparisons = map[expr.Op]struct{ holds, fails int }{
	expr.OpStep:   {opGE, opLT},
	expr.OpIsZero: {opEQ, opNE},
}

// spellCondition appends the test that a node is nonzero.
func (p *plan) spellCondition(to []token, id expr.ID) []token {
	inner, negated := export.Negation(&p.Graph, id)
	comparison, ok := comparisons[p.Op(inner)]
	if !ok || p.isDefined(id) || p.isDefined(inner) {
		return append(to, operator(opNE), value(id), number(0))
	}
	code := comparison.holds
	if negated {
		code = comparison.fails
	}
	return append(to, operator(code), value(p.Args(inner)[0]), number(0))
}

func (p *plan) isDefined(id expr.ID) bool {
	_, ok := p.definedIndex[id]
	return ok
}
