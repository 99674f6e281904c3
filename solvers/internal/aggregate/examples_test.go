package aggregate

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// plainBox is a Host without presolve, relaxation or incumbent. It keeps the bounds that it is given.
type plainBox struct {
	Host
	model  *expr.Model
	bounds []float64
}

func (h *plainBox) Model() *expr.Model         { return h.model }
func (*plainBox) Bound() float64               { return -infinity }
func (*plainBox) Cutoff() float64              { return infinity }
func (*plainBox) Incumbent() []float64         { return nil }
func (*plainBox) Offer([]float64, string) bool { return false }
func (*plainBox) Polish([]float64)             {}

func (h *plainBox) Raise(bound float64, _ int64, _ string) solvers.Stop {
	h.bounds = append(h.bounds, bound)
	return ""
}

// onPlainBox aggregates every constraint, as the paper's examples do.
func onPlainBox(m *expr.Model, settings Settings) (*Search, *plainBox) {
	host := &plainBox{model: m}
	settings.Refined = false
	f := formulate(m, nil, nil, func(*expr.Model, expr.ID) bool { return false })
	return newSearch(context.Background(), host, f, settings, solvers.DefaultOptions()), host
}

func withK(k int) Settings {
	settings := Defaults()
	settings.K = k
	return settings
}

// evaluate gives S for weights on the constraints as they are written, from both forms of the sub-problem.
func evaluate(m *expr.Model, w weights) (direct, shared engine.Outcome) {
	s, _ := onPlainBox(m, Defaults())
	s.sub.base = s.sub.milp(true)
	scaled := make(weights, len(w))
	for k, row := range w {
		for i, weight := range row {
			scaled[k] = append(scaled[k], weight/s.sub.sides[i].factor)
		}
	}
	q := s.query(firstWork)
	q.ObjectiveTarget = -1e3 // for which the examples' values are unbounded
	direct = s.sub.solve(s.ctx, scaled, true, q)
	return direct, s.sub.solve(s.ctx, scaled, true, q)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func example1() *expr.Model {
	m := new(expr.Model)
	x, y := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1)
	quadratic := func(xy, xx, yy, onX, onY float64) expr.ID {
		return m.Add(m.Scale(xy, m.Mul(x, y)), m.Scale(xx, m.Square(x)), m.Scale(yy, m.Square(y)), m.Scale(onX, x), m.Scale(onY, y))
	}
	m.Constrain("g1", -infinity, quadratic(2, 1, -1, -1, 0), 0)
	m.Constrain("g2", -infinity, quadratic(-1, -0.3, -0.2, -0.5, 1.5), 0)
	m.Minimize(m.Scale(-1, y))
	return m
}

func TestExample1(t *testing.T) {
	variants := map[string]func(*Settings){
		"default":       func(*Settings) {},
		"Algorithm 1":   func(s *Settings) { *s = Settings{K: 1, Alpha: 1, Patience: 20, Iterations: 100} },
		"no reuse":      func(s *Settings) { s.Reuse, s.ManyPoints = false, false },
		"filter":        func(s *Settings) { s.Filter = true },
		"only support":  func(s *Settings) { s.Radius = 0 },
		"only trust":    func(s *Settings) { s.FixSupport = false },
		"quick reset":   func(s *Settings) { s.Patience = 1 },
		"no stride":     func(s *Settings) { s.Stride = 0 },
		"a near target": func(s *Settings) { s.Target = -0.39 },
	}
	for name, change := range variants {
		t.Run(name, func(t *testing.T) {
			settings := withK(1)
			change(&settings)
			s, host := onPlainBox(example1(), settings)
			if stop := s.Run(); stop != solvers.Exhausted {
				t.Errorf("ends by %q", stop)
			}
			summary := s.Summary()
			near(t, "the bound on the box", summary.MILPBound, -1, 1e-9)
			near(t, "the surrogate dual", s.bound, -0.38, 0.005)
			near(t, "the first weight", summary.Weights[0]["g1"], 0.56, 0.01)
			near(t, "the second weight", summary.Weights[0]["g2"], 0.44, 0.01)
			if !slices.IsSorted(host.bounds) {
				t.Errorf("the bounds decrease: %v", host.bounds)
			}
		})
	}
}

func TestAsManyAggregationsAsConstraintsCloseTheGap(t *testing.T) {
	const optimum = -0.37665 // where both constraints of Example 1 are tight
	for _, symmetry := range []Symmetry{NoSymmetry, ByFirst, ByDiagonal} {
		settings := withK(2)
		settings.Symmetry, settings.Grow = symmetry, symmetry == ByFirst
		s, _ := onPlainBox(example1(), settings)
		s.Run()
		near(t, "the bound with "+string(symmetry), s.bound, optimum, 1e-4)
	}
}

func TestATargetBeyondTheDualSavesTheWork(t *testing.T) {
	settings := withK(1)
	whole, _ := onPlainBox(example1(), settings)
	settings.Target = -0.3
	short, _ := onPlainBox(example1(), settings)
	whole.Run()
	if short.Run(); short.iterations >= whole.iterations || short.bound > whole.bound+1e-4 {
		t.Errorf("%d iterations and bound %g, against %d and %g without a target", short.iterations, short.bound, whole.iterations, whole.bound)
	}
}

func TestExample2(t *testing.T) {
	m := new(expr.Model)
	x, y := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1)
	m.Constrain("", -infinity, m.Sub(m.Scale(4, x), m.Scale(8, y)), -3.2)
	m.Constrain("", -infinity, m.Sub(m.Scale(5, x), y), 1.5)
	m.Minimize(y)
	for _, c := range []struct {
		w    weights
		want float64
	}{
		{weights{{0.7, 0.3}, {0.3, 0.7}}, 0.30}, {weights{{0.3, 0.7}, {0.7, 0.3}}, 0.30}, {weights{{0.5, 0.5}, {0.5, 0.5}}, 0.19},
	} {
		direct, shared := evaluate(m, c.w)
		near(t, "S", direct.Bound, c.want, 0.005)
		near(t, "S from the shared program", shared.Bound, direct.Bound, 1e-6)
	}
}

func example3() *expr.Model {
	m := new(expr.Model)
	free := func() expr.ID { return m.Continuous("", -infinity, infinity) }
	x, y, z, w := free(), free(), free(), free()
	cube, square := m.Pow(x, m.Const(3)), m.Square(y)
	for _, body := range []expr.ID{m.Sub(cube, z), m.Add(cube, z), m.Add(square, w), m.Sub(square, w)} {
		m.Constrain("", -infinity, body, 0)
	}
	m.Minimize(m.Scale(-1, m.Add(x, y)))
	return m
}

func TestExample3(t *testing.T) {
	for _, row := range [][]float64{{0.5, 0.25, 0.125, 0.125}, {0, 0, 0.5, 0.5}, {0.25, 0.25, 0.25, 0.25}} {
		if direct, _ := evaluate(example3(), weights{row}); direct.Bound != -infinity || direct.Objective > -1e3 && direct.Status != solvers.Unbounded {
			t.Errorf("S(%v) is %s, from %g to %g; want it unbounded", row, direct.Status, direct.Bound, direct.Objective)
		}
	}
	settings := withK(1)
	settings.Iterations = 8
	s, _ := onPlainBox(example3(), settings)
	if s.Run(); s.bound != -infinity {
		t.Errorf("one aggregation gives the bound %g", s.bound)
	}
	direct, _ := evaluate(example3(), weights{{0.5, 0.5, 0, 0}, {0, 0, 0.5, 0.5}})
	near(t, "the bound of two aggregations", direct.Bound, 0, 1e-6)
}

func TestAPoleDoesNotHideViolations(t *testing.T) {
	m := new(expr.Model)
	x := m.Continuous("", 1e-7, 1)
	m.Constrain("", -infinity, m.Div(m.Const(1), x), 2)
	m.Minimize(x)
	s, _ := onPlainBox(m, withK(1))
	if g := s.sub.evaluate([]float64{0.49}); g[0] < 100*s.master.threshold {
		t.Errorf("a violation of 0.04 is scaled to %g", g[0])
	}
}
