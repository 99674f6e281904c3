package presolve

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/formula"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// countingModel has three small integers, and random comparisons of them in its objective and its assertions.
func countingModel(random *rand.Rand) *expr.Model {
	m := &expr.Model{}
	for range 3 {
		lower := float64(random.IntN(3) - 1)
		m.Integer("", lower, lower+float64(random.IntN(4)))
	}
	operand := func() expr.ID {
		x, y, constant := m.Var(random.IntN(3)), m.Var(random.IntN(3)), m.Const(float64(random.IntN(5)-2))
		return []expr.ID{x, x, constant, m.Add(x, constant), m.Sub(constant, x), m.Sub(x, y), m.Add(m.Scale(20, x), y), m.Scale(0.5, x)}[random.IntN(8)]
	}
	var condition func(depth int) expr.ID
	condition = func(depth int) expr.ID {
		switch random.IntN(4 + 3*depth) {
		case 0:
			return m.Equal(operand(), operand())
		case 1:
			return m.LessEq(operand(), operand())
		case 2, 3:
			return formula.AllDifferent(&m.Graph, []expr.ID{operand(), operand(), operand(), operand()}[:2+random.IntN(3)])
		case 4:
			return not(m, condition(0))
		case 5:
			return m.If(condition(0), condition(0), m.Const(0))
		}
		return m.Equal(m.Add(condition(0), condition(0)), operand())
	}
	m.Assertions = []expr.Assertion{{Body: condition(1)}}
	m.Minimize(m.Add(condition(1), m.Scale(2, condition(1))))
	return m
}

// eachCompletion visits every feasible setting of the binaries from x[next] on. A row is checked once its variables are set.
func eachCompletion(m *expr.Model, last []int, x []float64, next int, visit func(objective float64)) {
	values := m.Eval(x, nil)
	for i, row := range m.Constraints {
		if v := values[row.Body]; last[i] < next && !(row.Lower <= v && v <= row.Upper) {
			return
		}
	}
	if next == len(x) {
		visit(values[m.Objectives[0].Body])
		return
	}
	for _, x[next] = range []float64{0, 1} {
		eachCompletion(m, last, x, next+1, visit)
	}
}

func TestLinearComparisonsHaveTheSamePointsAndValues(t *testing.T) {
	for seed := range uint64(300) {
		m := countingModel(rand.New(rand.NewPCG(seed, 1)))
		s := &state{Reduction: &Reduction{original: m}}
		s.standardize()
		last := make([]int, len(s.model.Constraints))
		for i, row := range s.model.Constraints {
			for _, j := range variablesOf(s.model, row.Body) {
				last[i] = max(last[i], j)
			}
		}
		for point := range 64 {
			x := make([]float64, 3)
			for j, v := range m.Variables {
				x[j] = min(v.Lower+float64(point>>(2*j)&3), v.Upper)
			}
			want, feasible := expr.NewChecker(m).Feasible(x, 0)
			full := s.complete(x)
			_, kept := expr.NewChecker(s.model).Feasible(full, 0)
			if kept != feasible {
				t.Fatalf("seed %d: %v is feasible: %v, and its completion: %v, in\n%s", seed, x, feasible, kept, specimen.Format(m))
			}
			if len(full) > 30 || point%5 != 0 {
				continue
			}
			eachCompletion(s.model, last, full, len(x), func(got float64) {
				if !feasible || got != want {
					t.Fatalf("seed %d: %v has the value %v, not %v (feasible: %v), in\n%s", seed, full, got, want, feasible, specimen.Format(m))
				}
			})
		}
	}
}

func TestAllDifferentBecomesAnAssignmentProblem(t *testing.T) {
	const n = 6
	for _, pairwise := range []bool{false, true} {
		m := &expr.Model{}
		var x []expr.ID
		for j := range n {
			x = append(x, m.Integer("", 1, n))
			for _, other := range x[:j] {
				m.Assertions = append(m.Assertions, expr.Assertion{Body: not(m, m.Equal(other, x[j]))})
			}
		}
		if !pairwise {
			m.Assertions = []expr.Assertion{{Body: formula.AllDifferent(&m.Graph, x)}}
		}
		reduced := reduce(t, m, Options{KeepVariables: true}).Model
		if len(reduced.Variables) != n+n*n || len(reduced.Constraints) != 3*n || hasComparison(&reduced.Graph) {
			t.Errorf("pairwise %v:\n%s", pairwise, specimen.Format(reduced))
		}
	}
}

func TestAllDifferentOverWideDomainsBoundsTheSum(t *testing.T) {
	m := &expr.Model{}
	x := []expr.ID{m.Integer("", 0, 1000), m.Integer("", 0, 1000), m.Integer("", 0, 1000), m.Integer("", 0, 1000)}
	m.Assertions = []expr.Assertion{{Body: formula.AllDifferent(&m.Graph, x)}}
	reduced := reduce(t, m, Options{KeepVariables: true}).Model
	if !slices.ContainsFunc(reduced.Constraints, func(row expr.Constraint) bool {
		return len(reduced.Args(row.Body)) == 4 && row.Lower == 0+1+2+3 && row.Upper == 1000+999+998+997
	}) {
		t.Errorf("no row bounds the sum in\n%s", specimen.Format(reduced))
	}
}
