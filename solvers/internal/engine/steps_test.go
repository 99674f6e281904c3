package engine

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/propagate"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func compileReusable(t *testing.T, m *expr.Model) *Program {
	t.Helper()
	p, err := Compile(t.Context(), m, Config{Reusable: true, Without: []string{"elimination"}, FeasibilityTolerance: 1e-6})
	if err != nil || p.Infeasible() {
		t.Fatalf("compiling fails (%v), or finds the model infeasible", err)
	}
	return p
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
			point, value := p.Lift(p.Reduction.Reduce(x)), p.Problem.Offset
			for j, v := range point {
				if value += p.Problem.Cost[j] * v; p.Problem.Integer[j] && v != math.Round(v) {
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
			x = p.Lift(p.Reduction.Reduce(x))
			checkInBox(t, "probing", p.Bounds, x)
			for _, implied := range p.Implications {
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
		x := s.tools.Lift(s.tools.Reduction.Reduce(c.Points[c.Random.IntN(len(c.Points))]))
		s.Begin(t.Context(), NewQuery(solvers.DefaultOptions()))
		s.worker.Focus = new(frontier.Node)
		s.tools.LP.Seed()
		for range 4 {
			cutAround(t, s, x, c)
			j := c.Random.IntN(s.tools.Problem.Variables)
			reach := []float64{0, 1e-3, 0.5, 1}
			near := interval.Interval{Lo: x[j] - reach[c.Random.IntN(4)], Hi: x[j] + reach[c.Random.IntN(4)]}
			if !s.tools.Domain.Restrict(int32(j), near) || !s.tools.Domain.Propagate() {
				t.Fatalf("propagation loses %v", x)
			}
			checkInBox(t, "propagation", s.tools.Domain.Box, x)
			s.tools.LP.Refresh()
		}
	})
}

func cutAround(t *testing.T, s *Solver, x []float64, c *specimen.Case) {
	r := s.tools.LP
	for j := range s.tools.Problem.Variables {
		s.tools.Objective.Cost[j] = c.Random.NormFloat64()
	}
	value := r.Offset
	for j, cost := range s.tools.Objective.Cost {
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
		for k := range s.techniques.Separators {
			if separator := &s.techniques.Separators[k]; round%2 == 1 && isDue(s, separator, plugin.CutLoop, 0) {
				s.root.implications = nil
				if starter, ok := separator.Technique.(plugin.Starter); ok {
					starter.Start(&s.focus)
				}
				s.separate(separator)
			}
		}
		r.Separate(0)
		s.runSeparators(plugin.EachRound, round)
	}
	r.Linearize(slices.Clone(x))
	checkRows(t, r, x)
	if !propagate.OptimizeBounds(t.Context(), &s.tools, nil, propagate.NodeOBBTWork) {
		t.Fatalf("optimizing the bounds loses %v", x)
	}
	checkInBox(t, "optimizing the bounds", s.tools.Domain.Box, x)
}

func checkRows(t *testing.T, r *relax.Relaxation, x []float64) {
	t.Helper()
	for i, row := range r.LP.Rows {
		if violation := row.Violation(x); !(violation <= 1e-6*(1+slices.Max(x)-slices.Min(x))) {
			t.Fatalf("%v violates %s by %v: %v", x, r.Describe(i), violation, *row)
		}
	}
}

func TestPriorityDecidesTheBranching(t *testing.T) {
	const n = 5 // in an odd cycle, the relaxation has every variable at 1/2
	for favourite := range n {
		m := &expr.Model{Suffixes: []expr.Suffix{{Name: "priority", Values: map[int]float64{favourite: 7}}}}
		var terms []expr.Term
		for range n {
			terms = append(terms, expr.Term{Coef: 1, Node: m.Integer("", 0, 1)})
		}
		for j := range n {
			m.Constrain("", 1, m.Add(m.Var(j), m.Var((j+1)%n)), infinity)
		}
		m.Minimize(m.Linear(0, terms...))
		program, err := Compile(context.Background(), m, Config{FeasibilityTolerance: 1e-6, Without: []string{"symmetry", "probing", "reductions"}})
		if err != nil {
			t.Fatal(err)
		}
		s := program.NewSolver().Tools()
		for j := range n {
			s.LP.X[j] = 0.5
		}
		if s.Candidates.Collect(s.LP, s.Bounds); len(s.Candidates.Items) != 1 || int(s.Candidates.Items[0].Column) != favourite {
			t.Errorf("priority on %d: the candidates are %+v", favourite, s.Candidates.Items)
		}
	}
}
