package univariate

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// signomial is a sum of real powers of x.
type signomial []monomial

type monomial struct{ coef, exponent float64 }

// jet encloses the sum on x ≥ 0. Each derivative is written as its dominant power times a
// bounded factor, which has a sign toward 0 and ∞, where term by term gives ∞ − ∞.
func (s signomial) jet(x interval.Interval) jet {
	return jet{s.derivative(0, x), s.derivative(1, x), s.derivative(2, x)}
}

func (s signomial) derivative(order int, x interval.Interval) interval.Interval {
	dominant, found := 0.0, false
	for _, m := range s {
		if m.derivativeCoef(order) != zero && (!found || m.exponent > dominant == (x.Lo >= 1)) {
			dominant, found = m.exponent, true
		}
	}
	factor := zero
	for _, m := range s {
		if coef := m.derivativeCoef(order); coef != zero {
			factor = factor.Add(coef.Mul(powerOfDifference(x, m.exponent, dominant)))
		}
	}
	return factor.Mul(powerOfDifference(x, dominant, float64(order)))
}

func (m monomial) derivativeCoef(order int) interval.Interval {
	coef := interval.Point(m.coef)
	for k := range order {
		coef = coef.Mul(interval.Point(m.exponent).Shift(-float64(k)))
	}
	return coef
}

// powerOfDifference encloses x^(p − q), which is monotone in the rounded exponent.
func powerOfDifference(x interval.Interval, p, q float64) interval.Interval {
	power, exponent := operator.UnaryRule(operator.Pow), interval.Point(p).Shift(-q)
	if exponent.IsPoint() {
		return power.Range(x, exponent.Lo)
	}
	return power.Range(x, exponent.Lo).Hull(power.Range(x, exponent.Hi))
}
