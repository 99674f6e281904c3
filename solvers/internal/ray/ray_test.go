package ray_test

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/ray"
)

func TestDescends(t *testing.T) {
	inf := math.Inf(1)
	type build func(m *expr.Model, x, y expr.ID)
	cases := map[string]struct {
		build            build
		point, direction []float64
		want             bool
	}{
		"along a hyperbola's branch": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 4, m.Mul(x, y), inf)
			m.Minimize(m.Add(x, y))
		}, []float64{-2, -2}, []float64{-1, -1}, true},
		"through the gap between the branches": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 4, m.Mul(x, y), inf)
			m.Minimize(m.Add(x, y))
		}, []float64{2, 2}, []float64{-1, -1}, false},
		"an LP's rounded direction": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 0, m.Sub(m.Scale(3, x), y), 0)
			m.Minimize(m.Scale(-1, y))
		}, []float64{0, 0}, []float64{1.0 / 3, 1}, true},
		"a rounded direction on which a product falls": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 0, m.Sub(x, y), 0)
			m.Minimize(m.Mul(x, m.Sub(x, y))) // 0 wherever x = y
		}, []float64{0, 0}, []float64{1, 1 + 1e-15}, false},
		"leading terms that nearly cancel": {func(m *expr.Model, x, y expr.ID) {
			m.Minimize(m.Add(m.Square(m.Sub(x, y)), m.Scale(-1, m.Sub(y, x)))) // at least -1/4
		}, []float64{0, 0}, []float64{1, 1 + 1e-15}, false},
		"a logarithm": {func(m *expr.Model, x, _ expr.ID) {
			m.Minimize(m.Scale(-1, m.Apply(expr.OpLog, x)))
		}, []float64{1, 0}, []float64{1, 0}, true},
		"an asymptote": {func(m *expr.Model, x, _ expr.ID) {
			m.Minimize(m.Apply(expr.OpExp, x))
		}, []float64{1, 0}, []float64{-1, 0}, false},
	}
	for name, c := range cases {
		m := new(expr.Model)
		c.build(m, m.Continuous("x", -inf, inf), m.Continuous("y", -inf, inf))
		p := lift.Build(m)
		if got := ray.Descends(p, p.Cost, nil, c.point, c.direction, 1e-6); got != c.want {
			t.Errorf("%s: Descends = %v, want %v", name, got, c.want)
		}
	}
}
