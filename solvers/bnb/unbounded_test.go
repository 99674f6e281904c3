package bnb

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// These models in two free variables have nothing for a relaxation to start from.
func TestModelsWithoutBounds(t *testing.T) {
	power := func(m *expr.Model, x expr.ID, p float64) expr.ID { return m.Pow(x, m.Const(p)) }
	cases := map[string]struct {
		build func(m *expr.Model, x, y expr.ID)
		want  float64
	}{
		"a cubic": {func(m *expr.Model, x, _ expr.ID) { m.Minimize(m.Add(power(m, x, 3), m.Square(x))) }, -inf},
		"a valley": {func(m *expr.Model, x, y expr.ID) {
			m.Minimize(m.Add(m.Square(x), m.Scale(-2, m.Mul(x, y)), m.Square(y), x))
		}, -inf},
		"above a parabola": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 0, m.Sub(y, m.Square(x)), inf)
			m.Minimize(x)
		}, -inf},
		"an exponential against a line": {func(m *expr.Model, x, _ expr.ID) { m.Minimize(m.Sub(x, m.Apply(expr.OpExp, x))) }, -inf},
		"a logarithm's edge": {func(m *expr.Model, x, _ expr.ID) {
			m.Variables[0].Lower, m.Variables[0].Upper = 0.5, 10
			m.Minimize(m.Sub(m.Apply(expr.OpLog, m.Sub(x, m.Const(0.5))), m.Square(x)))
		}, -inf},
		"a logarithm kept off its edge": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 1e-3, m.Sub(x, m.Square(y)), 1)
			m.Minimize(m.Apply(expr.OpLog, x))
		}, math.Log(1e-3)},
		"two waves": {func(m *expr.Model, x, _ expr.ID) {
			m.Minimize(m.Add(m.Apply(expr.OpSin, x), m.Apply(expr.OpCos, x)))
		}, -math.Sqrt2},
		"a wave whose period is 4π": {func(m *expr.Model, x, _ expr.ID) {
			m.Variables[0].Lower, m.Variables[0].Upper = -100, 100
			m.Minimize(m.Apply(expr.OpCos, m.Scale(0.5, x)))
		}, -1},
		"quartics and a product": {func(m *expr.Model, x, y expr.ID) {
			m.Minimize(m.Add(power(m, x, 4), power(m, y, 4), m.Scale(-4, m.Mul(x, y))))
		}, -2},
		"an odd sum of even numbers": {func(m *expr.Model, x, y expr.ID) {
			m.Variables[0].Integer, m.Variables[1].Integer = true, true
			m.Constrain("", 7, m.Add(m.Scale(2, x), m.Scale(4, y)), 7)
		}, inf},
		"tiny bounds from a constraint": {func(m *expr.Model, x, y expr.ID) {
			m.Variables[0].Lower, m.Variables[1].Lower = 0, 0
			m.Constrain("", -inf, m.Scale(1e8, m.Add(x, y)), 1)
			m.Minimize(m.Scale(-1e16, m.Mul(x, y)))
		}, -0.25},
	}
	for name, c := range cases {
		m := new(expr.Model)
		c.build(m, m.Continuous("x", -inf, inf), m.Continuous("y", -inf, inf))
		r := solve(t, m, withNodeLimit(2000))
		right := r.Status == solvers.Optimal && math.Abs(r.Objective-c.want) <= 1e-4*math.Abs(c.want)
		if math.IsInf(c.want, 0) {
			right = r.Status != solvers.Limit && r.Bound == c.want
		}
		if !right {
			t.Errorf("%s: %s at %g with the bound %g, want %g", name, r.Status, r.Objective, r.Bound, c.want)
		}
	}
}
