package bnb_test

import (
	"context"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// addSpread adds points on the unit square, and gives their least squared distance.
func addSpread(m *expr.Model, points int) expr.ID {
	least := m.Continuous("", 0, 2)
	var x, y []expr.ID
	for k := range points {
		x, y = append(x, m.Continuous("", 0, 1)), append(y, m.Continuous("", 0, 1))
		for i := range k {
			m.Constrain("", 0, m.Sub(m.Add(m.Square(m.Sub(x[i], x[k])), m.Square(m.Sub(y[i], y[k]))), least), math.Inf(1))
		}
	}
	return least
}

// The best spreads of 3, 5 and 6 points, known in closed form.
var spreads = map[int]float64{3: 8 - 4*math.Sqrt(3), 5: 0.5, 6: 13.0 / 36}

func expectOptimum(t *testing.T, m *expr.Model, options solvers.Options, want float64) {
	t.Helper()
	method, _ := solvers.Lookup("bnb")
	options.NodeLimit = 200_000
	result, err := method.Solver.Solve(context.Background(), m, options)
	if err != nil || result.Status != solvers.Optimal || math.Abs(result.Objective-want) > 2e-4*math.Abs(want) || result.Bound < want-1e-9 {
		t.Errorf("got %s %g with bound %g (%v), want %g", result.Status, result.Objective, result.Bound, err, want)
	}
}

func TestIndependentComponentsDoNotMultiplyTheTree(t *testing.T) {
	m := new(expr.Model)
	var terms []expr.Term
	want := -20.0
	for k := range 12 {
		points, weight := 3+2*(k%2), 1+float64(k)/4
		terms, want = append(terms, expr.Term{Coef: weight, Node: addSpread(m, points)}), want+weight*spreads[points]
	}
	m.Maximize(m.Linear(-20, terms...))
	options := solvers.DefaultOptions()
	options.Threads = 1
	expectOptimum(t, m, options, want)
}

func TestThreadsFindTheSameOptimum(t *testing.T) {
	m := new(expr.Model)
	m.Maximize(addSpread(m, 6))
	options := solvers.DefaultOptions()
	options.Threads = 4
	expectOptimum(t, m, options, spreads[6])
}

func TestEachTechniqueCanBeSwitchedOff(t *testing.T) {
	method, _ := solvers.Lookup("bnb")
	for _, param := range method.Params {
		m := new(expr.Model)
		open := m.Integer("", 0, 1)
		m.Maximize(m.Linear(0, expr.Term{Coef: 1, Node: m.Mul(open, addSpread(m, 3))}, expr.Term{Coef: -0.5, Node: open}))
		options := solvers.DefaultOptions()
		options.Params = map[string]string{param.Name: "0"}
		expectOptimum(t, m, options, spreads[3]-0.5)
	}
}
