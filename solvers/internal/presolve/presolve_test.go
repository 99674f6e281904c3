package presolve

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func reduce(t *testing.T, m *expr.Model, options Options) *Reduction {
	t.Helper()
	r, err := Run(t.Context(), m, options)
	if err != nil || r.Model == nil {
		t.Fatalf("presolve fails (%v), or finds the model infeasible", err)
	}
	return r
}

func TestKeepsEveryPointWithItsVariables(t *testing.T) {
	specimen.Each(t, 500, func(t *testing.T, c *specimen.Case) {
		r := reduce(t, c.Model, Options{KeepVariables: true})
		for _, x := range c.Points {
			if value, violation := specimen.Judge(r.Model, r.Reduce(x)); violation > 1e-6 || specimen.Differ(value, c.Value(x)) {
				t.Fatalf("%v has the value %v and the violation %v in\n%s", x, value, violation, specimen.Format(r.Model))
			}
		}
	})
}

func TestKeepsAPointAsGoodAsTheBest(t *testing.T) {
	specimen.Each(t, 500, func(t *testing.T, c *specimen.Case) {
		r := reduce(t, c.Model, Options{DebugSolution: c.Points[0]})
		if value, violation := specimen.Judge(r.Model, r.DebugSolution); violation > 1e-6 || specimen.Passes(value, c.Best) {
			t.Fatalf("the value is %v and the violation %v in\n%s", value, violation, specimen.Format(r.Model))
		}
	})
}

func TestAdmitsNoNewPoints(t *testing.T) {
	specimen.Each(t, 500, func(t *testing.T, c *specimen.Case) {
		r := reduce(t, c.Model, Options{})
		postsolver, x := r.NewPostsolver(), make([]float64, len(r.Model.Variables))
		for range 100 {
			for j := range x {
				x[j] = snap(&r.Model.Variables[j], float64(c.Random.IntN(41)-16)/4)
			}
			want, violation := specimen.Judge(r.Model, x)
			if violation > 0 || slices.ContainsFunc(r.Model.Eval(x, nil), isNoise) {
				continue
			}
			if got, violation := specimen.Judge(c.Model, postsolver.Expand(x)); violation > 1e-6 || specimen.Differ(got, want) {
				t.Fatalf("%v has the value %v, not %v, and the violation %v; it is %v in\n%s",
					postsolver.Expand(x), got, want, violation, x, specimen.Format(r.Model))
			}
		}
	})
}

// isNoise holds for what rounding leaves of a zero, where one order of summation meets a pole and
// another does not, and for a value whose rounding passes the tolerance.
func isNoise(v float64) bool { return v != 0 && math.Abs(v) < 1e-12 || math.Abs(v) > 1e8 }

func TestRoundingLeavesNoConstraint(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Continuous("x", 0, 100), m.Continuous("y", 0, 100)
	for _, unit := range []float64{1, 0.1, 0.3, 0.7} {
		m.Constrain("", 0, m.Sub(m.Scale(3*unit, x), m.Scale(7*unit, y)), 0)
	}
	m.Minimize(m.Scale(-1, m.Mul(x, y)))
	reduce(t, m, Options{DebugSolution: []float64{100, 300.0 / 7}})
}

// With x = 26·(1 − b)/61.52…, the coefficient of b in the inequality cancels but for 5e-16. Both b = 0 and b = 1 are feasible.
func TestWhatIsLeftOfACancellationFixesNothing(t *testing.T) {
	m := &expr.Model{}
	x, b := m.Continuous("x", 0, infinity), m.Integer("b", 0, 1)
	m.Constrain("", -infinity, m.Linear(-100, expr.Term{Coef: 0.1, Node: x}, expr.Term{Coef: 0.04226195004437727, Node: b}), -99.95773804995562)
	m.Constrain("", 26, m.Add(m.Scale(61.52106084243373, x), m.Scale(26, b)), 26)
	m.Minimize(m.Scale(-1, b))
	reduce(t, m, Options{DebugSolution: []float64{0, 1}})
}

func TestKeepsADomainThatOnlyABoundRemembers(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Continuous("x", -infinity, infinity), m.Continuous("y", -infinity, infinity)
	m.Constrain("", 0, m.Add(m.Square(m.Apply(expr.OpSqrt, x)), m.Apply(expr.OpSin, y)), 0)
	m.Minimize(y)
	r := reduce(t, m, Options{})
	if _, violation := specimen.Judge(r.Model, r.Reduce([]float64{-1, math.Pi / 2})); violation < 0.5 {
		t.Errorf("a negative x is feasible in\n%s", specimen.Format(r.Model))
	}
}

func TestKeepsTheDigitsOfShiftedProducts(t *testing.T) {
	const far = 123456789.1
	m := &expr.Model{}
	x, y := m.Continuous("x", far, far+1), m.Continuous("y", far, far+1)
	m.Minimize(m.Mul(m.Sub(x, m.Const(far)), m.Sub(y, m.Const(far))))
	if value, _ := specimen.Judge(reduce(t, m, Options{}).Model, []float64{far + 0.5, far + 0.5}); specimen.Differ(value, 0.25) {
		t.Errorf("the value is %v", value)
	}
}

func TestNamesTheStepThatLosesTheSolution(t *testing.T) {
	defer func(sound []step) { steps = sound }(steps)
	steps = append([]step{{name: "sabotage", run: func(s *state) bool {
		s.model.Variables[0].Upper = 1
		return true
	}}}, steps...)
	m := &expr.Model{}
	m.Maximize(m.Square(m.Continuous("width", 0, 2)))
	_, err := Run(t.Context(), m, Options{DebugSolution: []float64{2}})
	if !errors.Is(err, ErrLostSolution) || !strings.Contains(err.Error(), "sabotage") || !strings.Contains(err.Error(), "width") {
		t.Errorf("the error is %v", err)
	}
}
