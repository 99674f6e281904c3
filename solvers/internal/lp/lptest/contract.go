package lptest

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Certify checks that a solution proves its status: Optimal by a feasible point whose cost meets
// the bound within the relative tolerance, Infeasible by its ray, and CutOff by its bound.
func Certify(p *lp.Problem, s *lp.Solution, limits lp.Limits, tolerance float64) error {
	var prover lp.Prover
	switch s.Status {
	case lp.Optimal:
		if v := Violation(p, s.X); !(v <= tolerance) {
			return fmt.Errorf("the point is infeasible by %g", v)
		}
		if cost, bound := Cost(p, s.X), prover.Bound(p, s); !(cost-bound <= tolerance*max(1, math.Abs(cost))) {
			return fmt.Errorf("the cost is %.12g, but the bound is %.12g", cost, bound)
		}
	case lp.Infeasible:
		if !prover.Refutes(p, s) {
			return fmt.Errorf("the ray %v proves nothing", s.Duals[:min(len(s.Duals), 8)])
		}
	case lp.CutOff:
		if bound := prover.Bound(p, s); !(bound >= limits.Cutoff-tolerance) {
			return fmt.Errorf("cut off at %.12g with the bound %.12g", limits.Cutoff, bound)
		}
	case lp.Failed:
		return fmt.Errorf("failed after %d iterations", s.Iterations)
	}
	return nil
}

// Contract tests a kind of solver against closed forms, enumeration and its own certificates.
func Contract(t *testing.T, newSolver func() lp.Solver, tolerance float64) {
	t.Run("known optima", func(t *testing.T) { knownOptima(t, newSolver, tolerance) })
	t.Run("enumeration", func(t *testing.T) { enumeration(t, newSolver, tolerance) })
	t.Run("certificates", func(t *testing.T) { certificates(t, newSolver, tolerance) })
}

// Dense is a row with the given coefficients for the first columns.
func Dense(lower, upper float64, coef ...float64) *lp.Row {
	row := &lp.Row{Lower: lower, Upper: upper}
	for j, c := range coef {
		if c != 0 {
			row.Index, row.Coef = append(row.Index, int32(j)), append(row.Coef, c)
		}
	}
	return row
}

func knownOptima(t *testing.T, newSolver func() lp.Solver, tolerance float64) {
	type box = []interval.Interval
	free, positive, unit := interval.Entire(), interval.Interval{Hi: inf}, interval.Interval{Hi: 1}
	for _, c := range []struct {
		name    string
		optimum float64
		cost    []float64
		box     box
		rows    []*lp.Row
	}{
		{"no rows", -2, []float64{1, -2}, box{unit, unit}, nil},
		{"no rows, unbounded", -inf, []float64{-1}, box{positive}, nil},
		{"empty row", 0, []float64{1}, box{unit}, []*lp.Row{Dense(-1, 1)}},
		{"epigraph", 0.5, []float64{0, 1}, box{free, free}, []*lp.Row{Dense(0, inf, -1, 1), Dense(1, inf, 1, 1)}},
		{"repeated equation", 1, []float64{1, 2}, box{positive, positive}, []*lp.Row{Dense(1, 1, 1, 1), Dense(1, 1, 1, 1)}},
		{"contradiction", inf, []float64{1, 1}, box{positive, positive}, []*lp.Row{Dense(2, inf, 1, 1), Dense(-inf, 1, 1, 1)}},
		{"ray", -inf, []float64{-1, 0}, box{positive, positive}, []*lp.Row{Dense(-inf, 1, 1, -1)}},
		{"big M", 1, []float64{0, 1e6}, box{{Lo: 1, Hi: 1e6}, unit}, []*lp.Row{Dense(-inf, 0, 1e-6, -1)}},
		{"Beale's cycle", -1.25, []float64{-0.75, 20, -0.5, 6}, box{positive, positive, positive, positive},
			[]*lp.Row{Dense(-inf, 0, 0.25, -8, -1, 9), Dense(-inf, 0, 0.5, -12, -0.5, 3), Dense(-inf, 1, 0, 0, 1)}},
	} {
		p := &lp.Problem{Cost: c.cost, Box: c.box, Rows: c.rows}
		basis := lp.SlackBasis(p)
		s := newSolver().Solve(context.Background(), p, &basis, NoLimits)
		if err := compare(p, &s, c.optimum, tolerance); err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

// Optimum is the optimal value that a solution claims: infinite if there is none, NaN if it has no opinion.
func Optimum(p *lp.Problem, s *lp.Solution) float64 {
	switch s.Status {
	case lp.Optimal:
		return Cost(p, s.X)
	case lp.Infeasible:
		return inf
	case lp.Unbounded:
		return -inf
	}
	return math.NaN()
}

func compare(p *lp.Problem, s *lp.Solution, want, tolerance float64) error {
	if got := Optimum(p, s); got != want && !(math.Abs(got-want) <= tolerance) {
		return fmt.Errorf("status %d with the optimum %g, want %g", s.Status, got, want)
	}
	return Certify(p, s, NoLimits, tolerance)
}

func enumeration(t *testing.T, newSolver func() lp.Solver, tolerance float64) {
	for seed := range 100 {
		series, solver := NewSeries(uint64(seed), 1+seed%4, seed%5, true), newSolver()
		for step := range 12 {
			s := solver.Solve(context.Background(), &series.Problem, &series.Basis, NoLimits)
			if err := compare(&series.Problem, &s, Enumerate(&series.Problem), tolerance); err != nil {
				t.Fatalf("seed %d, step %d: %v", seed, step, err)
			}
			series.Change()
		}
	}
}

func certificates(t *testing.T, newSolver func() lp.Solver, tolerance float64) {
	seen := map[lp.Status]int{}
	for seed := range 150 {
		series, solver := NewSeries(uint64(seed), 2+seed%70, 1+seed*7%90, true), newSolver()
		limits := NoLimits
		for step := range 40 {
			s := solver.Solve(context.Background(), &series.Problem, &series.Basis, limits)
			if err := Certify(&series.Problem, &s, limits, tolerance); err != nil || s.Status == lp.Unbounded || s.Status == lp.Stopped {
				t.Fatalf("seed %d, step %d: status %d: %v", seed, step, s.Status, err)
			}
			seen[s.Status]++
			if limits = NoLimits; s.Status == lp.Optimal && step%3 == 0 {
				limits.Cutoff = Cost(&series.Problem, s.X)
			}
			series.Change()
		}
	}
	if seen[lp.Optimal] == 0 || seen[lp.Infeasible] == 0 || seen[lp.CutOff] == 0 {
		t.Errorf("a status is missing from %v", seen)
	}
}
