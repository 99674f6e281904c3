package solvers_test

import (
	"context"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// wyndor is Hillier and Lieberman's product mix, whose shadow prices are 0, 3/2 and 1.
func wyndor(m *expr.Model) {
	x, y := m.Continuous("x", 0, math.Inf(1)), m.Continuous("y", 0, math.Inf(1))
	m.Maximize(m.Add(m.Scale(3, x), m.Scale(5, y)))
	m.Constrain("", math.Inf(-1), x, 4)
	m.Constrain("", math.Inf(-1), m.Scale(2, y), 12)
	m.Constrain("", math.Inf(-1), m.Add(m.Scale(3, x), m.Scale(2, y)), 18)
}

func TestDuals(t *testing.T) {
	inf := math.Inf(1)
	circle := func(m *expr.Model) {
		x, y := m.Continuous("x", -inf, inf), m.Continuous("y", -inf, inf)
		m.Minimize(m.Add(m.Scale(3, x), m.Scale(4, y)))
		m.Constrain("", 25, m.Add(m.Square(x), m.Square(y)), 25)
	}
	// demand is min x² + y subject to x + y ≥ 3. With y held at 0 its dual is 6, and otherwise 1.
	demand := func(restrict func(m *expr.Model)) func(*expr.Model) {
		return func(m *expr.Model) {
			x, y := m.Continuous("x", 0, 10), m.Continuous("y", 0, 10)
			m.Minimize(m.Add(m.Square(x), y))
			m.Constrain("", 3, m.Add(x, y), inf)
			restrict(m)
		}
	}
	complement := demand(func(m *expr.Model) {
		m.Constrain("", -inf, m.Sub(m.Var(0), m.Const(1)), inf)
		m.Complements = []expr.Complement{{Constraint: 1, Variable: 1}}
	})
	for name, c := range map[string]struct {
		build   func(*expr.Model)
		x, want []float64 // want is nil where there are no duals
	}{
		"maximised LP":   {wyndor, []float64{2, 6}, []float64{0, 1.5, 1}},
		"not stationary": {wyndor, []float64{4, 3}, nil},
		"equality":       {circle, []float64{-3, -4}, []float64{-0.5}},
		"inexact point":  {circle, []float64{-3.02, -math.Sqrt(25 - 3.02*3.02)}, []float64{-0.5}},
		"worse local optimum": {func(m *expr.Model) {
			x := m.Continuous("x", -inf, inf)
			m.Minimize(m.Scale(-1, m.Square(x)))
			m.Constrain("", -1, x, 5)
		}, []float64{-1}, []float64{2}},
		"continuous":     {demand(func(*expr.Model) {}), []float64{0.5, 2.5}, []float64{1}},
		"integer":        {demand(func(m *expr.Model) { m.Variables[1].Integer = true }), []float64{1, 2}, []float64{2}},
		"semicontinuous": {demand(func(m *expr.Model) { m.Variables[1].Lower, m.Variables[1].Semi = 9, true }), []float64{3, 0}, []float64{6}},
		"ordered set": {demand(func(m *expr.Model) {
			m.Sets = []expr.OrderedSet{{Type: 1, Variables: []int{0, 1}}}
		}), []float64{3, 0}, []float64{6}},
		"complement at its bound": {complement, []float64{3, 0}, []float64{6, 0}},
		"complement inside":       {complement, []float64{1, 2}, []float64{1, 1}},
	} {
		m := &expr.Model{}
		c.build(m)
		got, ok := solvers.Duals(context.Background(), m, c.x)
		if ok != (c.want != nil) || len(got) != len(c.want) {
			t.Errorf("%s: got %v, %v, want %v", name, got, ok, c.want)
			continue
		}
		for i, want := range c.want {
			if !(math.Abs(got[i]-want) <= 1e-6*math.Abs(want)) {
				t.Errorf("%s: got %v, want %v", name, got, c.want)
			}
		}
	}
}

func TestDualsHeedTheContext(t *testing.T) {
	m := &expr.Model{}
	wyndor(m)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if duals, ok := solvers.Duals(ctx, m, []float64{2, 6}); ok {
		t.Errorf("got %v after cancellation", duals)
	}
}

func TestReducedCosts(t *testing.T) {
	inf := math.Inf(1)
	for _, sense := range []float64{1, -1} {
		// On the circle the objective is −x − √(4 − x²), whose slope at the bound x = 1 is 1/√3 − 1.
		m := &expr.Model{}
		x, y, z, n := m.Continuous("x", -inf, 1), m.Continuous("y", -9, 9), m.Continuous("z", 2, 5), m.Integer("n", 0, 9)
		m.Constrain("", -inf, m.Add(m.Square(x), m.Square(y)), 4)
		m.Objectives = []expr.Objective{{Maximize: sense < 0, Body: m.Scale(sense, m.Sub(m.Add(m.Square(z), m.Square(n)), m.Add(x, y)))}}
		_, got, ok := solvers.DualsAndReducedCosts(t.Context(), m, []float64{1, math.Sqrt(3), 2, 3})
		for j, want := range []float64{1/math.Sqrt(3) - 1, 0, 4, 6} {
			if !ok || math.Abs(got[j]-sense*want) > 1e-6*math.Abs(want) {
				t.Fatalf("sense %v: got %v, %v", sense, got, ok)
			}
		}
	}
}
