package nonlinear_test

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

func TestConvexity(t *testing.T) {
	m := &expr.Model{}
	x, y, p, q, r := m.Continuous("", -5, 5), m.Continuous("", -5, 5), m.Continuous("", 1, 9), m.Continuous("", 1, 9), m.Continuous("", 1, 9)
	power := func(a expr.ID, exponent float64) expr.ID { return m.ApplyParam(expr.OpPow, exponent, a) }
	log := func(a expr.ID) expr.ID { return m.Apply(expr.OpLog, a) }
	exp := func(a expr.ID) expr.ID { return m.Apply(expr.OpExp, a) }
	z := m.Continuous("", 0, 9)
	squares := m.Add(m.Square(x), m.Square(y))
	for name, c := range map[string]struct {
		body   expr.ID
		convex bool
		// handler is the one without which the convexity is not seen.
		handler string
	}{
		"semidefinite form":     {m.Add(squares, m.Scale(2, m.Mul(x, y)), m.Scale(-1, p)), true, ""},
		"nearly convex form":    {m.Add(squares, m.Scale(2.00002, m.Mul(x, y)), m.Scale(-1, p)), false, ""},
		"norm":                  {m.Sub(m.Apply(expr.OpSqrt, squares), p), true, "norms"},
		"outside of a norm":     {m.Sub(p, m.Apply(expr.OpSqrt, squares)), false, ""},
		"square over linear":    {m.Sub(m.Div(m.Square(x), p), q), true, "fractions"},
		"rotated cone":          {m.Sub(squares, m.Mul(p, q)), true, "cones"},
		"both halves of a cone": {m.Sub(m.Square(x), m.Square(y)), false, ""},
		"perspective":           {m.Sub(m.Mul(p, m.Apply(expr.OpExp, m.Div(x, p))), q), true, "perspectives"},
		"relative entropy":      {m.Sub(m.Mul(p, log(m.Div(p, q))), y), true, "entropies"},
		"geometric mean":        {m.Sub(r, m.Mul(power(p, 0.3), power(q, 0.7))), true, "monomials"},
		"degree above one":      {m.Sub(r, m.Mul(power(p, 0.4), power(q, 0.7))), false, ""},
		"posynomial":            {m.Sub(m.Mul(m.Mul(power(p, -1), power(q, -2)), power(r, -0.5)), x), true, ""},
		"closed perspective":    {m.Sub(m.Mul(z, m.Apply(expr.OpExp, m.Div(x, z))), q), true, "perspectives"},
		"log-sum-exp":           {m.Sub(log(m.Add(exp(x), exp(y))), q), true, "logsumexp"},
		"exponentials":          {m.Sub(m.Mul(exp(x), exp(y)), q), true, ""},
		"one long monomial":     {m.Sub(m.Const(20), m.Mul(m.Mul(p, power(q, 2)), r)), true, ""},
		"affine factors":        {m.Sub(m.Add(m.Mul(m.Add(x, y), m.Add(x, m.Scale(2, y))), m.Square(y)), q), true, ""},
		"indefinite factors":    {m.Sub(m.Mul(m.Add(x, y), m.Add(x, m.Scale(2, y))), q), false, ""},
		"composition":           {m.Sub(m.Apply(expr.OpExp, m.Square(x)), log(p)), true, ""},
	} {
		model := m.Clone()
		model.Constrain("", math.Inf(-1), c.body, 0)
		p, err := engine.Compile(t.Context(), model, engine.Config{Reusable: true})
		if err != nil || p.Infeasible() || p.Convex() != c.convex {
			t.Errorf("%s: convexity should be %v (%v)", name, c.convex, err)
		}
		if p, _ = engine.Compile(t.Context(), model, engine.Config{Reusable: true, Without: []string{c.handler}}); c.handler != "" && p.Convex() {
			t.Errorf("%s: it is convex without the handler %q", name, c.handler)
		}
	}
}
