package conflict_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// puzzle is a small integer program with narrow rows and some nonlinear terms, whose LP is weak.
type puzzle struct {
	*expr.Model
	integers int
}

func newPuzzle(random *rand.Rand) puzzle {
	m := new(expr.Model)
	const integers = 11
	var x []expr.ID
	for j := range integers {
		x = append(x, m.Integer("", 0, float64(1+j/10)))
	}
	sum := func(terms int) expr.ID {
		var parts []expr.ID
		for range terms {
			part := x[random.IntN(integers)]
			switch random.IntN(6) {
			case 0:
				part = m.Mul(part, x[random.IntN(integers)])
			case 1:
				part = m.Apply(expr.OpExp, m.Scale(0.4, m.Sub(part, x[random.IntN(integers)])))
			}
			parts = append(parts, m.Scale(float64(random.IntN(19)-7)*0.7, part))
		}
		return m.Add(parts...)
	}
	planted := make([]float64, integers)
	for j := range planted {
		planted[j] = float64(random.IntN(2))
	}
	for range 2 + random.IntN(3) {
		body := sum(6 + random.IntN(6))
		value := m.Eval(planted, nil)[body] + random.NormFloat64()
		m.Constrain("", value-0.1-random.Float64(), body, value+0.1+random.Float64())
	}
	m.Minimize(sum(9))
	return puzzle{m, integers}
}

// optimum is found by enumeration. It is +Inf if there is no point.
func (p puzzle) optimum() (best []float64, least float64) {
	checker, x := expr.NewChecker(p.Model), make([]float64, p.integers)
	for least = math.Inf(1); ; {
		if value, ok := checker.Feasible(x, 0); ok && value < least {
			best, least = slices.Clone(x), value
		}
		j := 0
		for ; j < len(x) && x[j] == p.Variables[j].Upper; j++ {
			x[j] = 0
		}
		if j == len(x) {
			return best, least
		}
		x[j]++
	}
}

// Nothing else may settle these models early. They are so small that the budget's allowance has every closed node analysed.
func TestLearningAtEveryNodeAgreesWithEnumeration(t *testing.T) {
	var learned, pruned int64
	for seed := range uint64(150) {
		p := newPuzzle(rand.New(rand.NewPCG(seed, 1)))
		x, want := p.optimum()
		config := engine.Config{FeasibilityTolerance: 1e-6, DebugSolution: x}
		for _, line := range techniques.List {
			if !slices.Contains([]string{"conflicts", "pseudocosts", "widest", "reducedcosts"}, line.Name) {
				config.Without = append(config.Without, line.Name)
			}
		}
		program, err := engine.Compile(t.Context(), p.Model, config)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		s, q := program.NewSolver(), engine.NewQuery(solvers.Options{AbsoluteGap: 1e-6})
		q.BestBound = seed%2 == 0
		o, err := s.Solve(t.Context(), q)
		if err != nil || o.Status == solvers.Limit || o.Bound > want+1e-9 || o.Objective > want+1e-5 {
			t.Fatalf("seed %d: the optimum is %v: %+v, %v", seed, want, o, err)
		}
		counts := s.Statistics().Of("conflicts")
		learned, pruned = learned+counts.Cuts, pruned+counts.Pruned+counts.Bounds
	}
	if learned < 300 || pruned < 200 {
		t.Errorf("only %d constraints were learned, and they deduced %d times", learned, pruned)
	}
}
