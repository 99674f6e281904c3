package convex

import (
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func standardForm(t *testing.T, m *expr.Model) *presolve.Reduction {
	t.Helper()
	reduction, err := presolve.Run(t.Context(), m, presolve.Options{KeepVariables: true})
	if err != nil || reduction.Model == nil {
		t.Fatalf("presolve fails (%v), or finds the model infeasible", err)
	}
	return reduction
}

func checkSameValues(t *testing.T, m *expr.Model, x []float64) {
	t.Helper()
	want, _ := specimen.Judge(m, x)
	exposed, _ := Expose(t.Context(), m)
	got, violation := specimen.Judge(exposed, x)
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
