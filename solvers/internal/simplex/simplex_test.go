package simplex_test

import (
	"context"
	"math"
	"testing"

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
	for seed := range 200 {
		series := lptest.NewSeries(uint64(seed), 2+seed%50, 1+seed*7%120, false)
		p, solver, peer := &series.Problem, new(simplex.Solver), &clp.Solver{Careful: true}
		for step := range 25 {
			s := solver.Solve(background, p, &series.Basis, lptest.NoLimits)
			if err := lptest.Certify(p, &s, lptest.NoLimits, 1e-9); err != nil {
				t.Fatalf("seed %d, step %d: %v", seed, step, err)
			}
			seen[s.Status]++
			basis := lptest.SlackBasis(p)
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
