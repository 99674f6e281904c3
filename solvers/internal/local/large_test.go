package local

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

// nestedRoots is √(1 + (x₁ − ½)² + √(1 + (x₂ − ½)² + …)), whose least value tends to the golden ratio.
func nestedRoots(n int) *expr.Model {
	m := new(expr.Model)
	nest := m.Const(1)
	for range n {
		nest = m.Pow(m.Add(m.Const(1), m.Square(m.Add(m.Continuous("", 0, 2), m.Const(-0.5))), nest), m.Const(0.5))
	}
	m.Minimize(nest)
	return m
}

func TestNestedExpressionsStaySparse(t *testing.T) {
	const n = 3000
	m := nestedRoots(n)
	s := New(m)
	result := s.Solve(t.Context(), Whole(m, nil))
	if result.Status != Converged || math.Abs(result.Objective-math.Phi) > 1e-7 || len(result.X) != n || len(result.Duals) != 0 {
		t.Fatalf("%v at %v with %d values, want the golden ratio", result.Status, result.Objective, len(result.X))
	}
	if entries := len(s.work.reduced.HessianPattern.Index); entries > 20*n {
		t.Errorf("the Hessian has %d entries", entries)
	}
}

func TestASplitModelKeepsItsDuals(t *testing.T) {
	const n = 2000 // the least Σ x² under (Σ x)² ≥ r is r/n, and under x₀ ≥ 0 no more
	m := new(expr.Model)
	var x, squares []expr.ID
	for k := range n {
		x = append(x, m.Continuous("", 1e-3, 9))
		squares = append(squares, m.Square(x[k]))
	}
	m.Constrain("", n*n, m.Square(m.Add(x...)), math.Inf(1))
	m.Minimize(m.Add(squares...))
	s, r := New(m), Whole(m, slices.Repeat([]float64{2}, n))
	r.Rows = []Row{{Index: []int32{0}, Coef: []float64{1}, Upper: math.Inf(1)}}
	result := s.Solve(t.Context(), r)
	if s.split == nil || math.Abs(result.Objective-n) > 1e-4 || len(result.Duals) != 2 || math.Abs(result.Duals[0]*n-1) > 1e-5 || result.Duals[1] != 0 {
		t.Errorf("%v at %v with the duals %v", result.Status, result.Objective, result.Duals)
	}
}

func TestAResumedSolveEndsLikeAWholeOne(t *testing.T) {
	m, r := hs71()
	whole := New(m).Solve(t.Context(), r)
	s := New(m)
	r.MaxIterations = 1
	result := s.Solve(t.Context(), r)
	for r.Resume = true; result.Status == Stopped && r.MaxIterations < 100; result = s.Solve(t.Context(), r) {
		r.MaxIterations++
	}
	if result.Status != Converged || result.Iterations > whole.Iterations || math.Abs(result.Objective-whole.Objective) > 1e-6 || whole.Iterations < 3 {
		t.Errorf("got %+v, want %+v", result, whole)
	}
}

func TestScalingFactorsAreHonoured(t *testing.T) {
	const unit = 1e-9 // the minima of sin are 2π apart, and the start is nearest to the second
	m := new(expr.Model)
	x := m.Continuous("", 0, math.Inf(1))
	m.Minimize(m.Apply(expr.OpSin, m.Scale(1/unit, x)))
	r, want := Whole(m, []float64{11 * unit}), 3.5*math.Pi*unit
	if got := New(m).Solve(t.Context(), r).X[0]; math.Abs(got-want) < unit {
		t.Fatal("the model needs no scaling")
	}
	m.Suffixes = []expr.Suffix{{Name: ScalingSuffix, Target: expr.OnVariables, Real: true, Values: map[int]float64{0: 1 / unit}}}
	if result := New(m).Solve(t.Context(), r); result.Status != Converged || math.Abs(result.X[0]-want) > 1e-5*unit {
		t.Errorf("got %+v, want %v", result, want)
	}
}

func TestUselessScalingFactorsCountAsOne(t *testing.T) {
	m := &expr.Model{Suffixes: []expr.Suffix{{Name: ScalingSuffix, Values: map[int]float64{0: -2, 1: math.NaN(), 2: math.Inf(1), 4: 1000}}}}
	if got := scalingFactors(m, expr.OnVariables, []int32{0, 1, 2, 3, 4}); !slices.Equal(got, []float64{1, 1, 1, 1, 1024}) {
		t.Errorf("got %v", got)
	}
}

// The chain xₖ + xₖ³ = xₖ₋₁ + 8 from x₋₁ = 2 is stated backward. One iteration on the whole system is not enough.
func TestSquareSystemsAreSolvedInBlockTriangularOrder(t *testing.T) {
	const n = 50
	m := new(expr.Model)
	for range n {
		m.Continuous("", -9, 9)
	}
	for k := n - 1; k >= 0; k-- {
		before := m.Const(2)
		if k > 0 {
			before = m.Var(k - 1)
		}
		m.Constrain("", 8, m.Sub(m.Add(m.Var(k), m.Pow(m.Var(k), m.Const(3))), before), 8)
	}
	s, r := New(m), Whole(m, nil)
	r.MaxIterations = 1
	s.Solve(t.Context(), r)
	x := make([]float64, n)
	if simulated, _, _ := s.work.simulate(t.Context(), x); !simulated || slices.ContainsFunc(x, func(v float64) bool { return math.Abs(v-2) > 1e-6 }) {
		t.Errorf("got %v, want 2 throughout", x)
	}
	r.Thorough = true
	if result := s.Solve(t.Context(), r); result.Violation > 1e-6 {
		t.Errorf("a thorough solve ends with %+v", result)
	}
}
