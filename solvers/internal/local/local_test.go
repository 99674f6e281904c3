package local

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/ipopt"
)

var inf = math.Inf(1)

// whole asks for the model over its own bounds, from its own start.
func whole(m *expr.Model) Request {
	var r Request
	for _, v := range m.Variables {
		r.Lower, r.Upper, r.Start = append(r.Lower, v.Lower), append(r.Upper, v.Upper), append(r.Start, v.Start)
	}
	return r
}

func withIpopt(m *expr.Model) *Solver {
	return &Solver{model: m, work: &workspace{model: m, ipoptFirst: true}}
}

func needIpopt(t testing.TB) {
	t.Helper()
	if !ipopt.Available() {
		t.Skip("Ipopt is not installed")
	}
}

func eachMethod(t *testing.T, test func(t *testing.T, newSolver func(*expr.Model) *Solver)) {
	t.Run("barrier", func(t *testing.T) { test(t, New) })
	t.Run("ipopt", func(t *testing.T) {
		needIpopt(t)
		test(t, withIpopt)
	})
}

func converge(t *testing.T, s *Solver, r Request) Result {
	t.Helper()
	result := s.Solve(context.Background(), r)
	if result.Status != Converged || result.Violation > 1e-6 {
		t.Fatalf("not converged: %+v", result)
	}
	for j, v := range result.X {
		if v < r.Lower[j] || v > r.Upper[j] {
			t.Errorf("x[%d] = %v is outside the box", j, v)
		}
	}
	return result
}

func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	for k := range want {
		if !(math.Abs(got[k]-want[k]) <= 1e-5*max(1, math.Abs(want[k]))) {
			t.Errorf("%s = %v, want %v", what, got, want)
			return
		}
	}
}

// hs71 is problem 71 of Hock and Schittkowski.
func hs71() (*expr.Model, Request) {
	m := &expr.Model{}
	a, b, c, d := m.Continuous("", 1, 5), m.Continuous("", 1, 5), m.Continuous("", 1, 5), m.Continuous("", 1, 5)
	m.Minimize(m.Add(m.Mul(m.Mul(a, d), m.Add(a, b, c)), c))
	m.Constrain("", 25, m.Mul(m.Mul(a, b), m.Mul(c, d)), inf)
	m.Constrain("", 40, m.Add(m.Square(a), m.Square(b), m.Square(c), m.Square(d)), 40)
	r := whole(m)
	r.Start = []float64{1, 5, 5, 1}
	return m, r
}

func TestPublishedOptimum(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m, r := hs71()
		result := converge(t, newSolver(m), r)
		near(t, "x", result.X, 1, 4.7429994, 3.8211503, 1.3794082)
		near(t, "objective", []float64{result.Objective}, 17.0140173)
		near(t, "duals", result.Duals, 0.55229366, -0.16146856)
		near(t, "bound duals", result.BoundDuals, 1.08787121, 0, 0, 0)
	})
}

func TestRequestChangesTheProblem(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m := &expr.Model{}
		x, y := m.Continuous("x", -inf, inf), m.Continuous("y", -inf, inf)
		m.Maximize(m.Add(x, y))
		m.Constrain("disc", -inf, m.Add(m.Square(x), m.Square(y)), 2)
		s, r := newSolver(m), whole(m)
		result := converge(t, s, r)
		near(t, "x", result.X, 1, 1)
		near(t, "objective and dual", []float64{result.Objective, result.Duals[0]}, -2, -0.5)

		r.RowUpper, r.Cost = []float64{25}, []float64{-2, -3}
		near(t, "x with a cost", converge(t, s, r).X, 3, 4)
		r.DropObjective, r.Cost = true, []float64{0, 1}
		near(t, "x with the cost alone", converge(t, s, r).X, 0, -5)
		r.Rows = []Row{{Index: []int32{0, 1}, Coef: []float64{1, -1}, Lower: -inf, Upper: 1}}
		result = converge(t, s, r)
		near(t, "x with a row", result.X, -3, -4)
		near(t, "duals with a row", result.Duals, -1.0/14, -3.0/7)
	})
}

func TestRowsThatBecomeBoundsKeepTheirDuals(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m := &expr.Model{}
		x, y, z := m.Continuous("x", 0, inf), m.Continuous("y", 0, inf), m.Continuous("z", 0, inf)
		off, on := m.Continuous("off", 0, 0), m.Continuous("on", 1, 1)
		m.Minimize(m.Add(m.Scale(-2, x), m.Scale(-3, y), m.Square(z), m.Apply(expr.OpSqrt, m.Mul(off, z))))
		m.Constrain("forcing", -inf, m.Add(x, y, m.Scale(-10, off)), 0)
		m.Constrain("bound", 4, m.Add(m.Mul(m.Scale(2, on), z), x), inf)
		m.Constrain("constant", 1, m.Apply(expr.OpExp, off), 1)
		result := converge(t, newSolver(m), whole(m))
		near(t, "x", result.X, 0, 0, 2)
		near(t, "duals", result.Duals, -4, 2, 0)
	})
}

func TestRedundantEqualities(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m := &expr.Model{}
		x, y := m.Continuous("x", -10, 10), m.Continuous("y", -10, 10)
		m.Minimize(m.Add(m.Square(x), m.Square(y)))
		for k := 1.0; k <= 3; k++ {
			m.Constrain("", 2*k, m.Scale(k, m.Add(x, y)), 2*k)
		}
		near(t, "x", converge(t, newSolver(m), whole(m)).X, 1, 1)
	})
}

func TestUndefinedStart(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m := &expr.Model{}
		x := m.Continuous("x", -inf, inf)
		m.Minimize(m.Sub(x, m.Apply(expr.OpLog, m.Linear(-3, expr.Term{Coef: 1, Node: x}))))
		near(t, "x", converge(t, newSolver(m), whole(m)).X, 4)
	})
}

func TestNoFreeVariables(t *testing.T) {
	m, r := hs71()
	r.Lower, r.Upper = r.Start, r.Start
	s := New(m)
	if result := s.Solve(context.Background(), r); result.Status != Infeasible || result.Violation != 12 {
		t.Errorf("got %+v, want infeasible by 12", result)
	}
	r.RowUpper = []float64{inf, 52}
	near(t, "objective", []float64{converge(t, s, r).Objective}, 16)
}

func TestLocallyInfeasible(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		m := &expr.Model{}
		x, y := m.Continuous("x", -5, 5), m.Continuous("y", -5, 5)
		m.Minimize(x)
		m.Constrain("", -inf, m.Add(m.Square(x), m.Square(y)), 1)
		m.Constrain("", 3, m.Add(x, y), inf)
		if result := newSolver(m).Solve(context.Background(), whole(m)); result.Status != Infeasible {
			t.Errorf("got %+v, want infeasible", result)
		}
	})
}

// With as many equalities as variables or more, dependent ones may still leave room to optimise.
func TestDependentEqualitiesOfManyShapes(t *testing.T) {
	eachMethod(t, func(t *testing.T, newSolver func(*expr.Model) *Solver) {
		for _, scale := range []float64{0.1, 7, 1e3} {
			for copies := 2; copies <= 4; copies++ {
				for _, linear := range []bool{false, true} {
					m := repeatedEquality(scale, copies, linear)
					t.Run(fmt.Sprint(scale, copies, linear), func(t *testing.T) { near(t, "x", converge(t, newSolver(m), whole(m)).X, 1, 1) })
				}
			}
		}
	})
}

// repeatedEquality is min x² + y² on the line x + y = 2, or max x + y on the circle x² + y² = 2. Both end at (1, 1).
func repeatedEquality(scale float64, copies int, linear bool) *expr.Model {
	m := &expr.Model{}
	x, y := m.Continuous("x", -10, 10), m.Continuous("y", -10, 10)
	body := m.Add(x, y)
	if m.Minimize(m.Add(m.Square(x), m.Square(y))); !linear {
		m.Variables[0].Start, m.Variables[1].Start = 2, 0.5
		m.Maximize(body)
		body = m.Add(m.Square(x), m.Square(y))
	}
	for k := range copies {
		factor := scale * float64(k+1)
		m.Constrain("", 2*factor, m.Scale(factor, body), 2*factor)
	}
	return m
}
