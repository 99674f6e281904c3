package treesearch

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

func TestPartialStartIsCompleted(t *testing.T) {
	for name, c := range map[string]struct {
		given map[int]float64
		want  []float64
	}{
		"an integer":              {map[int]float64{0: 3.1}, []float64{3, 4, 3, 4.0 / 3}},
		"a continuous one too":    {map[int]float64{0: 3, 2: 2}, []float64{3, 4, 2, 2}},
		"one that cannot be held": {map[int]float64{0: 3, 2: 0.1}, []float64{3, 4, 3, 4.0 / 3}},
		"no completion":           {map[int]float64{0: 5}, nil},
	} {
		m := &expr.Model{}
		a, b, x, y := m.Integer("", 0, 12), m.Integer("", 0, 12), m.Continuous("", 0, 3), m.Continuous("", 0, 9)
		m.Constrain("", 12, m.Mul(a, b), 12)
		m.Constrain("", 0, m.Sub(m.Mul(x, y), b), infinity)
		m.Minimize(y)
		for j, value := range c.given {
			m.Variables[j].Start, m.Variables[j].HasStart = value, true
		}
		monitor, ctx, cancel := tree.Start(t.Context(), m, solvers.DefaultOptions())
		OfferStart(ctx, m, solvers.DefaultOptions(), monitor)
		cancel()
		if got, _ := monitor.Incumbent(); !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
