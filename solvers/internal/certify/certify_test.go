package certify

import (
	"context"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

var inf = math.Inf(1)

func near(t testing.TB, m *expr.Model, x ...float64) (Proof, error) {
	t.Helper()
	return New(m).Near(t.Context(), x, Goal{Tolerance: 1e-6, Value: inf})
}

// Each model minimises, and has the given optimum in real arithmetic, or one next to it that
// rounds to it. The start is a point that a solver might return.
func TestProofs(t *testing.T) {
	for name, build := range map[string]func(m *expr.Model, x, y, z expr.ID) (start []float64, optimum float64){
		"inequality missed within the tolerance": func(m *expr.Model, x, _, _ expr.ID) ([]float64, float64) {
			m.Constrain("", 2, m.Square(x), inf)
			return []float64{math.Sqrt2 - 1e-7, 0, 0}, math.Sqrt2
		},
		"irrational root beside an active bound": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Constrain("", 2, m.Sub(m.Square(x), y), 2)
			return []float64{math.Sqrt2 - 1e-7, 1e-9, 0}, math.Sqrt2
		},
		"pair of inequalities": func(m *expr.Model, x, _, _ expr.ID) ([]float64, float64) {
			m.Constrain("", 2, m.Square(x), inf)
			m.Constrain("", -inf, m.Scale(3, m.Mul(x, x)), 6)
			return []float64{math.Sqrt2, 0, 0}, math.Sqrt2
		},
		"rows that a fixed integer closes": func(m *expr.Model, x, y, z expr.ID) ([]float64, float64) {
			m.Variables[2].Integer = true
			m.Constrain("", -inf, m.Add(m.Scale(3, x), m.Scale(-1, y), m.Scale(1e6, z)), 1e6)
			m.Constrain("", -1e6, m.Add(m.Scale(3, x), m.Scale(-1, y), m.Scale(-1e6, z)), inf)
			m.Constrain("", 0.5, m.Apply(expr.OpLog, y), inf)
			return []float64{math.Exp(0.5) / 3, math.Exp(0.5), 1}, math.Exp(0.5) / 3
		},
		"redundant linear equalities": func(m *expr.Model, x, y, z expr.ID) ([]float64, float64) {
			m.Constrain("", 1, m.Add(m.Scale(3, x), y), 1)
			m.Constrain("", 1, m.Add(y, m.Scale(7, z)), 1)
			m.Constrain("", 0, m.Sub(m.Scale(3, x), m.Scale(7, z)), 0)
			m.Constrain("", 1, m.Scale(21, z), inf)
			return []float64{1.0 / 9, 2.0 / 3, 1.0 / 21}, 1.0 / 9
		},
		"equality times a variable": func(m *expr.Model, x, y, z expr.ID) ([]float64, float64) {
			m.Constrain("", 1, m.Add(m.Scale(3, x), y), 1)
			m.Constrain("", 0, m.Add(m.Mul(m.Scale(3, x), z), m.Mul(y, z), m.Scale(-1, z)), 0)
			m.Constrain("", 2, m.Square(z), 2)
			m.Constrain("", 0.25, m.Mul(x, z), 0.25)
			return []float64{math.Sqrt2 / 8, 1 - 3*math.Sqrt2/8, math.Sqrt2}, math.Sqrt2 / 8
		},
		"more equalities than variables": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Constrain("", 25, m.Add(m.Square(x), m.Square(y)), 25)
			m.Constrain("", 12, m.Mul(x, y), 12)
			m.Constrain("", 1, m.Sub(x, y), 1)
			return []float64{4 + 1e-8, 3 - 2e-8, 0}, 4
		},
		"no linearization leads there": func(m *expr.Model, x, _, _ expr.ID) ([]float64, float64) {
			m.Constrain("", -inf, m.Square(m.Sub(x, m.Const(1))), 0)
			return []float64{1 - 9e-4, 0, 0}, 1
		},
		"root on a kink": func(m *expr.Model, x, _, _ expr.ID) ([]float64, float64) {
			u := m.Sub(m.Square(x), m.Const(2))
			m.Constrain("", 0, m.Add(m.Apply(expr.OpAbs, u), m.Scale(4, u)), 0)
			return []float64{math.Sqrt2, 0, 0}, math.Sqrt2
		},
		"closed side of a jump": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Constrain("", 5, m.Add(m.Apply(expr.OpFloor, x), m.Square(y)), 5)
			m.Constrain("", -inf, y, 1.5)
			return []float64{3, math.Sqrt2, 0}, 3
		},
		"edge of a domain": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Constrain("", 2, m.Add(m.Apply(expr.OpSqrt, m.Sub(x, m.Const(1))), m.Square(y)), 2)
			return []float64{1, math.Sqrt2, 0}, 1
		},
		"ordered set": func(m *expr.Model, x, y, z expr.ID) ([]float64, float64) {
			m.Sets = []expr.OrderedSet{{Type: 2, Variables: []int{0, 1, 2}}}
			m.Variables[1].Upper = 1
			m.Constrain("", 3, m.Add(m.Square(x), y, z), 3)
			m.Constrain("", 1, x, inf)
			return []float64{math.Sqrt2 - 2e-7, 1, 5e-7}, math.Sqrt2
		},
		"complementarity": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Variables[1].Upper = inf
			m.Constrain("", -inf, m.Sub(m.Square(x), m.Const(2)), inf)
			m.Constrain("", 1, y, inf)
			m.Complements = []expr.Complement{{Constraint: 0, Variable: 1}}
			return []float64{math.Sqrt2 - 1e-7, 1, 0}, math.Sqrt2
		},
		"semicontinuous variable at zero": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Variables[1].Lower, m.Variables[1].Semi = 1, true
			m.Constrain("", 2, m.Sub(m.Square(x), y), 2)
			return []float64{math.Sqrt2, 0, 0}, math.Sqrt2
		},
		"logical constraint": func(m *expr.Model, x, y, _ expr.ID) ([]float64, float64) {
			m.Assertions = []expr.Assertion{{Body: m.LessEq(y, m.Const(1))}}
			m.Constrain("", 3, m.Add(m.Square(x), y), inf)
			return []float64{math.Sqrt2 - 1e-7, 1, 0}, math.Sqrt2
		},
	} {
		m := &expr.Model{}
		x, y, z := m.Continuous("x", 0, 10), m.Continuous("y", 0, 10), m.Continuous("z", 0, 10)
		m.Minimize(x)
		start, optimum := build(m, x, y, z)
		proof, err := near(t, m, start...)
		if err != nil || proof.Objective < optimum || proof.Objective > optimum+1e-8 || proof.Radius > 1e-12 {
			t.Errorf("%s: %+v, %v; the optimum is %v", name, proof, err, optimum)
		}
	}
}

// Each model is infeasible, or is so near the start, though by less than any tolerance.
func TestNoProofOfWhatIsFalse(t *testing.T) {
	for name, c := range map[string]struct {
		build  func(m *expr.Model, x, y expr.ID)
		start  []float64
		reason string
	}{
		"sides an ulp apart": {func(m *expr.Model, x, _ expr.ID) {
			m.Constrain("", 2, m.Square(x), inf)
			m.Constrain("", -inf, m.Square(x), math.Nextafter(2, 0))
		}, []float64{math.Sqrt2, 0}, "no interior"},
		"0.1 + 0.2 is not 0.3": {func(m *expr.Model, x, y expr.ID) {
			m.Constrain("", 0.1, x, 0.1)
			m.Constrain("", 0.2, y, 0.2)
			m.Constrain("total", 0.3, m.Add(x, y), 0.3)
		}, []float64{0.1, 0.2}, "singular Jacobian"},
		"rounding hides the miss": {func(m *expr.Model, x, y expr.ID) {
			m.Variables[0].Lower, m.Variables[1].Lower = 1, 1e-30
			m.Constrain("sum", -inf, m.Add(x, y), 1)
		}, []float64{1, 1e-30}, "no interior"},
		"no real root": {func(m *expr.Model, x, _ expr.ID) {
			m.Constrain("", -1e-30, m.Square(m.Sub(x, m.Const(0.3))), -1e-30)
		}, []float64{0.3 + 1e-9, 0}, ""},
		"root just outside a bound": {func(m *expr.Model, x, _ expr.ID) {
			m.Variables[0].Lower = math.Sqrt2 // which is rounded up
			m.Constrain("", 2, m.Square(x), 2)
		}, []float64{math.Sqrt2, 0}, ""},
		"root inside a jump": {func(m *expr.Model, x, _ expr.ID) {
			m.Constrain("", 1+5e-9, m.Add(x, m.Scale(1e-8, m.Apply(expr.OpFloor, x))), 1+5e-9)
		}, []float64{1, 0}, ""},
		"root outside a domain": {func(m *expr.Model, x, _ expr.ID) {
			m.Constrain("", 2, m.Square(x), 2)
			m.Constrain("", -inf, m.Apply(expr.OpSqrt, m.Sub(x, m.Const(math.Sqrt2))), 1)
		}, []float64{math.Sqrt2, 0}, ""},
		"both members of a set": {func(m *expr.Model, x, y expr.ID) {
			m.Sets = []expr.OrderedSet{{Type: 1, Variables: []int{0, 1}}}
			m.Constrain("", 1e-20, m.Mul(x, y), inf)
		}, []float64{1, 1e-9}, ""},
		"both sides of a complementarity": {func(m *expr.Model, x, y expr.ID) {
			m.Variables[0].Lower = 1e-20
			m.Constrain("", -inf, x, inf)
			m.Constrain("", 1, y, inf)
			m.Complements = []expr.Complement{{Constraint: 0, Variable: 1}}
		}, []float64{1e-20, 1}, ""},
	} {
		m := &expr.Model{}
		c.build(m, m.Continuous("x", 0, 10), m.Continuous("y", 0, 10))
		if proof, err := near(t, m, c.start...); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%s: %+v, %v", name, proof, err)
		}
	}
}

func TestBoxHoldsTheRoot(t *testing.T) {
	for n := 2; n < 100; n++ {
		m := &expr.Model{}
		x := m.Continuous("x", 0, 10)
		m.Constrain("", float64(n), m.Square(x), float64(n))
		m.Maximize(x)
		proof, err := near(t, m, math.Sqrt(float64(n))+1e-8)
		if err != nil {
			t.Fatal(n, err)
		}
		root := new(big.Float).SetPrec(200).Sqrt(big.NewFloat(float64(n)))
		miss := new(big.Float).Sub(root, big.NewFloat(proof.X[0]))
		if miss.Abs(miss).Cmp(big.NewFloat(proof.Radius)) > 0 || root.Cmp(big.NewFloat(proof.Objective)) < 0 {
			t.Errorf("%+v misses the root of %d", proof, n)
		}
	}
}

// chain is the system 4x[i] + x[i]³ − x[i−1] − x[i+1] = 1, with a point that solves it to 1e-9.
func chain(n int) (*expr.Model, []float64) {
	m, x := &expr.Model{}, make([]float64, n+2)
	for range x {
		m.Continuous("", 0, 1)
	}
	m.Variables[0].Upper, m.Variables[n+1].Upper = 0, 0
	for i := 1; i <= n; i++ {
		v := m.Var(i)
		m.Constrain("", 1, m.Sub(m.Add(m.Scale(4, v), m.Pow(v, m.Const(3))), m.Add(m.Var(i-1), m.Var(i+1))), 1)
	}
	for range 22 {
		for i := 1; i <= n; i++ {
			x[i] = (1 + x[i-1] + x[i+1] - x[i]*x[i]*x[i]) / 4
		}
	}
	return m, x
}

func TestLargeSparseSystem(t *testing.T) {
	m, x := chain(5000)
	const middle = 0.45339765151640377 // the root of x³ + 2x = 1
	if proof, err := near(t, m, x...); err != nil || math.Abs(proof.X[2500]-middle) > 1e-14 || proof.Radius > 1e-14 {
		t.Errorf("radius %g, %v", proof.Radius, err)
	}
}

func TestStopsWithItsContext(t *testing.T) {
	m, x := chain(10)
	start := slices.Clone(x)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(m).Near(ctx, x, Goal{Tolerance: 1e-6, Value: inf}); err == nil || !slices.Equal(x, start) {
		t.Errorf("error %v, point %v", err, x)
	}
}

func BenchmarkChain(b *testing.B) {
	m, x := chain(100_000)
	for b.Loop() {
		if _, err := near(b, m, x...); err != nil {
			b.Fatal(err)
		}
	}
}
