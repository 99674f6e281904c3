package parallel_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/solvers/internal/parallel"
)

func TestEachWorkerRunsOnce(t *testing.T) {
	calls := make([]int, 4)
	parallel.Run(len(calls), func(worker int) { calls[worker]++ })
	if !slices.Equal(calls, []int{1, 1, 1, 1}) {
		t.Errorf("calls by worker: %v", calls)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if p := fmt.Sprint(recover()); !strings.HasPrefix(p, "worker 2") {
			t.Errorf("recovered %q", p)
		}
	}()
	parallel.Run(3, func(worker int) {
		if worker == 2 {
			panic("worker 2")
		}
	})
}
