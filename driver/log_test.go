package driver

import (
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/solvers"
)

func TestProgressTable(t *testing.T) {
	var out strings.Builder
	l := logger{w: &out, level: 1}
	l.progressAt(0, solvers.Progress{Objective: inf, Bound: -inf})
	l.progressAt(10*time.Millisecond, solvers.Progress{Objective: 8, Bound: 1, Source: "diving"})
	l.progressAt(200*time.Millisecond, solvers.Progress{Nodes: 12, Open: 3, Objective: 8, Bound: 6})
	l.progressAt(900*time.Millisecond, solvers.Progress{Nodes: 99, Open: 3, Objective: 8, Bound: 7})
	const want = `
      time      nodes      open        incumbent            bound       gap  found by
    [0.0s]          0         0                -                -         -
    [0.2s]         12         3                8                6   25.000%  diving
`
	if out.String() != want {
		t.Errorf("got%swant%s", out.String(), want)
	}
}

func TestLongRunLeavesAShortLog(t *testing.T) {
	var out strings.Builder
	l := logger{w: &out, level: 1}
	for now := time.Duration(0); now < time.Hour; now += 250 * time.Millisecond {
		l.progressAt(now, solvers.Progress{})
	}
	if l.rows < 60 || l.rows > 120 {
		t.Errorf("%d rows in an hour", l.rows)
	}
}
