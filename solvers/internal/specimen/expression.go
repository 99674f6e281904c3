package specimen

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

func (d *drawer) number() float64 {
	return oneOf(d, 1, 1, -1, -1, 2, -2, 0.5, 3, 0.1, -0.3, 1.0/3, -1.7)
}

func (d *drawer) variable() expr.ID { return d.Var(d.random.IntN(len(d.Variables))) }

func (d *drawer) sumOf(constant float64, count int, coef func() float64, part func() expr.ID) expr.ID {
	terms := make([]expr.Term, 1+d.random.IntN(count))
	for k := range terms {
		terms[k] = expr.Term{Coef: coef(), Node: part()}
	}
	return d.Linear(constant, terms...)
}

func (d *drawer) affine(count int) expr.ID {
	return d.sumOf(oneOf(d, 0, 0, 1, -0.5), count, d.number, d.variable)
}

// body is a sum of expressions that have moderate values at the planted point.
func (d *drawer) body() expr.ID {
	return d.sumOf(oneOf(d, 0, 0, 2.5), 3, d.number, func() expr.ID {
		for {
			part := oneOf(d, d.variable, d.structure, d.structure, d.tree, d.tree)()
			if math.Abs(d.value(part)) < 1e4 {
				d.nodes = append(d.nodes, part)
				return part
			}
		}
	})
}

func (d *drawer) tree() expr.ID { return d.subtree(1 + d.random.IntN(3)) }

func (d *drawer) subtree(depth int) expr.ID {
	if depth == 0 {
		if len(d.nodes) > 0 && d.chance(0.15) {
			return oneOf(d, d.nodes...)
		}
		return oneOf(d, d.variable(), d.variable(), d.affine(2))
	}
	operand := func() expr.ID { return d.subtree(d.random.IntN(depth)) }
	switch d.random.IntN(12) {
	case 0, 1:
		return d.Mul(operand(), operand())
	case 2:
		if d.chance(0.15) {
			return d.variablePower(operand(), d.random.IntN(len(d.Variables)))
		}
		return d.Apply(oneOf(d, expr.OpDiv, expr.OpDiv, expr.OpAtan2, expr.OpMin, expr.OpMax, expr.OpMod), operand(), operand())
	case 3, 4:
		return d.ApplyParam(expr.OpPow, oneOf(d, 2, 2, 2, 3, 4, 0.5, 1.5, -1, -2, -0.5, 0), operand())
	case 5:
		return d.If(oneOf(d, d.Less, d.LessEq, d.Equal)(operand(), d.Const(oneOf(d, 0, 1, 0.75))), operand(), operand())
	case 6:
		return d.sumOf(0, 3, d.number, operand)
	case 7:
		return d.Apply(oneOf(d, expr.OpFloor, expr.OpCeil, expr.OpTrunc, expr.OpRound, expr.OpSign, expr.OpAbs, expr.OpAbs), operand())
	case 8:
		return d.ApplyParam(oneOf(d, expr.OpSignPow, expr.OpExpBase), oneOf(d, 2, 0.5, 1.852), operand())
	case 9:
		return d.Apply(oneOf(d, expr.OpSqrt, expr.OpExp, expr.OpLog, expr.OpXLogX), operand())
	}
	return d.Apply(oneOf(d,
		expr.OpLog10, expr.OpLog2, expr.OpSin, expr.OpCos, expr.OpTan, expr.OpAsin, expr.OpAcos, expr.OpAtan, expr.OpSinh,
		expr.OpCosh, expr.OpTanh, expr.OpAsinh, expr.OpAcosh, expr.OpAtanh, expr.OpErf, expr.OpGamma, expr.OpLogGamma,
	), operand())
}

// variablePower has a negative base only for an integer, since a continuous exponent is whole by accident alone.
func (d *drawer) variablePower(base expr.ID, exponent int) expr.ID {
	if !d.Variables[exponent].Integer {
		base = d.Apply(expr.OpAbs, base)
	}
	return d.Pow(base, d.Var(exponent))
}

// structure is one of the forms that presolve or the relaxation recognises, or a near miss.
func (d *drawer) structure() expr.ID {
	x, y := d.variable(), d.variable()
	log := func(a expr.ID) expr.ID { return d.Apply(expr.OpLog, a) }
	return oneOf(d,
		d.quadratic, d.quadratic, d.monomial, d.cone,
		func() expr.ID { return d.Apply(expr.OpSqrt, oneOf(d, d.squares, d.quadratic)()) },
		func() expr.ID { return d.Div(d.Square(d.affine(2)), y) },
		func() expr.ID { return d.Mul(y, d.Apply(oneOf(d, expr.OpExp, expr.OpLog, expr.OpSqrt), d.Div(x, y))) },
		func() expr.ID { return d.Mul(x, oneOf(d, log(d.Div(x, y)), d.Sub(log(x), log(y)), log(d.Add(x, y)))) },
		func() expr.ID { return d.Mul(d.binary(), oneOf(d, x, d.Square(x), d.affine(3))) },
		func() expr.ID { return d.Mul(x, d.affine(3)) },
		func() expr.ID { return oneOf(d, d.Square(d.Apply(expr.OpSqrt, x)), d.Div(x, x), d.Sub(log(x), log(x))) },
	)()
}

func (d *drawer) squares() expr.ID {
	weight := func() float64 { return math.Abs(d.number()) }
	return d.sumOf(oneOf(d, 0.0, 0, 1), 3, weight, func() expr.ID { return d.Square(oneOf(d, d.variable(), d.affine(2))) })
}

// cone is a constraint's body, and adds that constraint if the planted point allows.
func (d *drawer) cone() expr.ID {
	body := d.Sub(d.squares(), d.Scale(oneOf(d, 1.0, 4, 25), d.Mul(d.variable(), oneOf(d, d.variable(), d.affine(2)))))
	if d.value(body) <= 0 {
		d.Constrain("", -infinity, body, 0)
	}
	return body
}

// quadratic multiplies out a sum of squares, with its mixed terms at times a little too large.
func (d *drawer) quadratic() expr.ID {
	var terms []expr.Term
	for range oneOf(d, 1, 1, 2, 3) {
		x, y, a, b := d.variable(), d.variable(), d.number(), d.number()
		terms = append(terms,
			expr.Term{Coef: a * a, Node: d.Square(x)}, expr.Term{Coef: b * b, Node: d.Square(y)},
			expr.Term{Coef: oneOf(d, 2, 2, 1, 2.00002, 2.02) * a * b, Node: d.Mul(x, y)})
	}
	return d.Linear(0, terms...)
}

func (d *drawer) monomial() expr.ID {
	exponents := oneOf(d, []float64{0.3, 0.7}, []float64{0.5, 0.25, 0.25}, []float64{-1, -0.5, -2}, []float64{2, -1},
		[]float64{2.5, -1, -0.5}, []float64{0.6, 0.5}, []float64{1.5, -1})
	product := d.Const(1)
	for _, p := range exponents {
		product = d.Mul(product, d.ApplyParam(expr.OpPow, p, d.variable()))
	}
	return product
}
