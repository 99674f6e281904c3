package certify

import (
	"math"
	"math/big"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/centered"
)

// expander writes the value of a node at one point as a polynomial in what is unknown about that
// point. The polynomial is exact if the node is defined there.
type expander struct {
	ring
	graph *expr.Graph
	// The point lies in box, over which functions has been evaluated.
	box       []span
	functions *centered.Functions
	// solved holds the variables that the equations have given in terms of others, or as numbers.
	solved   map[int]polynomial
	expanded map[expr.ID]polynomial
}

func (e *expander) variable(j int) polynomial {
	if p, ok := e.solved[j]; ok {
		return p
	}
	if e.box[j].IsPoint() {
		return constant(rational(e.box[j].Lo))
	}
	return polynomial{{monomial(1 + j), one}}
}

// expand works from a stack, since graphs can be deep.
func (e *expander) expand(root expr.ID) polynomial {
	for stack := []expr.ID{root}; len(stack) > 0; {
		id, size := stack[len(stack)-1], len(stack)
		if _, done := e.expanded[id]; !done {
			value := e.functions.NodeRange(id)
			if value.IsPoint() && value.IsBounded() {
				e.expanded[id] = constant(rational(value.Lo))
				continue
			}
			for _, arg := range e.graph.Args(id) {
				if _, done := e.expanded[arg]; !done {
					stack = append(stack, arg)
				}
			}
			if len(stack) > size {
				continue
			}
			e.expanded[id] = e.combine(id)
		}
		stack = stack[:size-1]
	}
	return e.expanded[root]
}

// combine makes a node's polynomial from those of its operands. Where it cannot, the node is its own unknown.
func (e *expander) combine(id expr.ID) polynomial {
	g, ok := e.graph, false
	var p polynomial
	switch op, args := g.Op(id), g.Args(id); {
	case op == expr.OpVar:
		return e.variable(g.VarIndex(id))
	case op == expr.OpConst: // infinite, or it would have been a point
	case op == expr.OpSum:
		p, ok = e.sum(id)
	case op == expr.OpIf:
		if k, decided := centered.Branch(e.enclose(e.expanded[args[0]])); decided {
			return e.expanded[args[k]]
		}
	case len(args) == 1:
		p, ok = e.unary(op, e.expanded[args[0]], g.Param(id))
	default:
		p, ok = e.binary(op, e.expanded[args[0]], e.expanded[args[1]])
	}
	if !ok {
		return polynomial{{monomial(1+len(e.box)) + monomial(id), one}}
	}
	return p
}

func (e *expander) sum(id expr.ID) (polynomial, bool) {
	g := e.graph
	if !isFinite(g.Param(id)) || e.work >= maxWork {
		return nil, false
	}
	terms := []term{{0, rational(g.Param(id))}}
	for k, coef := range g.Coefs(id) {
		switch operand := e.expanded[g.Args(id)[k]]; {
		case !isFinite(coef):
			return nil, false
		case coef == 1:
			terms = append(terms, operand...)
		case len(operand) > 0:
			terms = e.scaled(terms, rational(coef), operand)
		}
	}
	e.work += 16 * len(terms)
	return collect(terms), true
}

func (e *expander) unary(op expr.Op, x polynomial, param float64) (polynomial, bool) {
	const maxExponent = 16
	switch {
	case op == expr.OpPow && param == math.Trunc(param) && math.Abs(param) <= maxExponent && e.work < maxWork:
		power, ok := constant(one), true
		for k := 0; k < int(math.Abs(param)) && ok; k++ {
			power, ok = e.multiply(power, x)
		}
		if ok && param < 0 {
			return e.binary(expr.OpDiv, constant(one), power)
		}
		return power, ok
	case op == expr.OpAbs:
		return e.binary(expr.OpMax, x, e.scaled(nil, rational(-1), x))
	}
	if at := e.enclose(x); !at.IsEmpty() {
		return exactly(operator.UnaryRule(op).Range(at, param))
	}
	return nil, false
}

func (e *expander) binary(op expr.Op, x, y polynomial) (polynomial, bool) {
	if e.work >= maxWork {
		return nil, false
	}
	switch op {
	case expr.OpMul:
		return e.multiply(x, y)
	case expr.OpDiv:
		if divisor, ok := y.value(); ok && divisor.Sign() != 0 {
			return e.scaled(nil, new(big.Rat).Inv(divisor), x), true
		}
		return nil, len(x) == 0
	case expr.OpMin, expr.OpMax:
		lead := e.enclose(collect(e.scaled(append([]term{}, x...), rational(-1), y)))
		if op == expr.OpMin {
			lead = lead.Neg()
		}
		if lead.Lo >= 0 {
			return x, true
		}
		return y, lead.Hi <= 0
	}
	if u, v := e.enclose(x), e.enclose(y); !u.IsEmpty() && !v.IsEmpty() {
		return exactly(operator.BinaryRule(op).Range(u, v))
	}
	return nil, false
}

// exactly is the one number in an enclosure, such as that of log 1.
func exactly(value span) (polynomial, bool) {
	if !value.IsPoint() || !value.IsBounded() {
		return nil, false
	}
	return constant(rational(value.Lo)), true
}

func (e *expander) enclose(p polynomial) (sum span) {
	for _, t := range p {
		value := enclosure(t.coef)
		for _, m := range e.factorsOf(t.monomial) {
			value = value.Mul(e.encloseFactor(m))
		}
		sum = sum.Add(value)
	}
	return sum
}

func (e *expander) encloseFactor(m monomial) span {
	switch j := int(m) - 1; {
	case j < 0:
		return interval.Point(1)
	case j < len(e.box):
		return e.box[j]
	default:
		return e.functions.NodeRange(expr.ID(j - len(e.box)))
	}
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
