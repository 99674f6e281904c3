package simplex_test

import (
	"context"
	"math"
	"reflect"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/lp/lptest"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

var background = context.Background()

func TestContract(t *testing.T) {
	lptest.Contract(t, func() lp.Solver { return new(simplex.Solver) }, 1e-9)
}

// Only a claim of unboundedness comes without a certificate, so that is where CLP is needed.
func TestAgreesWithCLP(t *testing.T) {
	seen := map[lp.Status]int{}
	for seed := range 80 {
		series := lptest.NewSeries(uint64(seed), 2+seed%50, 1+seed*7%120, false)
		p, solver, peer := &series.Problem, new(simplex.Solver), &clp.Solver{Careful: true}
		for step := range 25 {
			s := solver.Solve(background, p, &series.Basis, lptest.NoLimits)
			if err := lptest.Certify(p, &s, lptest.NoLimits, 1e-9); err != nil {
				t.Fatalf("seed %d, step %d: %v", seed, step, err)
			}
			seen[s.Status]++
			basis := lp.SlackBasis(p)
			other := peer.Solve(background, p, &basis, lptest.NoLimits)
			if other.Status == lp.Optimal && lptest.Certify(p, &other, lptest.NoLimits, 1e-7) == nil {
				if got, want := lptest.Optimum(p, &s), lptest.Optimum(p, &other); !(math.Abs(got-want) < 1e-6) {
					t.Fatalf("seed %d, step %d: optimum %g, want %g", seed, step, got, want)
				}
			}
			series.Change()
		}
	}
	if seen[lp.Optimal] == 0 || seen[lp.Infeasible] == 0 || seen[lp.Unbounded] == 0 {
		t.Errorf("a status is missing from %v", seen)
	}
}

func TestTreeSearch(t *testing.T) {
	for seed, variables := range []int{2, 5, 20, 60, 200} {
		calls := lptest.Search(new(simplex.Solver), uint64(seed), variables, 400)
		var prover lp.Prover
		lptest.Replay(new(simplex.Solver), calls, new(lp.Basis), func(c *lptest.Call, s lp.Solution) {
			if err := lptest.Certify(&c.Problem, &s, c.Limits, 1e-9); err != nil || s.Status == lp.Unbounded {
				t.Fatalf("%d variables: status %d: %v", variables, s.Status, err)
			}
			if s.Status == lp.Stopped && math.IsInf(prover.Bound(&c.Problem, &s), -1) {
				t.Fatalf("%d variables: no bound at the iteration limit", variables)
			}
		})
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	calls := lptest.Search(new(simplex.Solver), 1, 20, 300)
	solver, basis := new(simplex.Solver), new(lp.Basis)
	replay := func() { lptest.Replay(solver, calls, basis, func(*lptest.Call, lp.Solution) {}) }
	for range 5 {
		replay()
	}
	if allocations := testing.AllocsPerRun(5, replay); allocations > 3 {
		t.Errorf("%g allocations in %d solves", allocations, len(calls))
	}
}

func TestMultipliers(t *testing.T) {
	for seed := range 50 {
		series, solver := lptest.NewSeries(uint64(seed), 20, 25, true), new(simplex.Solver)
		p := &series.Problem
		if solver.Solve(background, p, &series.Basis, lptest.NoLimits).Status != lp.Optimal {
			continue
		}
		weights := make([]float64, len(p.Rows))
		for column, state := range series.Basis.Columns {
			if ok := solver.Multipliers(column, weights); ok != (state == lp.Basic) {
				t.Fatalf("seed %d: %t for a column in state %d", seed, ok, state)
			} else if !ok {
				continue
			}
			sum := make([]float64, len(p.Box))
			sum[column] = -1
			for i, row := range p.Rows {
				for k, j := range row.Index {
					sum[j] += weights[i] * row.Coef[k]
				}
			}
			for j, v := range sum {
				if series.Basis.Columns[j] == lp.Basic && math.Abs(v) > 1e-10 {
					t.Fatalf("seed %d: the row of column %d is off by %g in column %d", seed, column, v, j)
				}
			}
		}
	}
}

func TestLimits(t *testing.T) {
	p := &lptest.Search(new(simplex.Solver), 1, 100, 6)[5].Problem
	solve := func(ctx context.Context, limits lp.Limits) lp.Solution {
		basis := lp.SlackBasis(p)
		return new(simplex.Solver).Solve(ctx, p, &basis, limits)
	}
	if s := solve(background, lp.Limits{Iterations: 3, Cutoff: math.Inf(1)}); s.Status != lp.Stopped || s.Iterations != 3 {
		t.Errorf("status %d after %d iterations, with a limit of 3", s.Status, s.Iterations)
	}
	cancelled, cancel := context.WithCancel(background)
	cancel()
	if s := solve(cancelled, lptest.NoLimits); s.Status != lp.Stopped || s.Iterations > 50 {
		t.Errorf("status %d after %d iterations, with a cancelled context", s.Status, s.Iterations)
	}
}

func TestOddProblemsLeaveNoTrace(t *testing.T) {
	type box = []interval.Interval
	unit, nan, solver := interval.Interval{Hi: 1}, math.NaN(), new(simplex.Solver)
	sound := lp.Problem{Cost: []float64{1}, Box: box{unit}, Rows: []*lp.Row{lptest.Dense(1, 3, 2)}}
	for _, c := range []struct {
		name    string
		problem lp.Problem
		want    lp.Status
	}{
		{"nothing", lp.Problem{}, lp.Optimal},
		{"no columns", lp.Problem{Rows: []*lp.Row{lptest.Dense(1, 2)}}, lp.Infeasible},
		{"empty box", lp.Problem{Cost: sound.Cost, Box: box{interval.Empty()}, Rows: sound.Rows}, lp.Infeasible},
		{"crossed sides", lp.Problem{Cost: sound.Cost, Box: sound.Box, Rows: []*lp.Row{lptest.Dense(1, 0, 1)}}, lp.Infeasible},
		{"NaN cost", lp.Problem{Cost: []float64{nan}, Box: sound.Box}, lp.Failed},
		{"NaN bound", lp.Problem{Cost: sound.Cost, Box: box{{Lo: nan, Hi: 1}}}, lp.Failed},
		{"NaN coefficient", lp.Problem{Cost: sound.Cost, Box: sound.Box, Rows: []*lp.Row{lptest.Dense(0, 1, nan)}}, lp.Failed},
	} {
		for range 2 {
			basis := lp.SlackBasis(&c.problem)
			if s := solver.Solve(background, &c.problem, &basis, lptest.NoLimits); s.Status != c.want {
				t.Errorf("%s: status %d, want %d", c.name, s.Status, c.want)
			}
		}
		basis := lp.SlackBasis(&sound)
		if s := solver.Solve(background, &sound, &basis, lptest.NoLimits); s.Status != lp.Optimal || s.X[0] != 0.5 {
			t.Errorf("after %s: status %d at %v, want the optimum 0.5", c.name, s.Status, s.X)
		}
	}
}

func TestBadlyScaledColumns(t *testing.T) {
	for seed := range uint64(20) {
		calls := lptest.Search(new(simplex.Solver), seed, 3+int(seed), 60)
		distortion := lptest.NewDistortion(seed, len(calls[0].Problem.Box), 4.5)
		for k := range calls {
			calls[k].Problem = distortion.Apply(&calls[k].Problem)
		}
		lptest.Replay(new(simplex.Solver), calls, new(lp.Basis), func(c *lptest.Call, s lp.Solution) {
			if err := lptest.Certify(&c.Problem, &s, c.Limits, 2e-9); err != nil || s.Status == lp.Unbounded {
				t.Fatalf("seed %d: status %d: %v", seed, s.Status, err)
			}
		})
	}
}

func TestTinyCostOnWideColumn(t *testing.T) {
	p := &lp.Problem{Cost: []float64{1, -1e-13}, Box: []interval.Interval{{Hi: 1}, {Hi: 1e12}}}
	basis := lp.SlackBasis(p)
	if s := new(simplex.Solver).Solve(background, p, &basis, lptest.NoLimits); s.Status != lp.Optimal || s.X[1] != 1e12 {
		t.Errorf("status %d at %v, want the optimum at the far bound", s.Status, s.X)
	}
}

// Nothing can be proven in units this wild. But each solve has to end, and in the same way each time.
func TestWildUnitsEndAlike(t *testing.T) {
	for seed := range uint64(60) {
		series := lptest.NewSeries(seed, 2+int(seed%25), 1+int(seed*7%40), seed%2 == 0)
		distortion := lptest.NewDistortion(seed, len(series.Problem.Box), float64(6+seed*seed%150))
		var first, second simplex.Solver
		var basis lp.Basis
		for step := range 25 {
			p := distortion.Apply(&series.Problem)
			lptest.CopyBasis(&basis, &series.Basis)
			a, b := first.Solve(background, &p, &series.Basis, lptest.NoLimits), second.Solve(background, &p, &basis, lptest.NoLimits)
			if !reflect.DeepEqual(a, b) || !reflect.DeepEqual(basis, series.Basis) {
				t.Fatalf("seed %d, step %d: %v differs from %v", seed, step, a, b)
			}
			series.Change()
		}
	}
}
