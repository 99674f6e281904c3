package fit

import (
	"cmp"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// order is the function exp(rate·u)·u^power. The power is a whole number.
type order struct{ rate, power float64 }

func (o order) compare(other order) int {
	return cmp.Or(cmp.Compare(o.rate, other.rate), cmp.Compare(o.power, other.power))
}

// asymptote is a factor times an order.
type asymptote struct {
	factor span
	order
	// slope·u + rest encloses it too, if it is affine.
	slope, rest span
	affine      bool
}

// tail encloses expressions as one variable goes off to infinity: that variable is sign·u, for u ≥ from > 0.
// The entries of a column may all vanish or overflow there, but only its direction matters, and that has a limit.
type tail struct {
	graph      *expr.Graph
	box        []span
	variable   int
	sign, from float64
	known      map[expr.ID]asymptote
}

// ratio encloses an asymptote divided by an order.
func (t *tail) ratio(a asymptote, by order) span {
	u := span{Lo: t.from, Hi: math.Inf(1)}
	if a.factor == (span{}) || a.order == by {
		return a.factor
	}
	growth := operator.UnaryRule(expr.OpExp).Range(u.Mul(interval.Point(a.rate).Shift(-by.rate)), 0)
	if a.power != by.power {
		growth = growth.Mul(operator.UnaryRule(expr.OpPow).Range(u, a.power-by.power))
	}
	return a.factor.Mul(growth)
}

func bounded(x span) asymptote { return asymptote{factor: x, rest: x, affine: true} }

func (t *tail) of(id expr.ID) asymptote {
	a, found := t.known[id]
	if !found {
		a = t.find(id)
		t.known[id] = a
	}
	return a
}

func (t *tail) find(id expr.ID) asymptote {
	g := t.graph
	op, args, param := g.Op(id), g.Args(id), g.Param(id)
	switch {
	case op == expr.OpConst:
		return bounded(interval.Point(param))
	case op == expr.OpVar && g.VarIndex(id) == t.variable:
		return asymptote{factor: interval.Point(t.sign), order: order{power: 1}, slope: interval.Point(t.sign), affine: true}
	case op == expr.OpVar:
		return bounded(t.box[g.VarIndex(id)])
	case op == expr.OpSum:
		return t.sum(id)
	}
	a, b := t.of(args[0]), t.of(args[len(args)-1])
	switch {
	case op == expr.OpMul:
		return product(a.factor.Mul(b.factor), interval.Point(a.rate).Shift(b.rate), a.power+b.power)
	case op == expr.OpDiv:
		return product(a.factor.Div(b.factor), interval.Point(a.rate).Shift(-b.rate), a.power-b.power)
	case op == expr.OpPow && param == math.Trunc(param) && math.Abs(param*a.power) < 1e6:
		return product(operator.UnaryRule(op).Range(a.factor, param), interval.Point(a.rate).Scale(param), a.power*param)
	case op == expr.OpExp && a.affine:
		return product(operator.UnaryRule(op).Range(a.rest, 0), a.slope, 0)
	case len(args) == 1:
		return asymptote{factor: operator.UnaryRule(op).Range(t.ratio(a, order{}), param)}
	}
	return asymptote{factor: operator.BinaryRule(op).Range(t.ratio(a, order{}), t.ratio(b, order{}))}
}

// product is factor·exp(rate·u)·u^power. If the rate is not known exactly, the factor takes up the doubt.
func product(factor, rate span, power float64) asymptote {
	if !rate.IsPoint() {
		factor = factor.Mul(span{Hi: 1})
	}
	return asymptote{factor: factor, order: order{rate.Hi, power}}
}

func (t *tail) sum(id expr.ID) asymptote {
	g := t.graph
	sum, constant := bounded(interval.Point(g.Param(id))), bounded(interval.Point(g.Param(id)))
	for k, arg := range g.Args(id) {
		if o := t.of(arg).order; o.compare(sum.order) > 0 || k == 0 && g.Param(id) == 0 {
			sum.order = o
		}
	}
	sum.factor = t.ratio(constant, sum.order)
	for k, arg := range g.Args(id) {
		a, coef := t.of(arg), g.Coefs(id)[k]
		sum.factor = sum.factor.Add(t.ratio(a, sum.order).Scale(coef))
		sum.slope, sum.rest, sum.affine = sum.slope.Add(a.slope.Scale(coef)), sum.rest.Add(a.rest.Scale(coef)), sum.affine && a.affine
	}
	return sum
}
