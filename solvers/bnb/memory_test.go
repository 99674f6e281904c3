package bnb

import (
	"runtime"
	"testing"

	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func TestShortMemoryMakesTheSearchGoDepthFirstAndThenStop(t *testing.T) {
	ballast := make([]byte, 200<<20) // never touched, so it is live without being resident
	defer runtime.KeepAlive(ballast)
	runtime.GC()
	search := func(liveShare float64) (r solvers.Result, open int64) {
		options := withNodeLimit(300)
		options.Threads, options.MemoryLimit = 1, int64(float64(memory.Live()>>20)/liveShare)
		r = solve(t, specimen.Scattering(7), options)
		return r, r.Stats["open_nodes"].(int64)
	}
	_, roomy := search(0.1)
	if r, crowded := search(0.5); r.Stop != solvers.NodeLimit || crowded > 40 || crowded*2 > roomy {
		t.Errorf("%s with %d open nodes, and %d with enough memory", r.Stop, crowded, roomy)
	}
	if r, _ := search(0.9); r.Stop != solvers.MemoryLimit {
		t.Errorf("got %+v", r)
	}
}
