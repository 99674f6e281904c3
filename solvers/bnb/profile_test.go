package bnb

import (
	"testing"
	"time"

	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/minlplib"
	"github.com/sunder-solver/sunder/solvers"
)

// BenchmarkMINLPLib is for -cpuprofile. Its short limit keeps the hard instances from ruling the profile.
func BenchmarkMINLPLib(b *testing.B) {
	names, err := minlplib.ReadNames(testenv.Data(b, "instances", "minlplib", "bench.txt"))
	modeltest.Must(b, err)
	options := solvers.DefaultOptions()
	options.Threads, options.TimeLimit = 1, 500*time.Millisecond
	for b.Loop() {
		for _, name := range names {
			_, err := method{}.Solve(b.Context(), read(b, testenv.Data(b, "instances", "minlplib", name+".nl")), options)
			modeltest.Must(b, err)
		}
	}
}
