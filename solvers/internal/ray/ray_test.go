package ray

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

func TestDescends(t *testing.T) {
	inf, m := math.Inf(1), &expr.Model{}
	x, y, z := m.Continuous("", -inf, inf), m.Continuous("", -inf, inf), m.Continuous("", -inf, inf)
	minus := func(e expr.ID) expr.ID { return m.Scale(-1, e) }
	none := m.Const(0)
	for name, c := range map[string]struct {
		objective, nonpositive expr.ID
		from, direction        []float64
		want                   bool
	}{
		"linear":                   {minus(x), m.Sub(x, y), []float64{0, 0, 0}, []float64{1, 1, 0}, true},
		"leaves a row slowly":      {minus(x), m.Sub(x, y), []float64{0, 9, 0}, []float64{1, 1 - 1e-9, 0}, false},
		"level":                    {m.Sub(x, y), none, []float64{0, 0, 0}, []float64{1, 1, 0}, false},
		"turns up again":           {m.Sub(m.Scale(1e-12, m.Square(y)), x), none, []float64{0, 0, 0}, []float64{1, 1, 0}, false},
		"hyperbola":                {m.Add(x, y), m.Sub(m.Const(4), m.Mul(x, y)), []float64{-2, -2, 0}, []float64{-1, -1, 0}, true},
		"logarithm":                {minus(m.Apply(expr.OpLog, x)), none, []float64{1, 0, 0}, []float64{1, 0, 0}, true},
		"asymptote":                {minus(m.Apply(expr.OpAtan, x)), none, []float64{1, 0, 0}, []float64{1, 0, 0}, false},
		"leaves a domain":          {x, minus(m.Apply(expr.OpSqrt, y)), []float64{0, 5, 0}, []float64{-1, -1, 0}, false},
		"outgrown":                 {m.Sub(m.Apply(expr.OpExp, y), x), none, []float64{0, 0, 0}, []float64{1, 1, 0}, false},
		"slope of a product":       {m.Mul(m.Sub(y, x), z), none, []float64{2, 1, 0}, []float64{0, 0, 1}, true},
		"slope from the tolerance": {m.Mul(m.Sub(y, x), z), m.Sub(x, y), []float64{1 + 1e-7, 1, 0}, []float64{0, 0, 1}, false},
	} {
		model := m.Clone()
		model.Constrain("", -inf, c.nonpositive, 0)
		model.Minimize(c.objective)
		if p := lift.Build(model); Descends(p, p.Cost, nil, c.from, c.direction, 1e-6) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}
