package engine

import (
	"context"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// firstLP is the root's LP with its first estimators.
func firstLP(b *testing.B, file string) *lp.Problem {
	b.Helper()
	m, _, err := nl.ReadFile(file)
	if err != nil {
		b.Fatal(err)
	}
	p, _ := Compile(b.Context(), m, Config{FeasibilityTolerance: 1e-6})
	s := p.NewSolver()
	s.Begin(b.Context(), NewQuery(solvers.DefaultOptions()))
	s.tools.LP.Seed()
	return &s.tools.LP.LP
}

// BenchmarkRootLP solves the first LP of each large instance with both solvers, for at most five seconds.
func BenchmarkRootLP(b *testing.B) {
	files, _ := filepath.Glob(testenv.Data(b, "instances", "large", "*.nl"))
	for _, file := range files {
		b.Run(strings.TrimSuffix(filepath.Base(file), ".nl"), func(b *testing.B) {
			p := firstLP(b, file)
			for name, solver := range map[string]func() lp.Solver{
				"simplex": func() lp.Solver { return new(simplex.Solver) }, "clp": func() lp.Solver { return new(clp.Solver) },
			} {
				b.Run(name, func(b *testing.B) { benchmarkLP(b, p, solver) })
			}
		})
	}
}

func benchmarkLP(b *testing.B, p *lp.Problem, solver func() lp.Solver) {
	b.Helper()
	var end lp.Solution
	for b.Loop() {
		ctx, cancel := context.WithTimeout(b.Context(), 5*time.Second)
		basis := lp.SlackBasis(p)
		end = solver().Solve(ctx, p, &basis, lp.Limits{Cutoff: infinity})
		cancel()
	}
	b.ReportMetric(float64(end.Iterations), "pivots")
	b.ReportMetric(float64(end.Work), "work")
	b.ReportMetric(float64(end.Status), "status")
}
