package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func compileReusable(t *testing.T, m *expr.Model) *Program {
	t.Helper()
	p, err := Compile(t.Context(), m, Config{Reusable: true, Without: Elimination, FeasibilityTolerance: 1e-6})
	if err != nil || p.Infeasible() {
		t.Fatalf("compiling fails (%v), or finds the model infeasible", err)
	}
	return p
}

// lifted is a point of the model with all its columns.
func (p *Program) lifted(x []float64) []float64 {
	point := make([]float64, len(p.box))
	copy(point, p.reduction.Reduce(x))
	p.problem.Complete(point)
	p.plan.Complete(point)
	return point
}

func nearlyIn(box interval.Interval, v float64) bool {
	return math.Abs(box.Clamp(v)-v) <= 1e-6*(1+math.Abs(v))
}

func checkInBox(t *testing.T, step string, box []interval.Interval, x []float64) {
	t.Helper()
	for j := range box {
		if !nearlyIn(box[j], x[j]) {
			t.Fatalf("after %s, column %d of %v is not in %v", step, j, x, box[j])
		}
	}
}

func TestLiftingKeepsValues(t *testing.T) {
	specimen.Each(t, 300, func(t *testing.T, c *specimen.Case) {
		p := compileReusable(t, c.Model)
		for _, x := range c.Points {
			point, value := p.lifted(x), p.problem.Offset
			for j, v := range point {
				if value += p.problem.Cost[j] * v; p.problem.Integer[j] && v != math.Round(v) {
					t.Fatalf("column %d of %v is not whole", j, point)
				}
			}
			if specimen.Differ(value, c.Value(x)) {
				t.Fatalf("the value of %v is %v", x, value)
			}
		}
	})
}

func TestProbingKeepsFeasiblePoints(t *testing.T) {
	specimen.Each(t, 600, func(t *testing.T, c *specimen.Case) {
		p := compileReusable(t, c.Model)
		for _, x := range c.Points {
			x = p.lifted(x)
			checkInBox(t, "probing", p.box, x)
			for _, implied := range p.implications {
				if !nearlyIn(implied.If[int(x[implied.Switch])], x[implied.Column]) {
					t.Fatalf("%v violates %+v", x, implied)
				}
			}
		}
	})
}

// The box closes in on a feasible point, and at each stage every kind of cut is made for random objectives.
func TestTighteningAndCutsKeepFeasiblePoints(t *testing.T) {
	specimen.Each(t, 600, func(t *testing.T, c *specimen.Case) {
		s := compileReusable(t, c.Model).NewSolver()
		x := s.lifted(c.Points[c.Random.IntN(len(c.Points))])
		s.begin(t.Context(), NewQuery(solvers.DefaultOptions()))
		s.relaxation.Seed()
		for range 4 {
			cutAround(t, s, x, c)
			j := c.Random.IntN(s.problem.Variables)
			reach := []float64{0, 1e-3, 0.5, 1}
			near := interval.Interval{Lo: x[j] - reach[c.Random.IntN(4)], Hi: x[j] + reach[c.Random.IntN(4)]}
			if !s.domain.Restrict(int32(j), near) || !s.domain.Propagate() {
				t.Fatalf("propagation loses %v", x)
			}
			checkInBox(t, "propagation", s.domain.Box, x)
			s.relaxation.Refresh()
		}
	})
}

func cutAround(t *testing.T, s *Solver, x []float64, c *specimen.Case) {
	r := s.relaxation
	for j := range s.problem.Variables {
		s.cost[j] = c.Random.NormFloat64()
	}
	value := r.Offset
	for j, cost := range s.cost {
		value += cost * x[j]
	}
	for round := range 4 {
		outcome := r.Solve(t.Context(), infinity, 0)
		checkRows(t, r, x)
		if specimen.Passes(r.Bound, value) {
			t.Fatalf("the bound %v passes the value %v of %v", r.Bound, value, x)
		}
		if outcome != relax.Solved {
			return
		}
		if round%2 == 1 {
			r.NewCutter(s.implications).Separate(10_000)
		}
		r.Separate(0)
		r.SeparateMultiples(s.multiples, 10)
	}
	r.Linearize(slices.Clone(x))
	checkRows(t, r, x)
	if !r.OptimizeBounds(t.Context(), nil, nodeOBBTWork) {
		t.Fatalf("optimizing the bounds loses %v", x)
	}
	checkInBox(t, "optimizing the bounds", s.domain.Box, x)
}

func checkRows(t *testing.T, r *relax.Relaxation, x []float64) {
	t.Helper()
	for i, row := range r.LP.Rows {
		if violation := row.Violation(x); !(violation <= 1e-6*(1+slices.Max(x)-slices.Min(x))) {
			t.Fatalf("%v violates %s by %v: %v", x, r.Describe(i), violation, *row)
		}
	}
}
