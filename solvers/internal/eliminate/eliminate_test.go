package eliminate

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func planFor(m *expr.Model) (*Plan, *lift.Problem) {
	p := lift.Build(m)
	return NewPlan(Problem{Lifted: p, Box: p.Box, Cost: p.Cost, Tolerance: 1e-9}), p
}

// randomNetwork has seven integers, tied in pairs and triples, with poles and with constraints that may conflict.
func randomNetwork(random *rand.Rand) *expr.Model {
	m := new(expr.Model)
	for range 7 {
		lower := float64(random.IntN(3) - 1)
		m.Integer("", lower, lower+float64(random.IntN(4)))
	}
	some := func() expr.ID { return m.Var(random.IntN(len(m.Variables))) }
	part := func() expr.ID {
		switch sum := m.Linear(0.5, expr.Term{Coef: 1, Node: some()}, expr.Term{Coef: -2, Node: some()}); random.IntN(8) {
		case 0:
			return m.Apply(expr.OpLog, m.Add(sum, m.Const(3)))
		case 1, 2:
			return m.Div(some(), sum)
		case 3, 4:
			return m.Apply(expr.OpSin, sum)
		default:
			return m.Mul(some(), sum)
		}
	}
	var terms []expr.Term
	for range 8 {
		terms = append(terms, expr.Term{Coef: random.NormFloat64(), Node: part()})
	}
	for range random.IntN(4) {
		m.Constrain("", -1.01, part(), 0.91)
	}
	m.Minimize(m.Linear(0, terms...))
	return m
}

func enumerate(checker *expr.Checker, variables []expr.Variable, x []float64) float64 {
	best := math.Inf(1)
	if len(x) == len(variables) {
		if value, feasible := checker.Feasible(x, 0); feasible {
			best = value
		}
		return best
	}
	for v := variables[len(x)].Lower; v <= variables[len(x)].Upper; v++ {
		best = min(best, enumerate(checker, variables, append(x, v)))
	}
	return best
}

func TestAgreesWithEnumeration(t *testing.T) {
	infeasible := 0
	for seed := range uint64(200) {
		m := randomNetwork(rand.New(rand.NewPCG(seed, 1)))
		plan, lifted := planFor(m)
		bound, x := plan.Solve(t.Context())
		checker := expr.NewChecker(m)
		want := enumerate(checker, m.Variables, nil)
		if math.IsInf(want, 1) {
			if infeasible++; bound != want || x != nil {
				t.Errorf("seed %d: bound %v at %v, on an infeasible model", seed, bound, x)
			}
			continue
		}
		value, feasible := checker.Feasible(x, 0)
		if bound += lifted.Offset; bound > want || specimen.Differ(bound, want) || !feasible || specimen.Differ(value, want) {
			t.Errorf("seed %d: bound %v and value %v at %v, want %v", seed, bound, value, x, want)
		}
	}
	if infeasible == 0 || infeasible > 150 {
		t.Errorf("%d of the models are infeasible", infeasible)
	}
}

// ring counts the neighbours that agree, where each binary has the next few as neighbours.
func ring(n, reach int) *expr.Model {
	m := new(expr.Model)
	for range n {
		m.Integer("", 0, 1)
	}
	var terms []expr.Term
	for j := range n {
		for step := 1; step <= reach; step++ {
			terms = append(terms, expr.Term{Coef: 1, Node: m.Square(m.Add(m.Var(j), m.Var((j+step)%n), m.Const(-1)))})
		}
	}
	m.Minimize(m.Linear(0, terms...))
	return m
}

func TestAnOddRingHasOneAgreement(t *testing.T) {
	plan, _ := planFor(ring(2001, 1))
	if bound, _ := plan.Solve(t.Context()); bound > 1 || bound < 1-1e-6 {
		t.Errorf("the bound is %v", bound)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if bound, x := plan.Solve(ctx); !math.IsInf(bound, -1) || x != nil {
		t.Errorf("an interrupted solve claims %v at %v", bound, x)
	}
}

func TestRefusesWhatIsWideOrContinuous(t *testing.T) {
	continuous := ring(5, 1)
	continuous.Variables[2].Integer = false
	for name, m := range map[string]*expr.Model{"wide": ring(100, 20), "continuous": continuous} {
		if plan, _ := planFor(m); plan != nil {
			t.Errorf("the %s model has a plan", name)
		}
	}
}
