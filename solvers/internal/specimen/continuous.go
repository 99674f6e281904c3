package specimen

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// drawQuadratic is dense, for the semidefinite bound. At times it is convex, or just fails to be.
func (d *drawer) drawQuadratic() {
	xs := d.newVariables(d.between(8, 17), oneOf(d, 0, 0, 0.3, 1), 0)
	diagonal := oneOf(d, 0, 0, 0, 2, 0.8*float64(len(xs)))
	var terms []expr.Term
	for i, x := range xs {
		terms = append(terms, expr.Term{Coef: 3 * d.weight(), Node: x}, expr.Term{Coef: d.weight() + diagonal, Node: d.Square(x)})
		for _, y := range xs[:i] {
			terms = append(terms, expr.Term{Coef: d.weight(), Node: d.Mul(x, y)})
		}
	}
	for range oneOf(d, 0, 0, 1, 3) {
		d.constrain(d.polynomialIn(xs, 8, d.between(1, 2)))
	}
	d.Minimize(d.Linear(0, terms...))
}

// drawPolynomial has free variables, whose highest powers may or may not outgrow the other terms.
func (d *drawer) drawPolynomial() {
	xs, degree := d.newVariables(d.between(2, 5), 0.1, oneOf(d, 0, 0.7)), oneOf(d, 4, 4, 6)
	objective := d.Add(d.polynomialIn(xs, 3*len(xs), degree-1), d.Scale(d.weight()/8, d.productOf(xs, degree)))
	for _, x := range xs {
		objective = d.Add(objective, d.Scale(math.Abs(d.weight()), d.ApplyParam(expr.OpPow, float64(degree), x)))
	}
	for range oneOf(d, 0, 0, 1, 2) {
		d.constrain(d.polynomialIn(xs, 4, 3))
	}
	d.Minimize(objective)
}

func (d *drawer) drawMultilinear() {
	var xs []expr.ID
	for n, integers := d.between(8, 16), oneOf(d, 0, 0.5, 1); len(xs) < n; {
		xs = append(xs, d.newVariable(0, 1, d.chance(integers)))
	}
	degree := d.between(2, 4)
	monomial := func() expr.ID {
		product := d.Const(1)
		for _, j := range d.random.Perm(len(xs))[:d.between(1, degree)] {
			product = d.Mul(product, xs[j])
		}
		return product
	}
	for range d.between(0, 2) {
		d.constrain(d.weighted(8, monomial))
	}
	d.Minimize(d.weighted(6*len(xs), monomial))
}

// drawSmooth nests functions of few variables, with some kinks. Further variables may name its parts.
func (d *drawer) drawSmooth() {
	xs, named := d.newVariables(d.between(2, 4), 0.1, 0), d.chance(0.3)
	part := func() expr.ID {
		u := d.Scale(0.4, d.polynomialIn(xs, 2, 2))
		f := oneOf(d,
			d.Apply(oneOf(d, expr.OpSin, expr.OpCos, expr.OpTanh, expr.OpAbs, expr.OpAtan), u), d.Square(u),
			d.Apply(expr.OpExp, d.Scale(0.05, u)), d.Apply(expr.OpLog, d.Add(d.Const(1), d.Square(u))), d.Apply(expr.OpSqrt, d.Apply(expr.OpAbs, u)))
		if named {
			y := d.plantedAt(d.value(f), -infinity, infinity, false)
			d.equate(d.Sub(y, f))
			f, xs = y, append(xs, y)
		}
		return oneOf(d, f, d.Mul(f, oneOf(d, xs...)))
	}
	if d.Minimize(d.weighted(5, part)); d.chance(0.3) {
		d.constrain(d.weighted(2, part))
	}
}

// drawFit is a sum of squares with two linear and two nonlinear parameters.
func (d *drawer) drawFit() {
	p := d.newVariables(4, 0.05, oneOf(d, 0, 0.5))
	exp := func(t float64, x expr.ID) expr.ID { return d.Apply(expr.OpExp, d.Scale(t, x)) }
	curve := oneOf(d,
		func(t float64) expr.ID { return d.Add(p[0], d.Mul(p[1], exp(-t, p[2]))) },
		func(t float64) expr.ID { return d.Mul(p[0], d.Sub(d.Const(1), exp(-t, p[2]))) },
		func(t float64) expr.ID { return d.Add(d.Mul(p[0], exp(-t, p[2])), d.Mul(p[1], exp(t/3, p[3]))) },
		func(t float64) expr.ID { return d.Add(d.Div(d.Scale(t, p[0]), d.Add(p[2], d.Const(t))), p[1]) },
		func(t float64) expr.ID { return d.Mul(p[0], d.Apply(expr.OpSin, d.Add(d.Scale(t, p[2]), p[3]))) },
		func(t float64) expr.ID { return d.Div(p[0], d.Add(d.Const(1), exp(1, d.Sub(p[2], d.Scale(t, p[3]))))) },
		func(t float64) expr.ID { return d.Add(d.Mul(p[0], exp(math.Log(t), p[2])), d.Scale(t, p[1])) },
	)
	phase, named := d.weight(), d.chance(0.2)
	var squares []expr.Term
	for k := range 8 {
		t := 0.11 + float64(k)/3
		residual := d.Sub(curve(t), d.Const(2*math.Sin(t+phase)+d.weight()/10))
		if named {
			y := d.plantedAt(d.value(residual), -infinity, infinity, false)
			d.equate(d.Sub(y, residual))
			residual = y
		}
		squares = append(squares, expr.Term{Coef: oneOf(d, 1.0, 2), Node: d.Square(residual)})
	}
	if d.Minimize(d.Linear(0, squares...)); d.chance(0.3) {
		d.constrain(d.polynomialIn(p, 2, 1))
	}
}

// drawSignomial has products of powers, and the other convex structures on positive variables.
func (d *drawer) drawSignomial() {
	var xs []expr.ID
	for range d.between(3, 6) {
		lower := oneOf(d, 0.125, 0.5, 1)
		xs = append(xs, d.newVariable(lower, lower+oneOf(d, 1.0, 4, 16), lower == 1 && d.chance(0.3)))
	}
	monomial := func() expr.ID {
		product := d.Const(1)
		for _, j := range d.random.Perm(len(xs))[:d.between(1, 3)] {
			product = d.Mul(product, d.ApplyParam(expr.OpPow, oneOf(d, -2, -1, -0.5, 0.3, 0.5, 1, 1.5), xs[j]))
		}
		return product
	}
	exponential := func() expr.ID { return d.Apply(expr.OpExp, d.Scale(0.1, d.affine(2))) }
	logSumExp := func() expr.ID {
		return d.Apply(expr.OpLog, d.Add(exponential(), d.Scale(2, exponential()), d.Const(oneOf(d, 0.0, 1))))
	}
	perspective := func() expr.ID {
		t := d.variable()
		return d.Mul(t, d.ApplyParam(expr.OpPow, oneOf(d, 0.5, 1.5, -1), d.Div(d.variable(), t)))
	}
	entropy := func() expr.ID {
		x := d.variable()
		return d.Mul(x, d.Apply(expr.OpLog, d.Div(x, d.variable())))
	}
	norm := func() expr.ID { return oneOf(d, d.Apply(expr.OpSqrt, d.squares()), d.Div(d.squares(), d.variable())) }
	parts, signs := oneOf(d, 1, 5), oneOf(d, []float64{1, 2, 0.5}, []float64{1, 1, 2, -1})
	sum := func(count int) expr.ID {
		return d.sumOf(0, count, func() float64 { return oneOf(d, signs...) }, func() expr.ID {
			return oneOf(d, []func() expr.ID{monomial, logSumExp, perspective, entropy, norm}[:parts]...)()
		})
	}
	for range d.between(1, 3) {
		oneOf(d, d.constrain, func(body expr.ID) { d.atMost(body, 1) })(sum(3))
	}
	d.Minimize(sum(5))
}

// drawPhasors is like a power flow, in rectangular or polar form.
func (d *drawer) drawPhasors() {
	n, polar := d.between(3, 5), d.chance(0.5)
	a, b := d.newVariables(n, 0, 0), d.newVariables(n, 0, 0)
	modulusSquared := func(i int) expr.ID {
		if polar {
			return d.Square(a[i])
		}
		return d.Add(d.Square(a[i]), d.Square(b[i]))
	}
	flow := func(i, j int) expr.ID {
		re, im := d.Add(d.Mul(a[i], a[j]), d.Mul(b[i], b[j])), d.Sub(d.Mul(b[i], a[j]), d.Mul(a[i], b[j]))
		if moduli, angle := d.Mul(a[i], a[j]), d.Sub(b[i], b[j]); polar {
			re, im = d.Mul(moduli, d.Apply(expr.OpCos, angle)), d.Mul(moduli, d.Apply(expr.OpSin, angle))
		}
		return d.Add(d.Scale(d.weight(), modulusSquared(i)), d.Scale(d.weight(), re), d.Scale(d.weight(), im))
	}
	var costs []expr.ID
	for i := range n {
		if costs = append(costs, flow(i, (i+1)%n), flow(i, (i+d.between(1, n-1))%n)); d.chance(0.6) {
			d.constrain(flow(i, (i+1)%n))
		}
	}
	d.Minimize(d.Add(costs...))
}

// drawRectifiers is a small neural network, with each max(u, 0) written as a complementarity.
func (d *drawer) drawRectifiers() {
	inputs := d.newVariables(d.between(2, 3), 0.1, 0)
	layer := inputs
	for range d.between(2, 3) {
		var next []expr.ID
		for range d.between(3, 5) {
			u := d.Add(d.polynomialIn(layer, 4, 1), d.Const(d.weight()))
			above := d.plantedAt(max(d.value(u), 0), 0, infinity, false)
			below := d.plantedAt(max(-d.value(u), 0), 0, infinity, false)
			d.equate(d.Sub(d.Sub(above, below), u))
			d.Constrain("", oneOf(d, 0, -infinity), d.Mul(above, below), 0)
			next = append(next, oneOf(d, above, above, below))
		}
		layer = next
	}
	d.Minimize(d.Add(d.polynomialIn(layer, 5, 1), d.polynomialIn(inputs, 2, 1)))
}
