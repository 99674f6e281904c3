package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// maxTerms limits a sum after flattening.
const maxTerms = 2 * maxSteps

// linear lowers a constant or a sum. Whole powers of x become one step in Horner's form.
func (l *lowering) linear(id expr.ID, depth int) int {
	constant, summands := l.graph.Param(id), l.flatten(nil, id, 1, depth)
	if l.failed {
		return 0
	}
	var terms []term
	powers := l.asSignomial(constant, summands)
	if coefs, others := l.extractPolynomial(summands); coefs != nil {
		if len(others) == 0 {
			coefs[0] = interval.Point(constant)
			return l.emit(step{op: horner, coefs: coefs})
		}
		terms, summands = append(terms, term{1, l.emit(step{op: horner, coefs: coefs})}), others
	}
	for _, t := range summands {
		terms = append(terms, term{t.Coef, l.node(t.Node, depth)})
	}
	k := l.sum(constant, terms)
	if !l.failed && !l.fractions[k].exists() {
		l.program[k].signomial = powers
	}
	return k
}

// flatten appends scale times the terms of a sum. It opens nested sums where no rounding is needed.
func (l *lowering) flatten(terms []expr.Term, id expr.ID, scale float64, depth int) []expr.Term {
	g := l.graph
	for k, arg := range g.Args(id) {
		if l.failed = l.failed || depth > maxSteps || len(terms) > maxTerms; l.failed {
			break
		}
		if coef := scale * g.Coefs(id)[k]; l.opensExactly(arg, coef) {
			terms = l.flatten(terms, arg, coef, depth+1)
		} else {
			terms = append(terms, expr.Term{Coef: coef, Node: arg})
		}
	}
	return terms
}

func (l *lowering) opensExactly(id expr.ID, scale float64) bool {
	if id == l.nodes[0] || l.graph.Op(id) != operator.Sum || l.graph.Param(id) != 0 {
		return false
	}
	for _, coef := range l.graph.Coefs(id) {
		if !interval.Point(coef).Scale(scale).IsPoint() {
			return false
		}
	}
	return true
}

// exponent is p if the node is xᵖ, and else NaN.
func (l *lowering) exponent(id expr.ID) float64 {
	x, op, args := l.nodes[0], l.graph.Op(id), l.graph.Args(id)
	switch {
	case id == x:
		return 1
	case op == operator.Pow && args[0] == x:
		return l.graph.Param(id)
	case op == operator.Sqrt && args[0] == x:
		return 0.5
	case op == operator.Mul && args[0] == x && args[1] == x:
		return 2
	}
	return math.NaN()
}

// extractPolynomial takes one term of each whole positive power out of a sum, unless they are
// too few or too sparse for Horner's form to pay.
func (l *lowering) extractPolynomial(summands []expr.Term) (coefs polynomial, others []expr.Term) {
	for _, t := range summands {
		p := l.exponent(t.Node)
		if p == math.Trunc(p) && 1 <= p && p <= maxDegree && t.Coef != 0 {
			for len(coefs) <= int(p) {
				coefs = append(coefs, zero)
			}
			if coefs[int(p)] == zero {
				coefs[int(p)] = interval.Point(t.Coef)
				continue
			}
		}
		others = append(others, t)
	}
	if taken := len(summands) - len(others); taken < 2 || len(coefs) > 4*taken {
		return nil, summands
	}
	return coefs, others
}

// asSignomial is nil unless the sum has several terms, and each is a power of x.
func (l *lowering) asSignomial(constant float64, summands []expr.Term) signomial {
	if len(summands) < 2 {
		return nil
	}
	s := signomial{{constant, 0}}
	for _, t := range summands {
		p := l.exponent(t.Node)
		if !finite(p) {
			return nil
		}
		s = append(s, monomial{t.Coef, p})
	}
	return s
}

// sum gives the rational terms of a mixed sum a step of their own, so that they cancel.
func (l *lowering) sum(constant float64, terms []term) int {
	var rational, others []term
	for _, t := range terms {
		if l.fractions[t.step].exists() {
			rational = append(rational, t)
		} else {
			others = append(others, t)
		}
	}
	if len(rational) > 1 && len(others) > 0 {
		others = append(others, term{1, l.emit(step{op: operator.Sum, terms: rational})})
		terms = others
	}
	return l.emit(step{op: operator.Sum, param: constant, terms: terms})
}
