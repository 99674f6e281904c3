package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/operator"
)

// The builder folds constants and does no other algebra: a graph evaluates as it was written,
// and is undefined wherever the written expression is.

// Term is one summand of a linear combination.
type Term struct {
	Coef float64
	Node ID
}

// Const is the constant v.
func (g *Graph) Const(v float64) ID { return g.intern(OpConst, v, len(g.args)) }

// Var is the variable with the given index.
func (g *Graph) Var(index int) ID { return g.intern(OpVar, float64(index), len(g.args)) }

// Linear is constant + Σ Coef·Node.
func (g *Graph) Linear(constant float64, terms ...Term) ID {
	first := len(g.args)
	for _, t := range terms {
		switch op := g.Op(t.Node); {
		case op == OpConst:
			constant += float64(t.Coef * g.Param(t.Node)) // not fused, as in evaluation
		case t.Coef != 0 || op != OpVar: // 0·log x still says x > 0
			g.push(t.Node, t.Coef)
		}
	}
	switch {
	case len(g.args) == first:
		return g.Const(constant)
	case len(g.args) == first+1 && g.coefs[first] == 1 && constant == 0:
		only := g.args[first]
		g.drop(first)
		return only
	}
	return g.intern(OpSum, constant, first)
}

// Add is the sum of its operands.
func (g *Graph) Add(operands ...ID) ID {
	terms := make([]Term, len(operands))
	for k, id := range operands {
		terms[k] = Term{1, id}
	}
	return g.Linear(0, terms...)
}

// Sub is a − b.
func (g *Graph) Sub(a, b ID) ID { return g.Linear(0, Term{1, a}, Term{-1, b}) }

// Scale is c·a.
func (g *Graph) Scale(c float64, a ID) ID { return g.Linear(0, Term{c, a}) }

// Mul is a·b.
func (g *Graph) Mul(a, b ID) ID {
	switch {
	case g.Op(a) == OpConst:
		return g.Scale(g.Param(a), b)
	case g.Op(b) == OpConst:
		return g.Scale(g.Param(b), a)
	}
	return g.binary(OpMul, min(a, b), max(a, b))
}

// Div is a/b.
func (g *Graph) Div(a, b ID) ID { return g.binary(OpDiv, a, b) }

// Pow is base^exponent. A negative base is defined only for a whole exponent, and 0^0 is 1.
func (g *Graph) Pow(base, exponent ID) ID {
	switch {
	case g.Op(exponent) == OpConst && g.Param(exponent) == 1:
		return base
	case g.Op(exponent) == OpConst:
		return g.unary(OpPow, g.Param(exponent), base)
	case g.Op(base) == OpConst && g.Param(base) > 0:
		return g.unary(OpExpBase, g.Param(base), exponent)
	}
	return g.binary(OpPowVar, base, exponent)
}

// Square is a².
func (g *Graph) Square(a ID) ID { return g.unary(OpPow, 2, a) }

// Apply is a function without a parameter, such as OpExp or OpMin, of its operands.
// It panics if their number does not fit the operator.
func (g *Graph) Apply(op Op, operands ...ID) ID { return g.ApplyParam(op, 0, operands...) }

// ApplyParam is Apply for the operators with a parameter: OpPow, OpSignPow, OpExpBase, OpPrecision.
func (g *Graph) ApplyParam(op Op, p float64, operands ...ID) ID {
	switch n := len(operands); {
	case n == 1 && op == OpPow && p == 1:
		return operands[0]
	case n == 1 && operator.UnaryRule(op) != nil:
		return g.unary(op, p, operands[0])
	case n == 2 && op == OpMul:
		return g.Mul(operands[0], operands[1])
	case n == 2 && op == OpPowVar:
		return g.Pow(operands[0], operands[1])
	case n == 2 && operator.BinaryRule(op) != nil:
		return g.binary(op, operands[0], operands[1])
	case n == 3 && op == OpIf:
		return g.If(operands[0], operands[1], operands[2])
	}
	panic(fmt.Sprintf("expr: %v cannot be applied to %d operands", op, len(operands)))
}

// If is then where condition is nonzero, else otherwise. Only the chosen branch has to be defined.
func (g *Graph) If(condition, then, otherwise ID) ID {
	if g.Op(condition) == OpConst {
		if g.Param(condition) != 0 {
			return then
		}
		return otherwise
	}
	return g.compose(OpIf, 0, condition, then, otherwise)
}

// LessEq is 1 where a ≤ b, else 0.
func (g *Graph) LessEq(a, b ID) ID { return g.unary(OpStep, 0, g.Sub(b, a)) }

// Less is 1 where a < b, else 0.
func (g *Graph) Less(a, b ID) ID { return g.Linear(1, Term{-1, g.LessEq(b, a)}) }

// Equal is 1 where a = b, else 0.
func (g *Graph) Equal(a, b ID) ID { return g.unary(OpIsZero, 0, g.Sub(a, b)) }

// Copy builds node id of the graph src in g, with each operand a replaced by image(a).
// A variable keeps its index.
func (g *Graph) Copy(src *Graph, id ID, image func(ID) ID) ID {
	args := src.Args(id)
	switch op := src.Op(id); op {
	case OpConst, OpVar:
		return g.intern(op, src.Param(id), len(g.args))
	case OpSum:
		terms := make([]Term, len(args))
		for k, coef := range src.Coefs(id) {
			terms[k] = Term{coef, image(args[k])}
		}
		return g.Linear(src.Param(id), terms...)
	default:
		var operands [3]ID
		for k, arg := range args {
			operands[k] = image(arg)
		}
		return g.ApplyParam(op, src.Param(id), operands[:len(args)]...)
	}
}

// Import builds the expressions roots of the graph src in g, with variable j replaced by
// variable(j), and returns their IDs in g.
func (g *Graph) Import(src *Graph, roots []ID, variable func(j int) ID) []ID {
	nodes := src.Reachable(roots...)
	images, place := make([]ID, len(nodes)), func(id ID) int { k, _ := slices.BinarySearch(nodes, id); return k }
	if src.isMuchOf(len(nodes)) {
		images, place = make([]ID, src.Len()), func(id ID) int { return int(id) }
	}
	image := func(id ID) ID { return images[place(id)] }
	for _, id := range nodes {
		if src.Op(id) == OpVar {
			images[place(id)] = variable(src.VarIndex(id))
		} else {
			images[place(id)] = g.Copy(src, id, image)
		}
	}
	imported := make([]ID, len(roots))
	for k, root := range roots {
		imported[k] = image(root)
	}
	return imported
}

func (g *Graph) unary(op Op, p float64, a ID) ID {
	if g.Op(a) == OpConst {
		if v := operator.UnaryRule(op).Value(g.Param(a), p); finite(v) {
			return g.Const(v)
		}
	}
	return g.compose(op, p, a)
}

func (g *Graph) binary(op Op, a, b ID) ID {
	if g.Op(a) == OpConst && g.Op(b) == OpConst {
		if v := operator.BinaryRule(op).Value(g.Param(a), g.Param(b)); finite(v) {
			return g.Const(v)
		}
	}
	return g.compose(op, 0, a, b)
}

func (g *Graph) compose(op Op, p float64, operands ...ID) ID {
	first := len(g.args)
	for _, id := range operands {
		g.push(id, 1)
	}
	return g.intern(op, p, first)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
