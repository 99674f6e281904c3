package local

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
)

func solve(t *testing.T, m *expr.Model, params map[string]string) solvers.Result {
	t.Helper()
	options := solvers.DefaultOptions()
	options.Params = params
	result, err := method{}.Solve(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// doubleWell is 3x⁴ + 4x³ − 12x², with a local minimum of −5 at 1, and the global one of −32 at −2.
func doubleWell(start float64) *expr.Model {
	m := new(expr.Model)
	x := m.AddVariable(expr.Variable{Lower: -4, Upper: 4, Start: start, HasStart: true})
	power := func(coef, p float64) expr.Term { return expr.Term{Coef: coef, Node: m.Pow(x, m.Const(p))} }
	m.Minimize(m.Linear(0, power(3, 4), power(4, 3), power(-12, 2)))
	return m
}

func TestALocalOptimumIsNotCalledOptimal(t *testing.T) {
	r := solve(t, doubleWell(1.2), nil)
	if r.Status != solvers.Limit || r.Stop != solvers.LocalOptimum || math.Abs(r.Objective+5) > 1e-6 || r.Bound > -32 {
		t.Errorf("got %+v, want the local optimum -5 and a bound below -32", r)
	}
}

func TestAConvexModelIsSolvedWithItsBound(t *testing.T) {
	m := new(expr.Model) // the largest log x + log y under x + 2y ≤ 4 is log 2
	x, y := m.Continuous("", 0, math.Inf(1)), m.Continuous("", 0, math.Inf(1))
	m.Constrain("", math.Inf(-1), m.Add(x, m.Scale(2, y)), 4)
	m.Maximize(m.Add(m.Apply(expr.OpLog, x), m.Apply(expr.OpLog, y)))
	if r := solve(t, m, nil); r.Status != solvers.Optimal || r.Bound < math.Ln2 || r.Bound > math.Ln2+1e-6 {
		t.Errorf("got %+v, want the optimum log 2", r)
	}
}

func TestLocalInfeasibilityProvesNothing(t *testing.T) {
	m := new(expr.Model)
	m.Constrain("", math.Inf(-1), m.Square(m.Continuous("", -1, 1)), -1)
	if r := solve(t, m, nil); r.Status != solvers.Limit || r.X != nil || r.Message == "" {
		t.Errorf("got %+v, want an open result with advice", r)
	}
}

func TestIterationsAreLimited(t *testing.T) {
	if r := solve(t, doubleWell(3.9), map[string]string{"local.iterations": "1"}); r.Stop != solvers.IterationLimit {
		t.Errorf("got %+v", r)
	}
}

func TestIntegersGetAPoint(t *testing.T) {
	m := doubleWell(1.2)
	n := m.Integer("", 0, 9)
	m.Constrain("", 2.5, m.Mul(n, m.Square(m.Var(0))), math.Inf(1))
	r := solve(t, m, nil)
	if _, feasible := expr.NewChecker(m).Feasible(r.X, 1e-6); !feasible || r.Bound > -32+1e-6 || r.Status == solvers.Limit && r.Stop != solvers.LocalOptimum {
		t.Errorf("got %+v", r)
	}
}

func TestInitialisedFlowsheetsTakeFewIterations(t *testing.T) {
	for name, want := range map[string]float64{"idaes_demo_init_opt": 1.0966535, "idaes_resim_358": 0, "idaes_resim_365": 0} { //nolint:misspell // IDAES is a name; the values are from Ipopt 3.14
		m, _, err := nl.ReadFile(testenv.Data(t, "instances", "applied", name+".nl"))
		if err != nil {
			t.Fatal(err)
		}
		if r := solve(t, m, nil); math.Abs(r.Objective-want) > 1e-6 || r.Stats["iterations"].(int) > 20 {
			t.Errorf("%s: %v after %v iterations, want %v", name, r.Objective, r.Stats["iterations"], want)
		}
	}
}
