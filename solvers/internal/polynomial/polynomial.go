// Package polynomial multiplies expressions out, with coefficients that are rounded outward.
package polynomial

import (
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

const (
	// MaxDegree is the highest degree of a Monomial.
	MaxDegree = 8
	// MaxVariables is how many variables a Monomial can tell apart.
	MaxVariables = math.MaxInt16
	// maxExpansion limits the products of terms that multiplying a model out may take.
	maxExpansion = 2_000_000
)

// Monomial lists its variables, each plus one, in descending order. Zeros fill it up.
type Monomial [MaxDegree]int16

// Variables are those in the list, each plus one.
func (m *Monomial) Variables() []int16 {
	if end := slices.Index(m[:], 0); end >= 0 {
		return m[:end]
	}
	return m[:]
}

// Times needs room for the product.
func (m Monomial) Times(other Monomial) Monomial {
	for _, v := range other.Variables() {
		k := slices.IndexFunc(m[:], func(w int16) bool { return w < v })
		copy(m[k+1:], m[k:])
		m[k] = v
	}
	return m
}

// Term has a coefficient that is known to lie in an interval.
type Term struct {
	Coef interval.Interval
	Monomial
}

// Polynomial has distinct monomials.
type Polynomial []Term

// Degree is the highest of the monomials'.
func (p Polynomial) Degree() (degree int) {
	for k := range p {
		degree = max(degree, len(p[k].Variables()))
	}
	return degree
}

// Affine is scale·p + shift. Its constant may be in two terms.
func (p Polynomial) Affine(scale, shift float64) Polynomial {
	result := Polynomial{{Coef: interval.Point(shift)}}
	for _, t := range p {
		result = append(result, Term{t.Coef.Scale(scale), t.Monomial})
	}
	return result
}

// Expander multiplies expressions out. Variables that are fixed in the box become constants.
type Expander struct {
	graph *expr.Graph
	box   []interval.Interval
	known map[expr.ID]Polynomial // nil for a node that is no polynomial
	// Operations counts the terms that it has handled.
	Operations int
}

// NewExpander is for a graph with at most MaxVariables.
func NewExpander(g *expr.Graph, box []interval.Interval) *Expander {
	return &Expander{graph: g, box: box, known: map[expr.ID]Polynomial{}}
}

// Expand gives nil for a node that is no polynomial, or too large a one.
func (e *Expander) Expand(id expr.ID) Polynomial {
	p, found := e.known[id]
	if !found && e.Operations < maxExpansion {
		p = e.expandAnew(id)
		e.known[id] = p
	}
	return p
}

func (e *Expander) expandAnew(id expr.ID) Polynomial {
	g := e.graph
	switch args, param := g.Args(id), g.Param(id); g.Op(id) {
	case expr.OpConst:
		return Polynomial{{Coef: interval.Point(param)}}
	case expr.OpVar:
		if j := g.VarIndex(id); !e.box[j].IsPoint() {
			return Polynomial{{interval.Point(1), Monomial{int16(j + 1)}}}
		}
		return Polynomial{{Coef: e.box[g.VarIndex(id)]}}
	case expr.OpSum:
		return e.sum(param, args, g.Coefs(id))
	case expr.OpMul:
		return e.product(e.Expand(args[0]), e.Expand(args[1]))
	case expr.OpPow:
		if param < 1 || param > MaxDegree || param != math.Trunc(param) {
			return nil
		}
		power := e.Expand(args[0])
		for range int(param) - 1 {
			power = e.product(power, e.Expand(args[0]))
		}
		return power
	default:
		return nil
	}
}

func (e *Expander) sum(constant float64, args []expr.ID, coefs []float64) Polynomial {
	sum := map[Monomial]interval.Interval{{}: interval.Point(constant)}
	for k, arg := range args {
		p := e.Expand(arg)
		if e.Operations += len(p); p == nil {
			return nil
		}
		for _, t := range p {
			sum[t.Monomial] = sum[t.Monomial].Add(t.Coef.Scale(coefs[k]))
		}
	}
	return collect(sum)
}

func (e *Expander) product(p, q Polynomial) Polynomial {
	if e.Operations += len(p) * len(q); p == nil || q == nil || p.Degree()+q.Degree() > MaxDegree || e.Operations > maxExpansion {
		return nil
	}
	sum := map[Monomial]interval.Interval{}
	for _, s := range p {
		for _, t := range q {
			m := s.Times(t.Monomial)
			sum[m] = sum[m].Add(s.Coef.Mul(t.Coef))
		}
	}
	return collect(sum)
}

func collect(sum map[Monomial]interval.Interval) Polynomial {
	p := make(Polynomial, 0, len(sum))
	for _, m := range slices.SortedFunc(maps.Keys(sum), func(a, b Monomial) int { return slices.Compare(a[:], b[:]) }) {
		if sum[m] != (interval.Interval{}) {
			p = append(p, Term{sum[m], m})
		}
	}
	return p
}
