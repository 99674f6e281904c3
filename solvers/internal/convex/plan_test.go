package convex

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

func standardForm(t *testing.T, m *expr.Model) *presolve.Reduction {
	t.Helper()
	reduction, err := presolve.Run(t.Context(), m, presolve.Options{KeepVariables: true})
	if err != nil || reduction.Model == nil {
		t.Fatalf("presolve fails (%v), or finds the model infeasible", err)
	}
	return reduction
}

func TestConvexity(t *testing.T) {
	m := &expr.Model{}
	x, y, p, q, r := m.Continuous("", -5, 5), m.Continuous("", -5, 5), m.Continuous("", 1, 9), m.Continuous("", 1, 9), m.Continuous("", 1, 9)
	power := func(a expr.ID, exponent float64) expr.ID { return m.ApplyParam(expr.OpPow, exponent, a) }
	log := func(a expr.ID) expr.ID { return m.Apply(expr.OpLog, a) }
	squares := m.Add(m.Square(x), m.Square(y))
	for name, c := range map[string]struct {
		body   expr.ID
		convex bool
	}{
		"semidefinite form":     {m.Add(squares, m.Scale(2, m.Mul(x, y)), m.Scale(-1, p)), true},
		"nearly convex form":    {m.Add(squares, m.Scale(2.00002, m.Mul(x, y)), m.Scale(-1, p)), false},
		"norm":                  {m.Sub(m.Apply(expr.OpSqrt, squares), p), true},
		"outside of a norm":     {m.Sub(p, m.Apply(expr.OpSqrt, squares)), false},
		"square over linear":    {m.Sub(m.Div(m.Square(x), p), q), true},
		"rotated cone":          {m.Sub(squares, m.Mul(p, q)), true},
		"both halves of a cone": {m.Sub(m.Square(x), m.Square(y)), false},
		"perspective":           {m.Sub(m.Mul(p, m.Apply(expr.OpExp, m.Div(x, p))), q), true},
		"relative entropy":      {m.Sub(m.Mul(p, log(m.Div(p, q))), y), true},
		"geometric mean":        {m.Sub(r, m.Mul(power(p, 0.3), power(q, 0.7))), true},
		"degree above one":      {m.Sub(r, m.Mul(power(p, 0.4), power(q, 0.7))), false},
		"posynomial":            {m.Sub(m.Mul(m.Mul(power(p, -1), power(q, -2)), power(r, -0.5)), x), true},
		"composition":           {m.Sub(m.Apply(expr.OpExp, m.Square(x)), log(p)), true},
	} {
		model := m.Clone()
		model.Constrain("", math.Inf(-1), c.body, 0)
		problem := lift.Build(Expose(t.Context(), standardForm(t, model).Model))
		domain := tighten.NewNetwork(problem).NewDomain()
		if !domain.PropagateAll() || NewPlan(problem, domain.Box, nil).Convex != c.convex {
			t.Errorf("%s: convexity should be %v", name, c.convex)
		}
	}
}

func checkSameValues(t *testing.T, m *expr.Model, x []float64) {
	t.Helper()
	want, _ := specimen.Judge(m, x)
	got, violation := specimen.Judge(Expose(t.Context(), m), x)
	if violation > 1e-6 || specimen.Differ(got, want) {
		t.Errorf("at %v the value is %v, want %v, and the violation %v", x, got, want, violation)
	}
}

func TestExposeKeepsValues(t *testing.T) {
	specimen.Each(t, 500, func(t *testing.T, c *specimen.Case) {
		reduction := standardForm(t, c.Model)
		checkSameValues(t, reduction.Model, reduction.Reduce(c.Points[len(c.Points)-1]))
	})
}

func TestExposeCountsARejectedFormOnce(t *testing.T) {
	m := &expr.Model{}
	var terms []expr.Term
	for _, form := range []struct{ bound, mixed float64 }{{1, 1}, {infinity, 2.001}} {
		x, y := m.Continuous("", 0, form.bound), m.Continuous("", 0, form.bound)
		terms = append(terms, expr.Term{Coef: 1, Node: m.Square(x)}, expr.Term{Coef: 1, Node: m.Square(y)}, expr.Term{Coef: form.mixed, Node: m.Mul(x, y)})
	}
	m.Minimize(m.Linear(0, terms...))
	checkSameValues(t, m, []float64{1, 1, 2, 3})
}

func TestExposeLeavesOperandsOfJumps(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Integer("", 0, 30), m.Integer("", 0, 30)
	form := m.Linear(0, expr.Term{Coef: 3, Node: m.Square(x)}, expr.Term{Coef: 1, Node: m.Mul(x, y)}, expr.Term{Coef: 2, Node: m.Square(y)})
	root := m.ApplyParam(expr.OpPow, 0.5, form)
	m.Minimize(m.Add(m.Apply(expr.OpFloor, root), m.Apply(expr.OpCeil, root)))
	for k := range 31 * 31 {
		checkSameValues(t, m, []float64{float64(k / 31), float64(k % 31)})
	}
}
