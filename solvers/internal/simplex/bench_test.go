package simplex_test

import (
	"fmt"
	"testing"

	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/lp/lptest"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// BenchmarkSearch gives both backends the same calls of a tree search.
func BenchmarkSearch(b *testing.B) {
	for _, variables := range []int{2, 15, 100, 600} {
		calls := lptest.Search(new(simplex.Solver), 1, variables, 1000)
		for _, solver := range []lp.Solver{new(simplex.Solver), new(clp.Solver)} {
			b.Run(fmt.Sprintf("columns=%d/%T", 3*variables, solver), func(b *testing.B) {
				var basis lp.Basis
				var solves, pivots, work float64
				for b.Loop() {
					lptest.Replay(solver, calls, &basis, func(_ *lptest.Call, s lp.Solution) {
						solves, pivots, work = solves+1, pivots+float64(s.Iterations), work+float64(s.Work)
					})
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/solves, "µs/solve")
				b.ReportMetric(pivots/solves, "pivots/solve")
				b.ReportMetric(work/solves, "work/solve")
			})
		}
	}
}
