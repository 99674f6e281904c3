//go:build cgo && linux

package clp_test

import (
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/clp"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// doomed finds the point 3 and the bound 1, and then calls CLP.
type doomed struct{}

func (doomed) Solve(ctx context.Context, _ *expr.Model, options solvers.Options) (solvers.Result, error) {
	if os.Getenv("EARLY") == "" {
		options.Progress(solvers.Progress{Objective: 3, Bound: 1, Source: "luck", X: []float64{3}})
	}
	if os.Getenv("SABOTAGE") == "panic" {
		go func() { panic("beyond recovery") }()
		select {}
	}
	problem := &lp.Problem{Cost: []float64{1}, Box: []interval.Interval{{Hi: 1}}}
	new(clp.Solver).Solve(ctx, problem, &lp.Basis{Columns: []lp.State{lp.AtLower}}, lp.Limits{Cutoff: math.Inf(1)})
	return solvers.Result{}, nil
}

// TestMain makes the test binary a solver, when it is called as one.
func TestMain(m *testing.M) {
	solvers.Register(solvers.Method{Name: "doomed", Solver: doomed{}})
	switch {
	case len(os.Args) > 2 && os.Args[2] == "-AMPL":
		driver.Main()
	case len(os.Args) > 2 && os.Args[2] == "--json":
		_ = driver.Job{File: os.Args[1] + ".nl", JSON: true}.Run(context.Background())
	default:
		m.Run()
	}
}

func TestCrashLeavesTheAnswer(t *testing.T) {
	saboteur := filepath.Join(t.TempDir(), "sabotage.so")
	if out, err := exec.Command("cc", "-shared", "-fPIC", "-o", saboteur, "testdata/sabotage.c").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	const rescued = `.*\n3\nobjno 0 420\n.*bestbound\n0 1\n`
	for _, c := range []struct {
		how, early, mode string
		status           int
		want             string
	}{
		{"abort", "", "-AMPL", 0, `an abort \(SIGABRT\) while CLP was running` + rescued},
		{"fault", "", "-AMPL", 0, `a memory fault .* while CLP was running` + rescued},
		{"exit", "", "-AMPL", 0, `a call of exit while CLP was running` + rescued},
		{"panic", "", "-AMPL", 0, `an abort \(SIGABRT\);` + rescued},
		{"hang", "", "-AMPL", 0, `CLP has given no sign of life for 0.2 s` + rescued},
		{"abort", "yes", "-AMPL", 0, `an abort .*objno 0 500\n`},
		{"abort", "", "--json", 1, `^{.*"status": "error".*"code": 420.*while CLP.*"objective": 3,\s+"bound": 1,.*}\n$`},
	} {
		m, stub := &expr.Model{}, filepath.Join(t.TempDir(), "model")
		m.Minimize(m.Continuous("", 0, 9))
		modeltest.Must(t, modelfile.Write(stub+".nl", m))
		process := exec.CommandContext(t.Context(), os.Args[0], stub, c.mode)
		process.Env = append(os.Environ(), "LD_PRELOAD="+saboteur, "SABOTAGE="+c.how, "EARLY="+c.early, "sunder_options=hanglim=0.2")
		answer, err := process.Output()
		if c.mode == "-AMPL" {
			answer, _ = os.ReadFile(stub + ".sol")
		}
		if process.ProcessState.ExitCode() != c.status || !regexp.MustCompile("(?s)"+c.want).Match(answer) {
			t.Errorf("%s %s: %v:\n%s", c.how, c.mode, err, answer)
		}
	}
}
