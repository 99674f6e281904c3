package expr_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

func sameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestEqualExpressionsAreOneNode(t *testing.T) {
	var g expr.Graph
	build := func() (ids []expr.ID) {
		for k := range 500 { // enough for the hash table to grow
			x := g.Var(k)
			ids = append(ids, x, g.Const(float64(k)), g.Scale(2, x), g.Scale(3, x), g.Square(x), g.ApplyParam(expr.OpPow, 3, x))
		}
		return ids
	}
	first := build()
	if second := build(); !slices.Equal(first, second) || g.Len() != len(first) {
		t.Errorf("%d different expressions, built twice, made %d nodes", len(first), g.Len())
	}
	x, y := g.Var(0), g.Var(1)
	if g.Mul(x, y) != g.Mul(y, x) || g.Const(0) != g.Const(math.Copysign(0, -1)) || g.Div(x, y) == g.Div(y, x) {
		t.Error("x·y and y·x, and 0 and −0, should be one node each; x/y and y/x two")
	}
}

func TestBuilderFoldsConstants(t *testing.T) {
	var g expr.Graph
	x, two := g.Var(0), g.Const(2)
	for name, c := range map[string][2]expr.ID{
		"2+2":         {g.Add(two, two), g.Const(4)},
		"empty sum":   {g.Add(), g.Const(0)},
		"2/2":         {g.Div(two, two), g.Const(1)},
		"2·x":         {g.Mul(x, two), g.Scale(2, x)},
		"1·x":         {g.Scale(1, x), x},
		"0·x":         {g.Scale(0, x), g.Const(0)},
		"x^1":         {g.Pow(x, g.Const(1)), x},
		"x^2":         {g.Apply(expr.OpPowVar, x, two), g.Square(x)},
		"2^x":         {g.Pow(two, x), g.ApplyParam(expr.OpExpBase, 2, x)},
		"if 2":        {g.Apply(expr.OpIf, two, x, two), x},
		"if 2 < 2":    {g.If(g.Less(two, two), x, two), two},
		"floor(-0.5)": {g.Apply(expr.OpFloor, g.Const(-0.5)), g.Const(-1)},
	} {
		if c[0] != c[1] {
			t.Errorf("%s is a node of %v, want %v", name, g.Op(c[0]), g.Op(c[1]))
		}
	}
}

func TestEval(t *testing.T) {
	var g expr.Graph
	x, y, zero := g.Var(0), g.Var(1), g.Var(2)
	undefined, nan := g.Apply(expr.OpLog, x), math.NaN()
	cases := map[string]struct {
		node expr.ID
		want float64
	}{
		"1+2x−y":           {g.Linear(1, expr.Term{Coef: 2, Node: x}, expr.Term{Coef: -1, Node: y}), -6},
		"x^y":              {g.Pow(x, y), -8},
		"(−2)^y":           {g.Pow(g.Const(-2), y), -8},
		"0^0":              {g.Pow(zero, zero), 1},
		"x<y":              {g.Less(x, y), 1},
		"x<x":              {g.Less(x, x), 0},
		"x≤x":              {g.LessEq(x, x), 1},
		"x=y":              {g.Equal(x, y), 0},
		"unchosen branch":  {g.If(zero, undefined, y), 3},
		"chosen branch":    {g.If(y, undefined, y), nan},
		"bad condition":    {g.If(undefined, x, y), nan},
		"0·log x":          {g.Scale(0, undefined), nan},
		"(log x)^0":        {g.Pow(undefined, g.Const(0)), nan},
		"exp log x":        {g.Apply(expr.OpExp, undefined), nan},
		"0/0":              {g.Div(zero, zero), nan},
		"constant 1/0":     {g.Div(g.Const(1), g.Const(0)), nan},
		"overflow":         {g.Div(y, g.Apply(expr.OpExp, g.Scale(1000, y))), nan},
		"max with no side": {g.Apply(expr.OpMax, y, undefined), nan},
	}
	buffer := make([]float64, 0, g.Len())
	values := g.Eval([]float64{-2, 3, 0}, buffer)
	for name, c := range cases {
		if !sameValue(values[c.node], c.want) {
			t.Errorf("%s = %v, want %v", name, values[c.node], c.want)
		}
	}
	if &values[0] != &buffer[:1][0] {
		t.Error("the buffer was not used")
	}
}

func TestApplyRefusesAWrongOperandCount(t *testing.T) {
	defer func() {
		if got, want := recover(), "expr: exp cannot be applied to 2 operands"; got != want {
			t.Errorf("got panic %v, want %q", got, want)
		}
	}()
	var g expr.Graph
	g.Apply(expr.OpExp, g.Var(0), g.Var(1))
}

func TestReachableIsTopologicalAndMinimal(t *testing.T) {
	var g expr.Graph
	x, _, z := g.Var(0), g.Var(1), g.Var(2)
	product := g.Mul(z, x)
	root := g.Add(product, x)
	if got, want := g.Reachable(root, product), []expr.ID{x, z, product, root}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestImportFoldsADeepExpression(t *testing.T) {
	const depth = 100_000
	var src, dst expr.Graph
	root := src.Var(0)
	for range depth {
		root = src.Apply(expr.OpAbs, src.Add(root, src.Var(1)))
	}
	imported := dst.Import(&src, []expr.ID{root}, func(j int) expr.ID { return dst.Const(float64(j + 1)) })[0]
	if dst.Op(imported) != expr.OpConst || dst.Param(imported) != 1+2*depth {
		t.Errorf("got %v %v, want the constant %d", dst.Op(imported), dst.Param(imported), 1+2*depth)
	}
}

func TestCopyKeepsEveryKindOfNode(t *testing.T) {
	var src, dst expr.Graph
	x, y := src.Var(1), src.Var(0)
	root := src.If(src.Less(x, y), src.Const(7), src.Div(src.ApplyParam(expr.OpSignPow, 2, y), x))
	dst.Const(99) // so that the IDs differ
	images := make([]expr.ID, src.Len())
	for id := range expr.ID(src.Len()) {
		images[id] = dst.Copy(&src, id, func(a expr.ID) expr.ID { return images[a] })
	}
	if got := dst.Eval([]float64{-3, 2}, nil)[images[root]]; got != -4.5 || dst.VarIndex(images[x]) != 1 {
		t.Errorf("the copy gives %v, want -4.5", got)
	}
}
