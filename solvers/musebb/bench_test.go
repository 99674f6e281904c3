package musebb

import (
	"context"
	"testing"

	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
)

func BenchmarkSolve(b *testing.B) {
	for _, name := range []string{"chp_0064", "chp_1024", "fit_0064", "pool_0064"} {
		b.Run(name, func(b *testing.B) {
			model, _, err := nl.ReadFile(testenv.Data(b, "instances", "twostage", name+".nl"))
			if err != nil {
				b.Fatal(err)
			}
			options := solvers.DefaultOptions()
			options.Threads = 1
			b.ReportAllocs()
			for b.Loop() {
				result, err := method{}.Solve(context.Background(), model, options)
				if err != nil || result.Status != solvers.Optimal {
					b.Fatal(result.Status, err)
				}
				b.ReportMetric(float64(result.Stats["relaxations"].(int64)), "relaxations/op")
			}
		})
	}
}
