package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Beyond these degrees a closed form costs more than it gains.
const (
	maxDegree            = 64
	maxDenominatorDegree = 18
)

// fraction is a step as a quotient of polynomials in x, whose denominator is not 0 where the
// step is defined. The zero value stands for a step that has no such form.
type fraction struct{ numerator, denominator polynomial }

var (
	unit     = polynomial{one}
	identity = fraction{polynomial{zero, one}, unit}
)

func (f fraction) exists() bool { return len(f.denominator) > 0 }

func (f fraction) vanishesAtZero() bool { return len(f.numerator) > 0 && f.numerator[0] == zero }

func (f fraction) inverse() fraction { return fraction{f.denominator, f.numerator} }

func (f fraction) times(g fraction) fraction {
	if !f.exists() || !g.exists() {
		return fraction{}
	}
	return reduced(f.numerator.times(g.numerator), f.denominator.times(g.denominator))
}

// plus is f + c·g.
func (f fraction) plus(c float64, g fraction) fraction {
	if !f.exists() || !g.exists() {
		return fraction{}
	}
	numerator := f.numerator.times(g.denominator).plus(c, g.numerator.times(f.denominator))
	return reduced(numerator, f.denominator.times(g.denominator))
}

// reduced cancels common powers of x.
func reduced(p, q polynomial) fraction {
	for len(p) > 0 && len(q) > 0 && p[0] == zero && q[0] == zero {
		p, q = p[1:], q[1:]
	}
	if len(p) > maxDegree+1 || len(q) > maxDenominatorDegree+1 {
		return fraction{}
	}
	return fraction{p, q}
}

func (f fraction) power(n int) fraction {
	if n < 0 {
		f, n = f.inverse(), -n
	}
	if n == 1 {
		return f
	}
	root := f.power(n / 2)
	if n%2 == 1 {
		return root.times(root).times(f)
	}
	return root.times(root)
}

// fractionOf gives the fraction of s from those of the earlier steps.
func fractionOf(s *step, earlier []fraction) fraction {
	switch a := earlier[s.a]; s.op {
	case operator.Sum:
		sum := fraction{polynomial{interval.Point(s.param)}.trimmed(), unit}
		for _, t := range s.terms {
			sum = sum.plus(t.coef, earlier[t.step])
		}
		return sum
	case horner:
		return fraction{s.coefs, unit}
	case operator.Mul:
		return a.times(earlier[s.b])
	case operator.Div:
		return a.times(earlier[s.b].inverse())
	case operator.Pow:
		if n := s.param; n == math.Trunc(n) && n != 0 && math.Abs(n) <= maxDegree {
			return a.power(int(n))
		}
	}
	return fraction{}
}

// rational is a fraction with its derivatives: the k-th is numerators[k]/denominatorᵏ⁺¹.
type rational struct {
	numerators  [3]polynomial
	denominator polynomial
}

func newRational(f fraction) *rational {
	first := f.numerator.derivativeOver(f.denominator, 1)
	return &rational{[3]polynomial{f.numerator, first, first.derivativeOver(f.denominator, 2)}, f.denominator}
}

func (r *rational) jet(x interval.Interval) jet {
	if n := &r.numerators; len(r.denominator) == 1 && r.denominator[0] == one {
		return jet{n[0].enclose(x), n[1].enclose(x), n[2].enclose(x)}
	}
	var ranges [3]interval.Interval
	reciprocal, power := one.Div(r.denominator.enclose(x)), one
	isTail := !x.IsBounded() && !x.Contains(0) && len(r.denominator) > 1
	for k, p := range r.numerators {
		power = times(reciprocal, power)
		ranges[k] = times(p.enclose(x), power)
		if isTail {
			ranges[k] = ranges[k].Intersect(onTail(p, r.denominator, k+1, x))
		}
	}
	return jet{ranges[0], ranges[1], ranges[2]}
}

// onTail encloses p/qᵏ as a power of x times a function of 1/x, which avoids ∞/∞.
func onTail(p, q polynomial, k int, x interval.Interval) interval.Interval {
	y := one.Div(x)
	values := p.reversedHorner(y)
	for range k {
		values = quotient(values, q.reversedHorner(y))
	}
	excess := len(p) - 1 - k*(len(q)-1)
	if excess < 0 {
		x, excess = y, -excess
	}
	for range excess {
		values = values.Mul(x)
	}
	return values
}

// bend serves a power or a logarithm g of a fraction u = p/q, such as √(x² + 1), whose chain
// rule cancels. With k the exponent, or 0 for a logarithm,
//
//	g(u)″ = g′(u)/u · ((k − 1)·u′² + u·u″),
//
// and the bracket is numerator/q⁴.
type bend struct{ numerator, denominator polynomial }

func newBend(s *step, u fraction) *bend {
	const maxCoefficients = 10
	k, ok := s.orderAtZero()
	size := len(u.numerator) + len(u.denominator)
	if !ok || s.op == operator.XLogX || !u.exists() || size > maxCoefficients || len(u.numerator) <= 2 && len(u.denominator) == 1 {
		return nil
	}
	n := newRational(u).numerators
	slopeSquared := n[1].times(n[1])
	return &bend{n[0].times(n[2]).plus(-1, slopeSquared).plus(k, slopeSquared), u.denominator}
}

// second encloses g(u)″ over x, on which the step s is smooth and its operand lies in u.
func (b *bend) second(s *step, x, u interval.Interval) interval.Interval {
	first, _, ok := s.rule.DerivativeRanges(u, s.param)
	if !ok || u.Contains(0) {
		return interval.Entire()
	}
	return first.Div(u).Mul(quotient(b.numerator.enclose(x), b.denominator.enclose(x).Square().Square()))
}
