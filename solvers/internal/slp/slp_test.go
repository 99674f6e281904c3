package slp

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
)

func started(t *testing.T, m *expr.Model, x ...float64) (*Solver, Request) {
	t.Helper()
	s, r := New(m, slices.Repeat([]bool{true}, len(x)), 1e-7, effort.NewMeter()), Request{Until: math.MaxInt64}
	for _, v := range m.Variables {
		r.Box = append(r.Box, interval.Interval{Lo: v.Lower, Hi: v.Upper})
	}
	if !s.Start(x) {
		t.Fatal("the start is refused")
	}
	return s, r
}

func wantOptimum(t *testing.T, s *Solver, r Request, want float64) {
	t.Helper()
	if ok := s.Solve(t.Context(), r); !ok || s.Violation > 1e-7 || math.Abs(s.Objective-want) > 1e-4*math.Abs(want) {
		t.Errorf("got %v at %v with the violation %v, want %v", s.Objective, s.X, s.Violation, want)
	}
}

// Haverly's first pooling problem has local optima of −400 and −100, which serve one product each.
func TestPoolingEndsAtTheNearestOptimum(t *testing.T) {
	m := new(expr.Model)
	a, b, sulphur := m.Continuous("", 0, 300), m.Continuous("", 0, 300), m.Continuous("", 1, 3)
	px, py, cx, cy := m.Continuous("", 0, 100), m.Continuous("", 0, 200), m.Continuous("", 0, 100), m.Continuous("", 0, 200)
	x, y := m.Add(px, cx), m.Add(py, cy)
	m.Constrain("", 0, m.Sub(m.Add(a, b), m.Add(px, py)), 0)
	m.Constrain("", 0, m.Sub(m.Add(m.Scale(3, a), b), m.Mul(sulphur, m.Add(px, py))), 0)
	m.Constrain("", -infinity, m.Add(m.Mul(sulphur, px), m.Scale(2, cx), m.Scale(-2.5, x)), 0)
	m.Constrain("", -infinity, m.Add(m.Mul(sulphur, py), m.Scale(2, cy), m.Scale(-1.5, y)), 0)
	m.Constrain("", -infinity, x, 100)
	m.Constrain("", -infinity, y, 200)
	m.Minimize(m.Add(m.Scale(6, a), m.Scale(16, b), m.Scale(10, m.Add(cx, cy)), m.Scale(-9, x), m.Scale(-15, y)))
	s, r := started(t, m, 0, 50, 1.1, 0, 50, 0, 20)
	wantOptimum(t, s, r, -400)
	s, r = started(t, m, 40, 0, 2.9, 40, 0, 40, 0)
	wantOptimum(t, s, r, -100)
}

func onTheCircle() *expr.Model {
	m := new(expr.Model)
	x, y := m.Continuous("", -9, 9), m.Continuous("", -9, 9)
	m.Constrain("", 25, m.Add(m.Square(x), m.Square(y)), 25)
	m.Minimize(m.Add(m.Scale(3, x), m.Scale(4, y)))
	return m
}

func TestStepBoundsCloseInOnAnOptimumThatIsNoVertex(t *testing.T) {
	s, r := started(t, onTheCircle(), 1, -1)
	wantOptimum(t, s, r, -25)
	r.Box[0] = interval.Point(-4) // as in a dive
	wantOptimum(t, s, r, -24)
}

func TestAnInfeasibleBoxAndTheWorkLimitEndTheSolve(t *testing.T) {
	s, r := started(t, onTheCircle(), 1, -1)
	if r.Until = 0; s.Solve(t.Context(), r) {
		t.Error("solved without work")
	}
	if r.Box[0], r.Until = interval.Point(6), math.MaxInt64; s.Solve(t.Context(), r) {
		t.Errorf("got the point %v", s.X)
	}
}

func TestAStepOutOfTheDomainIsShortened(t *testing.T) {
	m := new(expr.Model)
	x := m.Continuous("", -50, 50)
	m.Minimize(m.Sub(x, m.Apply(expr.OpLog, x))) // least at 1
	s, r := started(t, m, 8)
	wantOptimum(t, s, r, 1)
}
