package convex

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// logarithm is that of a product of powers and exponentials: Σ coef·log(node) over the powers, plus Σ coef·node over the rest.
type logarithm struct{ powers, rest []expr.Term }

// logarithmOf takes a product apart, and reports whether the bases are positive.
func (e exposer) logarithmOf(id expr.ID) (l logarithm, ok bool) {
	for stack := []expr.Term{{Coef: 1, Node: id}}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch op, args := e.Op(top.Node), e.Args(top.Node); {
		case len(l.powers)+len(l.rest)+len(stack) > MaxFactors || op != expr.OpExp && !(e.facts.Range(top.Node).Lo >= 0):
			return l, false
		case op == expr.OpMul:
			stack = append(stack, expr.Term{Coef: top.Coef, Node: args[0]}, expr.Term{Coef: top.Coef, Node: args[1]})
		case op == expr.OpDiv:
			stack = append(stack, expr.Term{Coef: top.Coef, Node: args[0]}, expr.Term{Coef: -top.Coef, Node: args[1]})
		case op == expr.OpPow && e.facts.Range(args[0]).Lo > 0:
			stack = append(stack, expr.Term{Coef: top.Coef * e.Param(top.Node), Node: args[0]})
		case op == expr.OpExp:
			e.addExponent(&l, top.Coef, args[0])
		case e.facts.Range(top.Node).Lo > 0:
			l.powers = append(l.powers, top)
		default:
			return l, false
		}
	}
	return l, true
}

// addExponent sees a power in exp(p·log x).
func (e exposer) addExponent(l *logarithm, coef float64, exponent expr.ID) {
	if args := e.Args(exponent); e.Op(exponent) == expr.OpSum && len(args) == 1 && e.Param(exponent) == 0 {
		coef, exponent = coef*e.Coefs(exponent)[0], args[0]
	}
	if e.Op(exponent) == expr.OpLog && e.facts.Range(e.Args(exponent)[0]).Lo > 0 {
		l.powers = append(l.powers, expr.Term{Coef: coef, Node: e.Args(exponent)[0]})
	} else {
		l.rest = append(l.rest, expr.Term{Coef: coef, Node: exponent})
	}
}

func (e exposer) sumOf(l logarithm) expr.ID {
	terms := slices.Clone(l.rest)
	for _, t := range l.powers {
		terms = append(terms, expr.Term{Coef: t.Coef, Node: e.Apply(expr.OpLog, t.Node)})
	}
	return e.Linear(0, terms...)
}

// scaled is sign·id, as a flat sum.
func (e exposer) scaled(sign float64, id expr.ID) expr.ID {
	constant, terms := e.termsOf(id)
	for k := range terms {
		terms[k].Coef *= sign
	}
	return e.Linear(sign*constant, terms...)
}

// isConvex reports whether the logarithms, times sign, are convex in their bases.
func (l logarithm) isConvex(sign float64) bool {
	return !slices.ContainsFunc(l.powers, func(t expr.Term) bool { return sign*t.Coef > 0 })
}

// exponentialForm writes a product as one exponential, if that is convex and has two exponentials or three factors.
// In a geometric program it does so with any monomial that is not a convex function of one variable.
func (e exposer) exponentialForm(id expr.ID) expr.ID {
	if op := e.Op(id); op != expr.OpMul && op != expr.OpDiv && (op != expr.OpPow || !e.geometric) {
		return id
	}
	l, ok := e.logarithmOf(id)
	inLogarithms := ok && e.geometric && len(l.powers) > 0 && (len(l.powers) > 1 || l.powers[0].Coef < 1)
	if inLogarithms || ok && l.isConvex(1) && (len(l.rest) > 1 || len(l.powers)+len(l.rest) > 2) {
		return e.Apply(expr.OpExp, e.sumOf(l))
	}
	return id
}

// termsOf reads any node as a sum.
func (e exposer) termsOf(id expr.ID) (constant float64, terms []expr.Term) {
	switch e.Op(id) {
	case expr.OpConst:
		return e.Param(id), nil
	case expr.OpSum:
		for k, arg := range e.Args(id) {
			terms = append(terms, expr.Term{Coef: e.Coefs(id)[k], Node: arg})
		}
		return e.Param(id), terms
	default:
		return 0, []expr.Term{{Coef: 1, Node: id}}
	}
}

// takeLogarithms rewrites sign·body ≤ side, if the body is one exponential or one long product, and its logarithm is a convex sum.
// In a geometric program any product will do. It gives the new body and side, for the same sign.
func (e exposer) takeLogarithms(body expr.ID, sign, side float64) (expr.ID, float64) {
	constant, terms := e.termsOf(body)
	if len(terms) != 1 || e.Op(terms[0].Node) == expr.OpVar {
		return body, side
	}
	direction := sign
	if terms[0].Coef < 0 {
		direction = -sign
	}
	l, ok := e.logarithmOf(terms[0].Node)
	limit := interval.Point(sign * side).Shift(-constant).Div(interval.Point(terms[0].Coef))
	worthwhile := len(l.powers) == 0 || len(l.powers) > 2 && l.isConvex(direction) || len(l.powers) > 1 && e.geometric
	if !ok || !worthwhile || !(limit.Lo > 0) {
		return body, side
	}
	return e.scaled(direction*sign, e.sumOf(l)), operator.UnaryRule(expr.OpLog).Range(limit, 0).Scale(direction).Hi
}

// isGeometric reports whether a model is convex in the logarithms of the variables that its products have: it minimises a
// posynomial of those, and bounds others from above (Duffin, Peterson and Zener 1967). A range may have a lower side too.
func (e exposer) isGeometric(objective expr.ID, constraints []expr.Constraint) bool {
	g := geometricProgram{e, map[expr.ID]bool{}, map[expr.ID]bool{}}
	if !g.admits(objective, 1, false) {
		return false
	}
	for _, c := range constraints {
		isRange := c.Lower < c.Upper && c.Upper < infinity
		if c.Upper < infinity && !g.admits(c.Body, 1, true) || c.Lower > -infinity && !isRange && !g.admits(c.Body, -1, true) {
			return false
		}
	}
	for x := range g.inProduct {
		if g.subtracted[x] {
			return false
		}
	}
	return len(g.inProduct) > 0
}

// geometricProgram notes the variables that are factors, and those that are terms with a negative sign.
type geometricProgram struct {
	exposer
	inProduct, subtracted map[expr.ID]bool
}

// admits reports whether sign·body is a posynomial but for linear terms. A row may be one monomial of either sign.
func (g geometricProgram) admits(body expr.ID, sign float64, isRow bool) bool {
	_, terms := g.termsOf(body)
	isInner := func(t expr.Term) bool { return g.Op(t.Node) != expr.OpVar }
	for _, t := range terms {
		if !isInner(t) {
			g.subtracted[t.Node] = g.subtracted[t.Node] || sign*t.Coef < 0
			continue
		}
		l, ok := g.logarithmOf(t.Node)
		if !ok || len(l.rest) > 0 || slices.ContainsFunc(l.powers, isInner) || sign*t.Coef < 0 && (!isRow || len(terms) > 1) {
			return false
		}
		for k := 0; k < len(l.powers) && len(l.powers) > 1; k++ {
			g.inProduct[l.powers[k].Node] = true
		}
	}
	return true
}
