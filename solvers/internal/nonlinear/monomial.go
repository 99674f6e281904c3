package nonlinear

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// monomial is one side of result = Π x[bases]^exponents, where that is convex or concave.
type monomial struct {
	result    int32
	bases     []int32
	exponents []float64
	box       []interval.Interval // of the bases
	side      operator.Side
}

// Estimate writes the tangent, which at the point p is f(p)·(1 + Σ aₖ·(xₖ/pₖ − 1)).
func (m *monomial) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	const inset = 1e-6 // keeps the point off the axes, where slopes are infinite
	at := func(k int) float64 { return max(x[m.bases[k]], inset*min(1, m.box[k].Hi), m.box[k].Lo) }
	power := operator.UnaryRule(expr.OpPow)
	sign := -float64(m.side)
	value, degree := interval.Point(sign), interval.Point(0)
	for k, a := range m.exponents {
		value, degree = value.Mul(power.Range(interval.Point(at(k)), a)), degree.Shift(a)
	}
	if value.IsEmpty() || !value.IsBounded() {
		return false
	}
	for k, a := range m.exponents {
		cut.AddInexact(m.bases[k], value.Scale(a).Div(interval.Point(at(k))))
	}
	cut.AddConstant(value.Mul(degree.Neg().Shift(1)))
	cut.AddInexact(m.result, interval.Point(-sign))
	return true
}

// curvature follows Maranas and Floudas (1995).
func (m *monomial) curvature() operator.Curvature {
	const roundoff = 4e-16 // 0.3 + 0.7 is meant to be 1
	positive, degree := 0, 0.0
	for _, a := range m.exponents {
		if degree += a; a > 0 {
			positive++
		}
	}
	switch {
	case positive == 0, positive == 1 && degree >= 1-roundoff:
		return operator.Convex
	case positive == len(m.exponents) && degree <= 1+roundoff:
		return operator.Concave
	}
	return 0
}

// Monomial recognises a product of powers on the side on which it is convex or concave.
func Monomial(pl *convex.Planner, s convex.Subject) bool {
	if s.Term == nil {
		return false
	}
	side := s.Side
	m := &monomial{result: s.Term.Result, side: side}
	if !collectFactors(pl, m) || len(m.bases) < 2 || m.curvature() != convex.Curvature(side) {
		return false
	}
	pl.Add(m)
	pl.Require(lift.Sum{Index: m.bases, Coef: m.exponents}, convex.NeedOf(side))
	return true
}

// collectFactors takes products, quotients and powers apart, and reports whether the bases are nonnegative.
func collectFactors(pl *convex.Planner, m *monomial) bool {
	type power struct {
		base     int32
		exponent float64
	}
	stack := []power{{m.result, 1}}
	for visits := 0; len(stack) > 0; visits++ {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch t, k := pl.Problem.TermOf(top.base), slices.Index(m.bases, top.base); {
		case pl.Box[top.base].Lo < 0 || pl.Box[top.base].Hi == 0 || visits > 4*convex.MaxFactors:
			return false
		case t != nil && t.Op == expr.OpMul:
			stack = append(stack, power{t.Args[0], top.exponent}, power{t.Args[1], top.exponent})
		case t != nil && t.Op == expr.OpDiv:
			stack = append(stack, power{t.Args[0], top.exponent}, power{t.Args[1], -top.exponent})
		case t != nil && t.Op == expr.OpPow && pl.Box[t.Args[0]].Lo >= 0:
			stack = append(stack, power{t.Args[0], top.exponent * t.Param})
		case k >= 0:
			m.exponents[k] += top.exponent
		default:
			m.bases, m.exponents, m.box = append(m.bases, top.base), append(m.exponents, top.exponent), append(m.box, pl.Box[top.base])
		}
	}
	return true
}
