package solve

import (
	"context"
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

func TestPriorityDecidesTheBranching(t *testing.T) {
	const n = 5 // in an odd cycle, the relaxation has every variable at 1/2
	for favourite := range n {
		m := &expr.Model{Suffixes: []expr.Suffix{{Name: "priority", Values: map[int]float64{favourite: 7}}}}
		var terms []expr.Term
		for range n {
			terms = append(terms, expr.Term{Coef: 1, Node: m.Integer("", 0, 1)})
		}
		for j := range n {
			m.Constrain("", 1, m.Add(m.Var(j), m.Var((j+1)%n)), infinity)
		}
		m.Minimize(m.Linear(0, terms...))
		program, err := Compile(context.Background(), m, Config{FeasibilityTolerance: 1e-6, Without: Symmetry | Probing | Reductions})
		if err != nil {
			t.Fatal(err)
		}
		s := program.NewSolver()
		for j := range n {
			s.x[j] = 0.5
		}
		if s.collectCandidates(); len(s.brancher.candidates) != 1 || int(s.brancher.candidates[0].column) != favourite {
			t.Errorf("priority on %d: the candidates are %+v", favourite, s.brancher.candidates)
		}
	}
}
