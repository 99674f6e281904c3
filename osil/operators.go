package osil

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/formula"
)

// tags names the elements that mean just what an operator of the graph means.
var tags = map[expr.Op]string{
	expr.OpSqrt: "sqrt", expr.OpExp: "exp", expr.OpLog: "ln", expr.OpLog10: "log10",
	expr.OpSin: "sin", expr.OpCos: "cos", expr.OpTan: "tan",
	expr.OpAsin: "arcsin", expr.OpAcos: "arccos", expr.OpAtan: "arctan",
	expr.OpSinh: "sinh", expr.OpCosh: "cosh", expr.OpTanh: "tanh",
	expr.OpAsinh: "arcsinh", expr.OpAcosh: "arccosh", expr.OpAtanh: "arctanh",
	expr.OpErf: "erf", expr.OpGamma: "gammaFn", expr.OpLogGamma: "gammaLn",
	expr.OpAbs: "abs", expr.OpFloor: "floor", expr.OpCeil: "ceiling", expr.OpSign: "sign",
}

// binaryTags are those with two operands.
var binaryTags = map[expr.Op]string{
	expr.OpMul: "times", expr.OpDiv: "divide", expr.OpPowVar: "power", expr.OpMod: "rem",
}

type builder func(g *expr.Graph, x []expr.ID) expr.ID

// operator is an element that has expressions as children.
type operator struct {
	tag          string
	fewest, most int
	build        builder
}

var operators = operatorTable()

func operatorTable() map[string]*operator {
	const many = math.MaxInt
	list := []operator{
		{"plus", 2, 2, sum},
		{"sum", 0, many, sum},
		{"product", 0, many, product},
		{"min", 1, many, chain(expr.OpMin)},
		{"max", 1, many, chain(expr.OpMax)},
		{"allDiff", 0, many, formula.AllDifferent},
		{"minus", 2, 2, func(g *expr.Graph, x []expr.ID) expr.ID { return g.Sub(x[0], x[1]) }},
		{"negate", 1, 1, func(g *expr.Graph, x []expr.ID) expr.ID { return g.Scale(-1, x[0]) }},
		{"square", 1, 1, func(g *expr.Graph, x []expr.ID) expr.ID { return g.Square(x[0]) }},
		{"squareRoot", 1, 1, function(expr.OpSqrt)},
		{"log", 2, 2, logarithm},
		{"signpower", 2, 2, signPower},
		{"quotient", 2, 2, quotient},
		{"truncate", 2, 2, truncate},
		{"if", 3, 3, choice},
		{"cot", 1, 1, ratio(expr.OpCos, expr.OpSin)},
		{"coth", 1, 1, reciprocal(expr.OpTanh)},
		{"sec", 1, 1, reciprocal(expr.OpCos)},
		{"sech", 1, 1, reciprocal(expr.OpCosh)},
		{"csc", 1, 1, reciprocal(expr.OpSin)},
		{"csch", 1, 1, reciprocal(expr.OpSinh)},
		// The names of GAMS, with its meanings.
		{"gamma", 1, 1, function(expr.OpGamma)},
		{"errorf", 1, 1, normalDistribution},
		{"centropy", 2, 3, crossEntropy},
	}
	for op, tag := range tags {
		list = append(list, operator{tag, 1, 1, function(op)})
	}
	for op, tag := range binaryTags {
		list = append(list, operator{tag, 2, 2, function(op)})
	}
	table := map[string]*operator{}
	for _, o := range list {
		table[o.tag] = &o
	}
	return table
}

func function(op expr.Op) builder {
	return func(g *expr.Graph, x []expr.ID) expr.ID { return g.Apply(op, x...) }
}

func ratio(above, below expr.Op) builder {
	return func(g *expr.Graph, x []expr.ID) expr.ID { return g.Div(g.Apply(above, x...), g.Apply(below, x...)) }
}

func reciprocal(op expr.Op) builder {
	return func(g *expr.Graph, x []expr.ID) expr.ID { return g.Div(g.Const(1), g.Apply(op, x...)) }
}

func chain(op expr.Op) builder {
	return func(g *expr.Graph, x []expr.ID) expr.ID {
		result := x[0]
		for _, next := range x[1:] {
			result = g.Apply(op, result, next)
		}
		return result
	}
}

func sum(g *expr.Graph, x []expr.ID) expr.ID { return g.Add(x...) }

func product(g *expr.Graph, x []expr.ID) expr.ID {
	if len(x) == 0 {
		return g.Const(1)
	}
	return chain(expr.OpMul)(g, x)
}

// logarithm has its base first.
func logarithm(g *expr.Graph, x []expr.ID) expr.ID {
	return g.Div(g.Apply(expr.OpLog, x[1]), g.Apply(expr.OpLog, x[0]))
}

func signPower(g *expr.Graph, x []expr.ID) expr.ID { return formula.SignPower(g, x[0], x[1]) }

func quotient(g *expr.Graph, x []expr.ID) expr.ID { return g.Apply(expr.OpTrunc, g.Div(x[0], x[1])) }

// truncate keeps as many decimals as its second operand says.
func truncate(g *expr.Graph, x []expr.ID) expr.ID {
	scale := g.Pow(g.Const(10), x[1])
	if scale == g.Const(1) {
		return g.Apply(expr.OpTrunc, x[0])
	}
	return g.Div(g.Apply(expr.OpTrunc, g.Mul(x[0], scale)), scale)
}

// choice takes its second operand where the first is at least 0, as the OS library does.
func choice(g *expr.Graph, x []expr.ID) expr.ID { return g.If(g.Apply(expr.OpStep, x[0]), x[1], x[2]) }

// normalDistribution is (1 + erf(x/√2))/2.
func normalDistribution(g *expr.Graph, x []expr.ID) expr.ID {
	return g.Linear(0.5, expr.Term{Coef: 0.5, Node: g.Apply(expr.OpErf, g.Scale(1/math.Sqrt2, x[0]))})
}

// crossEntropy is x·log((x + z)/(y + z)), where z is 1e-20 unless given.
func crossEntropy(g *expr.Graph, x []expr.ID) expr.ID {
	z := g.Const(1e-20)
	if len(x) == 3 {
		z = x[2]
	}
	return g.Mul(x[0], g.Apply(expr.OpLog, g.Div(g.Add(x[0], z), g.Add(x[1], z))))
}
