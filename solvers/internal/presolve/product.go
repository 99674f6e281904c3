package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// Longer products are left as they are nested.
const maxFactors, maxDoubledTerms = 16, 64

// factor is base^exponent.
type factor struct {
	base     expr.ID
	exponent float64
}

// split writes f as coefficient·node.
func (s *simplifier) split(f form) (float64, expr.ID) {
	if len(f.terms) == 1 && f.constant == 0 {
		return f.terms[0].Coef, f.terms[0].Node
	}
	return 1, s.node(f)
}

func (s *simplifier) product(a, b form) form {
	switch {
	case a.isConstant():
		return s.scale(a.constant, b)
	case b.isConstant():
		return s.scale(b.constant, a)
	}
	ca, x := s.split(a)
	cb, y := s.split(b)
	switch {
	case x == y:
	case len(a.terms) > 1 && isMultiple(a, b):
		return s.scale(a.terms[0].Coef/b.terms[0].Coef, s.power(b, 2))
	case s.divides(x, y):
		return s.scale(ca*cb, s.cancel(x, formOf(&s.out.Graph, y)))
	case s.divides(y, x):
		return s.scale(ca*cb, s.cancel(y, formOf(&s.out.Graph, x)))
	case s.distributes(a, b) || s.distributes(b, a):
		return s.distribute(a, b)
	}
	return s.scale(ca*cb, s.monomial(x, y))
}

// isMultiple reports whether a is a multiple of b.
func isMultiple(a, b form) bool {
	ratio := a.terms[0].Coef / b.terms[0].Coef
	matches := func(u, v float64) bool { return enclose.Net(u, -ratio*v) == 0 }
	return matches(a.constant, b.constant) &&
		slices.EqualFunc(a.terms, b.terms, func(u, v expr.Term) bool { return u.Node == v.Node && matches(u.Coef, v.Coef) })
}

// divides reports whether t is never zero, and e is, or has as a term, a quotient by t.
func (s *simplifier) divides(t, e expr.ID) bool {
	if s.facts.Range(t).Contains(0) {
		return false
	}
	return slices.ContainsFunc(formOf(&s.out.Graph, e).terms, func(term expr.Term) bool { return s.isQuotientBy(t, term.Node) })
}

func (s *simplifier) isQuotientBy(t, e expr.ID) bool {
	return s.out.Op(e) == expr.OpDiv && s.out.Args(e)[1] == t
}

// cancel multiplies out t·f, with t·(u/t) = u. That lays bare the perspectives t·g(u/t) of hull formulations.
func (s *simplifier) cancel(t expr.ID, f form) form {
	var sum form
	multiplier := formOf(&s.out.Graph, t)
	sum.add(f.constant, multiplier)
	for _, term := range f.terms {
		if s.isQuotientBy(t, term.Node) {
			s.keepDomain(t)
			sum.add(term.Coef, formOf(&s.out.Graph, s.out.Args(term.Node)[0]))
		} else {
			sum.add(term.Coef, s.product(multiplier, atom(1, term.Node)))
		}
	}
	return sum.collect(s.keepDomain)
}

// distributes reports whether a·b is better multiplied out: a is affine in one bounded
// variable, and b is linear in bounded variables, or both are polynomials in binaries.
// The products of variables that result are shared among constraints.
func (s *simplifier) distributes(a, b form) bool {
	isVariable := func(id expr.ID) bool { return s.out.Op(id) == expr.OpVar && s.facts.Range(id).IsBounded() }
	if len(a.terms) != 1 || !isVariable(a.terms[0].Node) || math.Abs(a.constant*b.constant) > farBound {
		return false
	}
	// Each factor 1 − b doubles the terms of a polynomial.
	binary := s.facts.Binary(a.terms[0].Node) && (a.constant == 0 || len(b.terms) <= maxDoubledTerms)
	return !slices.ContainsFunc(b.terms, func(t expr.Term) bool {
		return !isVariable(t.Node) && (!binary || !s.facts.Binary(t.Node))
	})
}

func (s *simplifier) distribute(a, b form) form {
	var sum form
	sum.add(a.constant, b)
	for _, x := range a.terms {
		sum.add(b.constant, atom(x.Coef, x.Node))
		for _, y := range b.terms {
			sum.add(x.Coef*y.Coef, s.monomial(x.Node, y.Node))
		}
	}
	return sum.collect(s.keepDomain)
}

// monomial is x·y with like factors merged. If there are none, the nesting stays, as other
// constraints may share it; products of binaries are sorted instead, so that they share more.
func (s *simplifier) monomial(x, y expr.ID) form {
	factors := s.factors(x, y)
	slices.SortStableFunc(factors, func(a, b factor) int { return cmp.Compare(a.base, b.base) })
	merged := s.mergeFactors(slices.Clone(factors))
	allBinary := !slices.ContainsFunc(merged, func(f factor) bool { return !s.facts.Binary(f.base) })
	if len(merged) == len(factors) && !allBinary {
		return atom(1, s.out.Mul(x, y))
	}
	result := s.out.Const(1)
	for _, f := range merged {
		if len(merged) > 1 && f.exponent > 0 && s.facts.Binary(f.base) {
			f.exponent = 1
		}
		if f.exponent == 0 {
			s.keepDomain(f.base)
			continue
		}
		result = s.out.Mul(result, s.out.ApplyParam(expr.OpPow, f.exponent, f.base))
	}
	return formOf(&s.out.Graph, result)
}

func (s *simplifier) factors(operands ...expr.ID) []factor {
	var factors []factor
	for stack := operands; len(stack) > 0; {
		id := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch op, args := s.out.Op(id), s.out.Args(id); {
		case op == expr.OpMul && len(factors)+len(stack) < maxFactors:
			stack = append(stack, args...)
		case op == expr.OpPow:
			factors = append(factors, factor{args[0], s.out.Param(id)})
		default:
			factors = append(factors, factor{id, 1})
		}
	}
	return factors
}

// mergeFactors joins powers of one base where that keeps the domain, and x with log x or |x|.
func (s *simplifier) mergeFactors(sorted []factor) []factor {
	var merged []factor
	for _, f := range sorted {
		if last := len(merged) - 1; last >= 0 && merged[last].base == f.base && s.powersCombine(f.base, merged[last].exponent, f.exponent) {
			merged[last].exponent += f.exponent
			continue
		}
		if x, joint, ok := s.timesOwnOperand(f); ok {
			if k := slices.Index(merged, factor{x, 1}); k >= 0 {
				merged[k].base = joint
				continue
			}
		}
		merged = append(merged, f)
	}
	return merged
}

// timesOwnOperand gives, if f is log x or a power of |x|, the one operator that x·f is.
func (s *simplifier) timesOwnOperand(f factor) (x, joint expr.ID, ok bool) {
	switch op := s.out.Op(f.base); {
	case op == expr.OpLog && f.exponent == 1:
		x = s.out.Args(f.base)[0]
		return x, s.out.Apply(expr.OpXLogX, x), true
	case op == expr.OpAbs && f.exponent > 0:
		x = s.out.Args(f.base)[0]
		return x, s.out.ApplyParam(expr.OpSignPow, f.exponent+1, x), true
	}
	return 0, 0, false
}

// powersCombine reports whether the laws of exponents hold for p and q on all values of base.
func (s *simplifier) powersCombine(base expr.ID, p, q float64) bool {
	lowest := s.facts.Range(base).Lo
	return lowest > 0 || p > 0 && q > 0 && (lowest == 0 || enclose.IsWhole(p) && enclose.IsWhole(q))
}

func (s *simplifier) power(a form, p float64) form {
	if p == 1 {
		return a
	}
	if p == -1 && len(a.terms) == 1 && a.constant == a.terms[0].Coef && s.out.Op(a.terms[0].Node) == expr.OpExp {
		exponent := formOf(&s.out.Graph, s.out.Args(a.terms[0].Node)[0])
		return s.scale(1/a.constant, s.unary(expr.OpLogistic, 0, s.scale(-1, exponent)))
	}
	c, x := s.split(a)
	scale := math.Pow(c, p)
	if magnitude := math.Abs(scale); !(magnitude > 1e-9 && magnitude < 1e9) { // also NaN, from a negative c
		scale, x = 1, s.node(a)
	}
	if s.out.Op(x) == expr.OpPow {
		switch base, q := s.out.Args(x)[0], s.out.Param(x); {
		case s.powersCombine(base, p, q):
			return s.scale(scale, s.power(formOf(&s.out.Graph, base), p*q))
		case q == 2 && p == 0.5:
			return s.scale(scale, s.unary(expr.OpAbs, 0, formOf(&s.out.Graph, base)))
		}
	}
	return s.scale(scale, s.settle(s.out.ApplyParam(expr.OpPow, p, x)))
}

func (s *simplifier) quotient(a, b form) form {
	switch {
	case b.isConstant() && b.constant != 0 && !math.IsInf(1/b.constant, 0):
		var divided form
		divided.add(1, a)
		divided.constant /= b.constant
		for k := range divided.terms {
			divided.terms[k].Coef /= b.constant
		}
		return divided.collect(s.keepDomain)
	case a.isConstant() && !b.isConstant():
		return s.scale(a.constant, s.power(b, -1))
	}
	ca, x := s.split(a)
	cb, y := s.split(b)
	if x == y {
		s.keepDomain(s.out.ApplyParam(expr.OpPow, -1, x))
		return form{constant: ca / cb}
	}
	return s.scale(ca/cb, s.settle(s.out.Div(x, y)))
}
