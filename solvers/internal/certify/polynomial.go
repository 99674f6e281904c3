package certify

import (
	"math"
	"math/big"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// polynomial is a sum of monomials with rational coefficients, none of them zero, by ascending
// monomial. Neither it nor a coefficient is changed once it is made.
type polynomial []term

type term struct {
	monomial monomial
	coef     *big.Rat
}

// monomial numbers, in this order: the constant 1, the variables, the graph's nodes for which no
// polynomial is known, and products of two monomials.
type monomial int32

var one = big.NewRat(1, 1)

func constant(v *big.Rat) polynomial {
	if v.Sign() == 0 {
		return nil
	}
	return polynomial{{0, v}}
}

// rational is a finite number, exactly.
func rational(v float64) *big.Rat {
	if v == math.Trunc(v) && math.Abs(v) < 1<<62 {
		return new(big.Rat).SetInt64(int64(v))
	}
	return new(big.Rat).SetFloat64(v)
}

// value is the polynomial's, if it is a constant.
func (p polynomial) value() (*big.Rat, bool) {
	switch {
	case len(p) == 0:
		return new(big.Rat), true
	case len(p) == 1 && p[0].monomial == 0:
		return p[0].coef, true
	}
	return nil, false
}

func enclosure(v *big.Rat) span {
	nearest, exact := v.Float64()
	if exact {
		return interval.Point(nearest)
	}
	return span{Lo: interval.NextDown(nearest), Hi: interval.NextUp(nearest)}
}

// ring does the arithmetic of polynomials, and counts its cost.
type ring struct {
	firstProduct monomial
	factors      [][]monomial // of each product, ascending
	products     map[[2]monomial]monomial
	// work counts products of machine words, roughly.
	work int
}

func (r *ring) times(a, b *big.Rat) *big.Rat {
	switch {
	case a == one:
		return b
	case b == one:
		return a
	}
	words := (a.Num().BitLen()+a.Denom().BitLen()+b.Num().BitLen()+b.Denom().BitLen())/64 + 4
	r.work += words * words
	return new(big.Rat).Mul(a, b)
}

// scaled appends the terms of c·p.
func (r *ring) scaled(terms []term, c *big.Rat, p polynomial) []term {
	for _, t := range p {
		terms = append(terms, term{t.monomial, r.times(c, t.coef)})
	}
	return terms
}

// collect sorts terms, and adds up those of one monomial.
func collect(terms []term) polynomial {
	slices.SortFunc(terms, func(a, b term) int { return int(a.monomial - b.monomial) })
	p := terms[:0]
	for _, t := range terms {
		if last := len(p) - 1; last >= 0 && p[last].monomial == t.monomial {
			p[last].coef = new(big.Rat).Add(p[last].coef, t.coef)
		} else {
			p = append(p, t)
		}
	}
	return slices.DeleteFunc(p, func(t term) bool { return t.coef.Sign() == 0 })
}

// minus is p − c.
func (r *ring) minus(p polynomial, c float64) polynomial {
	return collect(append(slices.Clone(p), term{0, rational(-c)}))
}

// multiply expands p·q, unless that would be long.
func (r *ring) multiply(p, q polynomial) (polynomial, bool) {
	const maxTerms = 256
	if len(p) > 1 && len(q) > 1 && len(p)*len(q) > maxTerms {
		return nil, false
	}
	var terms []term
	for _, s := range p {
		for _, t := range q {
			m, ok := r.product(s.monomial, t.monomial)
			if !ok {
				return nil, false
			}
			terms = append(terms, term{m, r.times(s.coef, t.coef)})
		}
	}
	return collect(terms), true
}

// product gives equal products one number, whatever the order of their factors.
func (r *ring) product(a, b monomial) (monomial, bool) {
	const maxDegree = 6
	if a == 0 || b == 0 {
		return a + b, true
	}
	factors := slices.Concat(r.factorsOf(a), r.factorsOf(b))
	if len(factors) > maxDegree {
		return 0, false
	}
	slices.Sort(factors)
	m := factors[0]
	for k := 1; k < len(factors); k++ {
		key := [2]monomial{m, factors[k]}
		if m = r.products[key]; m == 0 {
			m = r.firstProduct + monomial(len(r.factors))
			r.products[key], r.factors = m, append(r.factors, factors[:k+1])
		}
	}
	return m, true
}

func (r *ring) factorsOf(m monomial) []monomial {
	if m < r.firstProduct {
		return []monomial{m}
	}
	return r.factors[m-r.firstProduct]
}
