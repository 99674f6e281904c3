package univariate

import "github.com/sunder-solver/sunder/expr/interval"

// polynomial encloses each coefficient, from the constant up. It has no leading zeros.
type polynomial []interval.Interval

func (p polynomial) trimmed() polynomial {
	for len(p) > 0 && p[len(p)-1] == zero {
		p = p[:len(p)-1]
	}
	return p
}

// plus is p + c·q.
func (p polynomial) plus(c float64, q polynomial) polynomial {
	sum := make(polynomial, max(len(p), len(q)))
	copy(sum, p)
	for i, coef := range q {
		sum[i] = addScaled(sum[i], c, coef)
	}
	return sum.trimmed()
}

func (p polynomial) times(q polynomial) polynomial {
	if len(q) == 1 && q[0] == one {
		return p
	}
	return p.convolve(q, func(_, _ int) int { return 1 })
}

// convolve is Σ weight(i, j)·pᵢ·qⱼ·xⁱ⁺ʲ.
func (p polynomial) convolve(q polynomial, weight func(i, j int) int) polynomial {
	product := make(polynomial, len(p)+len(q))
	for i, a := range p {
		for j, b := range q {
			if a != zero {
				product[i+j] = addScaled(product[i+j], float64(weight(i, j)), times(a, b))
			}
		}
	}
	return product.trimmed()
}

// derivativeOver is the numerator of (p/qᵏ)′ over qᵏ⁺¹. Terms that cancel do so exactly.
func (p polynomial) derivativeOver(q polynomial, k int) polynomial {
	shifted := p.convolve(q, func(i, j int) int { return i - k*j })
	return shifted[min(1, len(shifted)):]
}

func (p polynomial) horner(x interval.Interval) interval.Interval {
	sum := zero
	for i := len(p) - 1; i >= 0; i-- {
		if x.IsPoint() {
			sum = addScaled(p[i], x.Lo, sum)
		} else {
			sum = addScaled(p[i], 1, times(x, sum))
		}
	}
	return sum
}

// taylor is the value and the first two derivatives at x, in floating point.
func (p polynomial) taylor(x float64) [3]float64 {
	var value, first, second float64
	for i := len(p) - 1; i >= 0; i-- {
		value, first, second = float64(value*x)+p[i].Lo, first*x+value, second*x+2*first
	}
	return [3]float64{value, first, second}
}

// reversedHorner is p(1/y)·yⁿ for the degree n.
func (p polynomial) reversedHorner(y interval.Interval) interval.Interval {
	sum := zero
	for _, coef := range p {
		sum = sum.Mul(y).Add(coef)
	}
	return sum
}

// enclose uses Horner's form and, if that leaves the sign open, the Taylor form.
func (p polynomial) enclose(x interval.Interval) interval.Interval {
	values := p.horner(x)
	if !straddlesZero(values) || len(p) <= 2 || x.IsPoint() {
		return values
	}
	const short = 8
	if len(p) <= short {
		return values.Intersect(p.taylorForm(make(polynomial, short), x))
	}
	return values.Intersect(p.taylorForm(make(polynomial, maxDegree+2*maxDenominatorDegree+1), x))
}

// taylorForm expands p around the middle of x, in the memory of work.
func (p polynomial) taylorForm(work polynomial, x interval.Interval) interval.Interval {
	shifted, centre := work[:copy(work, p)], x.Mid()
	for k := range shifted {
		for i := len(shifted) - 2; i >= k; i-- {
			shifted[i] = addScaled(shifted[i], centre, shifted[i+1])
		}
	}
	return shifted.horner(x.Shift(-centre))
}
