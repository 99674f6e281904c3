package nl

import "github.com/sunder-solver/sunder/expr"

// The opcodes that need more than a row in the table of functions.
const (
	opPlus            = 0
	opMinus           = 1
	opTimes           = 2
	opDivide          = 3
	opPower           = 5
	opLess            = 6
	opMin             = 11
	opMax             = 12
	opFloor           = 13
	opCeil            = 14
	opAbs             = 15
	opNegate          = 16
	opOr              = 20
	opAnd             = 21
	opLT              = 22
	opLE              = 23
	opEQ              = 24
	opGE              = 28
	opGT              = 29
	opNE              = 30
	opNot             = 34
	opIf              = 35
	opSum             = 54
	opIntDiv          = 55
	opPrecision       = 56
	opRound           = 57
	opTrunc           = 58
	opCount           = 59
	opNumberOf        = 60
	opNumberOfStrings = 61
	opAtLeast         = 62
	opAtMost          = 63
	opPiecewise       = 64
	opIfStrings       = 65
	opExactly         = 66
	opNotAtLeast      = 67
	opNotAtMost       = 68
	opNotExactly      = 69
	opForAll          = 70
	opExists          = 71
	opImplies         = 72
	opIff             = 73
	opAllDiff         = 74
	opNotAllDiff      = 75
	opPowerConst      = 76
	opSquare          = 77
	opConstPower      = 78
	opSignPower       = 80

	opcodeCount = 81
)

// list is the arity of an operator whose operand count follows it in the file.
const list = -1

// opcode says how many operands an operator takes.
type opcode struct {
	arity    int
	function expr.Op // the graph's operator with the same meaning, if there is one
}

var opcodes = [opcodeCount]opcode{
	opPlus: {arity: 2}, opMinus: {arity: 2}, opTimes: {arity: 2}, opNegate: {arity: 1}, opSum: {arity: list},
	opPower: {arity: 2}, opPowerConst: {arity: 2}, opConstPower: {arity: 2}, opSquare: {arity: 1}, opSignPower: {arity: 2},
	opMin: {arity: list}, opMax: {arity: list}, opLess: {arity: 2}, opPiecewise: {arity: list},
	opIntDiv: {arity: 2}, opPrecision: {arity: 2}, opRound: {arity: 2}, opTrunc: {arity: 2},

	opLT: {arity: 2}, opLE: {arity: 2}, opEQ: {arity: 2}, opGE: {arity: 2}, opGT: {arity: 2}, opNE: {arity: 2},
	opOr: {arity: 2}, opAnd: {arity: 2}, opNot: {arity: 1}, opIff: {arity: 2}, opImplies: {arity: 3},
	opForAll: {arity: list}, opExists: {arity: list},

	opCount: {arity: list}, opNumberOf: {arity: list}, opNumberOfStrings: {arity: list}, opIfStrings: {arity: 3},
	opAtLeast: {arity: 2}, opAtMost: {arity: 2}, opExactly: {arity: 2},
	opNotAtLeast: {arity: 2}, opNotAtMost: {arity: 2}, opNotExactly: {arity: 2},
	opAllDiff: {arity: list}, opNotAllDiff: {arity: list},

	opIf:     {arity: 3, function: expr.OpIf},
	opDivide: {arity: 2, function: expr.OpDiv},
	4:        {arity: 2, function: expr.OpMod},
	48:       {arity: 2, function: expr.OpAtan2},
	opFloor:  {arity: 1, function: expr.OpFloor},
	opCeil:   {arity: 1, function: expr.OpCeil},
	opAbs:    {arity: 1, function: expr.OpAbs},
	37:       {arity: 1, function: expr.OpTanh},
	38:       {arity: 1, function: expr.OpTan},
	39:       {arity: 1, function: expr.OpSqrt},
	40:       {arity: 1, function: expr.OpSinh},
	41:       {arity: 1, function: expr.OpSin},
	42:       {arity: 1, function: expr.OpLog10},
	43:       {arity: 1, function: expr.OpLog},
	44:       {arity: 1, function: expr.OpExp},
	45:       {arity: 1, function: expr.OpCosh},
	46:       {arity: 1, function: expr.OpCos},
	47:       {arity: 1, function: expr.OpAtanh},
	49:       {arity: 1, function: expr.OpAtan},
	50:       {arity: 1, function: expr.OpAsinh},
	51:       {arity: 1, function: expr.OpAsin},
	52:       {arity: 1, function: expr.OpAcosh},
	53:       {arity: 1, function: expr.OpAcos},
	79:       {arity: 1, function: expr.OpLogistic},
}
