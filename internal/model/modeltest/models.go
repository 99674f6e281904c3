package modeltest

import (
	"fmt"
	"math"
	"slices"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
)

var (
	binaryOps = []expr.Op{expr.OpMul, expr.OpDiv, expr.OpPowVar, expr.OpAtan2, expr.OpMin, expr.OpMax, expr.OpMod}
	// parameters has sample parameters for the operators that take one.
	parameters = map[expr.Op][]float64{
		expr.OpPow: {2, 3, -1, 0.5, 0}, expr.OpSignPow: {2, 1.852, 0.5}, expr.OpExpBase: {2, 0.5}, expr.OpPrecision: {1, 3},
	}
	unaryOps = []expr.Op{
		expr.OpPow, expr.OpSignPow, expr.OpExpBase, expr.OpSqrt, expr.OpExp, expr.OpLog, expr.OpLog10, expr.OpLog2,
		expr.OpXLogX, expr.OpSin, expr.OpCos, expr.OpTan, expr.OpAsin, expr.OpAcos, expr.OpAtan, expr.OpSinh, expr.OpCosh,
		expr.OpTanh, expr.OpAsinh, expr.OpAcosh, expr.OpAtanh, expr.OpErf, expr.OpErfc, expr.OpLogistic, expr.OpGamma, expr.OpLogGamma, expr.OpAbs,
		expr.OpFloor, expr.OpCeil, expr.OpTrunc, expr.OpRound, expr.OpPrecision, expr.OpSign, expr.OpStep, expr.OpIsZero,
	}
)

// EveryOperator is a model of two variables with a constraint for each operator but those left out.
func EveryOperator(without ...expr.Op) *expr.Model {
	m := &expr.Model{Name: "operators"}
	x, y := m.Continuous("x", -3, 3), m.Continuous("y", -3, 3)
	add := func(body expr.ID) { m.Constrain(fmt.Sprint(m.Op(body), len(m.Constraints)), -1, body, 1) }
	for _, op := range unaryOps {
		ps := parameters[op]
		if ps == nil {
			ps = []float64{0}
		}
		for _, p := range ps {
			if !slices.Contains(without, op) {
				add(m.ApplyParam(op, p, x))
			}
		}
	}
	for _, op := range binaryOps {
		add(m.Apply(op, x, y))
	}
	for _, test := range []expr.ID{x, m.Less(x, y), m.LessEq(x, y), m.Equal(x, y), m.Sub(m.Const(1), m.Equal(x, y))} {
		add(m.If(test, m.Apply(expr.OpSqrt, y), m.Square(x)))
	}
	m.Minimize(m.Add(x, y))
	return m
}

// Grid has the points, among them kinks, ties and poles, at which to compare EveryOperator.
func Grid() (points [][]float64) {
	values := []float64{-2.5, -1.5, -1, -0.5, -0.3, 0, 0.49999999999999994, 0.5, 1, 1.5, 2, 2.5, 2.718}
	for _, x := range values {
		for _, y := range values {
			points = append(points, []float64{x, y})
		}
	}
	return points
}

// Random draws a model with shared smooth and nonsmooth expressions and every kind of bound.
func Random(t *rapid.T) *expr.Model {
	m := &expr.Model{Name: "random"}
	numbers := rapid.SampledFrom([]float64{1, -1, 0, 2, 0.1, -3.75, 1e-3})
	sides := func() (lower, upper float64) {
		return rapid.SampledFrom([]float64{0, math.Inf(-1), -2.5, 1}).Draw(t, "lower"),
			rapid.SampledFrom([]float64{1, math.Inf(1), 1e30}).Draw(t, "upper")
	}
	var nodes []expr.ID
	for j := range rapid.IntRange(1, 8).Draw(t, "variables") {
		v := expr.Variable{Name: fmt.Sprintf(`x[%d,'a <&> "é"']`, j), Integer: rapid.Bool().Draw(t, "integer")}
		v.Lower, v.Upper = sides()
		nodes = append(nodes, m.AddVariable(v))
	}
	pick := func() expr.ID { return nodes[len(nodes)-1-rapid.IntRange(0, len(nodes)-1).Draw(t, "node")] }
	for range rapid.IntRange(0, 25).Draw(t, "nodes") {
		nodes = append(nodes, randomNode(t, &m.Graph, pick, numbers))
	}
	for i := range rapid.IntRange(0, 6).Draw(t, "constraints") {
		lower, upper := sides()
		m.Constrain(fmt.Sprint("c", i), lower, pick(), upper)
	}
	for i := range rapid.IntRange(0, 2).Draw(t, "objectives") {
		m.Objectives = append(m.Objectives, expr.Objective{Name: fmt.Sprint("o", i), Body: pick(), Maximize: rapid.Bool().Draw(t, "max")})
	}
	if len(m.Variables) > 2 && rapid.Bool().Draw(t, "set") {
		members := rapid.Permutation([]int{0, 1, 2}).Draw(t, "members")
		m.Sets = []expr.OrderedSet{{Type: rapid.IntRange(1, 2).Draw(t, "type"), Variables: members}}
	}
	return m
}

func randomNode(t *rapid.T, g *expr.Graph, pick func() expr.ID, numbers *rapid.Generator[float64]) expr.ID {
	switch rapid.IntRange(0, 4).Draw(t, "kind") {
	case 0:
		return g.Apply(rapid.SampledFrom([]expr.Op{expr.OpMul, expr.OpMin, expr.OpMax}).Draw(t, "op"), pick(), pick())
	case 1:
		return g.Apply(rapid.SampledFrom([]expr.Op{expr.OpSin, expr.OpAbs, expr.OpLog, expr.OpTanh}).Draw(t, "op"), pick())
	case 2:
		return g.If(g.Less(pick(), g.Const(0.4321)), pick(), pick())
	}
	terms := make([]expr.Term, rapid.IntRange(1, 4).Draw(t, "terms"))
	for k := range terms {
		terms[k] = expr.Term{Coef: numbers.Draw(t, "coef"), Node: pick()}
	}
	return g.Linear(numbers.Draw(t, "constant"), terms...)
}

// Large is a model with the given number of Jacobian entries: ten in a row, four of them nonlinear.
func Large(nonzeros int) *expr.Model {
	m := &expr.Model{Name: "large"}
	n := nonzeros / 10
	for range n {
		m.Continuous("", 0, 10)
	}
	for i := range n {
		x := func(k int) expr.ID { return m.Var((i + 97*k) % n) }
		coef := func(k int) float64 { return float64(1+(i*31+k*17)%9973) / 1000 }
		terms := []expr.Term{{Coef: coef(0), Node: m.Mul(x(0), x(1))}, {Coef: coef(1), Node: m.Apply(expr.OpExp, m.Div(x(2), x(3)))}}
		for k := 4; k < 10; k++ {
			terms = append(terms, expr.Term{Coef: coef(k), Node: x(k)})
		}
		m.Constrain("", math.Inf(-1), m.Linear(0, terms...), float64(i))
	}
	m.Minimize(m.Var(0))
	return m
}

// Doubling is a model whose objective has depth nodes as a graph and 2^depth as a tree.
func Doubling(depth int) *expr.Model {
	m := &expr.Model{}
	body := m.Continuous("x", 0, 1)
	for range depth {
		body = m.Mul(m.Apply(expr.OpSin, body), m.Apply(expr.OpCos, body))
	}
	m.Minimize(body)
	return m
}
