package driver

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
)

// twoObjectives is: minimise x, or maximise x + n, where x + n ≤ 5, x in [0, 3] and n in {0, …, 4}.
const twoObjectives = `g3 1 1 0
2 1 2 0 0
0 0
0 0
0 0 0
0 0 0 1
0 1 0 0 0
2 3
0 0
0 0 0 0 0
C0
n0
O0 0
n0
O1 1
n0
r
1 5
b
0 0 3
0 0 4
k1
1
J0 2
0 1
1 1
G0 1
0 1
G1 2
0 1
1 1
`

var fakeMode = solvers.Param{Name: "fake.mode", Default: "solve", Choices: []string{"solve", "wait", "hang", "panic", "refuse", "infeasible", "nodes", "hog"}}

// fake knows the answers to twoObjectives, and misbehaves on request.
func fake(ctx context.Context, m *expr.Model, o solvers.Options) (solvers.Result, error) {
	mode := fakeMode.Text(o)
	switch mode {
	case "refuse":
		return solvers.Result{}, fmt.Errorf("%w: it has no blocks", solvers.ErrNotApplicable)
	case "infeasible":
		return solvers.Result{Status: solvers.Infeasible}, nil
	case "nodes":
		return solvers.Result{Status: solvers.Limit, Stop: solvers.NodeLimit, Bound: -inf}, nil
	}
	o.Progress(solvers.Progress{Objective: 1, Bound: -m.Sense() * 9, Source: "luck", X: []float64{1, 0}})
	switch mode {
	case "panic":
		panic("oops")
	case "hang":
		select {}
	case "hog":
		for hoard := [][]byte{}; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			hoard = append(hoard, bytes.Repeat([]byte{1}, 1<<18))
			runtime.KeepAlive(hoard)
		}
		fallthrough
	case "wait":
		<-ctx.Done()
		return solvers.Result{Status: solvers.Limit, X: []float64{1, 0}, Bound: -9}, nil
	}
	stats := map[string]any{"bounds": []float64{-inf, 1}, "nested": map[string]any{"gap": inf}, "debug": o.DebugSolution}
	if m.Sense() < 0 {
		return solvers.Result{Status: solvers.Optimal, X: []float64{2, 3}, Bound: 5, Stats: stats}, nil
	}
	return solvers.Result{Status: solvers.Optimal, X: []float64{0, 4}, Nodes: 1, Stats: stats}, nil
}

// TestMain makes the test binary a solver, when it is called as one.
func TestMain(m *testing.M) {
	solvers.Register(solvers.Method{Name: "fake", Params: []solvers.Param{fakeMode}, Solver: solverFunc(fake)})
	if len(os.Args) > 2 && os.Args[2] == "-AMPL" {
		Main()
	}
	_ = os.Unsetenv("sunder_options")
	m.Run()
}

func newStub(t *testing.T) string {
	t.Helper()
	stub := filepath.Join(t.TempDir(), "my modèle.v2")
	if err := os.WriteFile(stub+".nl", []byte(twoObjectives), 0o600); err != nil {
		t.Fatal(err)
	}
	return stub
}

// content is a file with | for each line end, or "" if there is none.
func content(path string) string {
	text, _ := os.ReadFile(path)
	return strings.ReplaceAll(string(text), "\n", "|")
}

func serve(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Setenv("sunder_options", "method=fake duals=0")
	var out, log strings.Builder
	status = serveAMPL(t.Context(), append([]string{"sunder"}, args...), &out, &log)
	return status, out.String(), log.String()
}

func requireAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func TestSolFile(t *testing.T) {
	const noPoint, point = "||Options|3|1|1|0|1|0|2|0|", "||Options|3|1|1|0|1|0|2|2|"
	for option, want := range map[string][]string{
		"outlev=2": {"sunder " + Version + ": optimal solution; objective 0|", point + "0|4|objno 0 0|" +
			"suffix 6 1 10 0 0|bestbound|0 0|suffix 7 1 10 0 0|bestbound|0 0|" +
			"suffix 6 1 10 0 0|relmipgap|0 0|suffix 7 1 10 0 0|relmipgap|0 0|" +
			"suffix 6 1 10 0 0|absmipgap|0 0|suffix 7 1 10 0 0|absmipgap|0 0|"},
		"objno=2":                     {point + "2|3|objno 1 0|suffix 6 1 10 0 0|bestbound|1 5|suffix 7 1 10 0 0|bestbound|0 5|"},
		"objno=0":                     {point + "0|4|objno 0 0|suffix 7 1 10 0 0|bestbound|0 0|"},
		"fake.mode=infeasible":        {noPoint + "objno 0 200|", "bestbound|0 Infinity|"},
		"fake.mode=nodes":             {noPoint + "objno 0 474|", "bestbound|0 -Infinity|", "relmipgap|0 Infinity|"},
		"fake.mode=wait timelim=0.05": {"time limit, feasible solution", point + "1|0|objno 0 402|", "absmipgap|0 10|"},
		"fake.mode=panic":             {"internal error: oops", point + "1|0|objno 0 500|"},
		"fake.mode=refuse":            {"it has no blocks", noPoint + "objno 0 501|"},
	} {
		stub := newStub(t)
		if status, _, stderr := serve(t, stub+".nl", "-AMPL", option); status != 0 {
			t.Errorf("%s: status %d: %s", option, status, stderr)
		}
		requireAll(t, content(stub+".sol"), want...)
	}
}

func TestSwitchesAndWantsol(t *testing.T) {
	for _, c := range []struct {
		line, printed, absent string
		written               bool
	}{
		{"-v", `^sunder \d+\.\d+\.\d+ `, "", false},
		{"-=", `(?m)^timelim, .*\n(?s:.*)^fake.mode\n`, "", false},
		{"-?", `^usage: sunder`, "", false},
		{"-!", `402  time limit`, "", false},
		{"STUB seed=4", `seed=4\n(?s:.*)incumbent(?s:.*)status +optimal`, "", false},
		{"-e -s -- STUB seed=4", `status +optimal`, "seed", true},
		{"STUB outlev=0", `^sunder .*optimal`, "incumbent", false},
		{"STUB wantsol=11", `_svar\[2\] +4\n`, "status", true},
		{"STUB -AMPL outlev=0 wantsol=2", `^$`, "", true},
	} {
		stub, args := newStub(t), strings.Fields(c.line)
		for i := range args {
			args[i] = strings.Replace(args[i], "STUB", stub, 1)
		}
		status, stdout, stderr := serve(t, args...)
		if status != 0 || !regexp.MustCompile(c.printed).MatchString(stdout) || c.absent != "" && strings.Contains(stdout, c.absent) {
			t.Errorf("%s: status %d, printed:\n%s%s", c.line, status, stdout, stderr)
		}
		if written := content(stub+".sol") != ""; written != c.written {
			t.Errorf("%s: .sol written: %v", c.line, written)
		}
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	stub, cut, blocked := newStub(t), newStub(t), newStub(t)
	if err := errors.Join(os.Truncate(cut+".nl", 100), os.Mkdir(blocked+".sol", 0o700)); err != nil {
		t.Fatal(err)
	}
	for want, c := range map[string]struct {
		status int
		args   []string
	}{
		"usage:":           {1, nil},
		"unknown switch":   {1, []string{"-x", stub}},
		"no model file":    {1, []string{stub + "x", "-AMPL"}},
		"unknown option":   {1, []string{stub, "-AMPL", "speed=11"}},
		"no objective 3":   {1, []string{stub, "-AMPL", "objno=3"}},
		"option debugsol:": {1, []string{stub, "-AMPL", "debugsol=" + stub + ".missing"}},
		cut + ".nl":        {1, []string{cut, "-AMPL"}},
		"cannot write":     {2, []string{blocked, "-AMPL", "fake.mode=hang"}},
	} {
		if status, _, stderr := serve(t, c.args...); status != c.status || !strings.Contains(stderr, want) {
			t.Errorf("%v: status %d: %s", c.args, status, stderr)
		}
	}
	if content(stub+".sol")+content(cut+".sol") != "" {
		t.Error("a .sol file was written")
	}
}

func TestProcessEndsWithItsBestPoint(t *testing.T) {
	for name, c := range map[string]struct {
		options string
		signal  os.Signal
		code    string
	}{
		"Ctrl-C":            {"fake.mode=wait", os.Interrupt, "401"},
		"SIGTERM, stuck":    {"fake.mode=hang", syscall.SIGTERM, "401"},
		"SIGHUP":            {"fake.mode=wait", syscall.SIGHUP, "401"},
		"SIGABRT":           {"fake.mode=hang", syscall.SIGABRT, "420"},
		"memory":            {"fake.mode=hog memlim=30", nil, "410"},
		"time limit, stuck": {"fake.mode=hang timelim=0.3", nil, "402"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if c.signal != nil && signal.Ignored(c.signal) {
				t.Skip("the process would inherit that the signal is ignored")
			}
			stub := newStub(t)
			process := exec.CommandContext(t.Context(), os.Args[0], stub, "-AMPL", "method=fake", c.options)
			log, err := process.StdoutPipe()
			if err = errors.Join(err, process.Start()); err != nil {
				t.Fatal(err)
			}
			for lines := bufio.NewScanner(log); lines.Scan(); {
				if strings.Contains(lines.Text(), "luck") {
					break
				}
			}
			err = log.Close() // as when Ctrl-C ends the rest of a pipeline
			if c.signal != nil {
				err = errors.Join(err, process.Process.Signal(c.signal))
			}
			if err = errors.Join(err, process.Wait()); err != nil {
				t.Error(err)
			}
			requireAll(t, content(stub+".sol"), "|2|2|1|0|objno 0 "+c.code+"|", "bestbound|0 -9|")
		})
	}
}

func TestFullDiskIsAnError(t *testing.T) {
	stub := newStub(t)
	if _, err := os.Stat("/dev/full"); err != nil || os.Symlink("/dev/full", stub+".sol") != nil {
		t.Skip("there is no full device")
	}
	status, stdout, stderr := serve(t, stub, "-AMPL")
	if status != 2 {
		t.Errorf("status %d", status)
	}
	requireAll(t, stdout+stderr, "optimal solution", "cannot write "+stub+".sol: no space left on device")
}

func TestTimeLimitCoversReading(t *testing.T) {
	stub := newStub(t)
	if err := syscall.Mkfifo(stub+".col", 0o600); err != nil { // reading the names never ends
		t.Fatal(err)
	}
	if status, _, stderr := serve(t, stub, "-AMPL", "timelim=0"); status != 0 {
		t.Errorf("status %d: %s", status, stderr)
	}
	requireAll(t, content(stub+".sol"), "while reading", "|1|0|2|0|objno 0 472|")
}

func runJob(t *testing.T, job Job) (answer map[string]any, err error) {
	t.Helper()
	t.Setenv("sunder_options", "method=fake")
	var out strings.Builder
	job.JSON, job.Stdout, job.Stderr = true, &out, io.Discard
	err = job.Run(t.Context())
	if bad := json.Unmarshal([]byte(out.String()), &answer); bad != nil {
		t.Fatalf("%v in %s", bad, out.String())
	}
	return answer, err
}

func TestJSON(t *testing.T) {
	model := newStub(t) + ".nl"
	for options, want := range map[string][]string{
		"objno=2 wantsol=6": {"status:optimal", "objective:5", "bound:5", "gap:0", "method:fake", "version:1", "nodes:0", "seconds:",
			"variables:[map[name:_svar[1] value:2] map[name:_svar[2] value:3]]", "bounds:[<nil> 1]", "nested:map[gap:<nil>]",
			"incumbents:[map[objective:"},
		"fake.mode=infeasible": {"status:infeasible", "objective:<nil>", "bound:<nil>", "gap:<nil>", "variables:[]", "stats:map[]", "incumbents:[]"},
		"fake.mode=nodes":      {"status:limit", "stop:node limit", "code:474"},
		"fake.mode=panic":      {"status:error", "objective:1", "oops"},
		"speed=11":             {"status:error", "objective:<nil>", "unknown option"},
	} {
		answer, err := runJob(t, Job{File: model, Options: []string{options}})
		requireAll(t, fmt.Sprint(answer), want...)
		if failed := answer["status"] == "error"; failed != (err != nil) {
			t.Errorf("%s: error %v", options, err)
		}
	}
}

func TestOutputFormats(t *testing.T) {
	stub := newStub(t)
	for extension, want := range map[string]string{".sol": "objno 0 0", ".txt": "objno 0 0", ".JSON": `"status": "optimal"`, ".osrl": "globallyOptimal"} {
		if _, err := runJob(t, Job{File: stub + ".nl", Output: stub + extension}); err != nil {
			t.Error(err)
		}
		requireAll(t, content(stub+extension), want)
	}
	if _, err := runJob(t, Job{File: stub + ".nl", Output: stub + ".xml", Options: []string{"objno=2"}}); err != nil {
		t.Error(err)
	}
	requireAll(t, content(stub+".xml"), `numberOfObjectives="2"`, `targetObjectiveIdx="-2"`, `<obj idx="-2">5<`)

	answer, _ := runJob(t, Job{File: stub + ".nl", Options: []string{"debugsol=" + stub + ".sol"}})
	requireAll(t, fmt.Sprint(answer), "debug:[0 4]")

	for _, output := range []string{stub + ".nl", filepath.Join(stub, "no folder", "x.sol")} {
		if _, err := runJob(t, Job{File: stub + ".nl", Output: output, Options: []string{"fake.mode=hang"}}); err == nil {
			t.Errorf("%s was accepted", output)
		}
	}
}

func TestDuals(t *testing.T) {
	stub := newStub(t)
	_, stdout, _ := serve(t, stub, "duals=1 objno=2 wantsol=5")
	sol, err := os.Open(stub + ".sol")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = sol.Close() }()
	solution, err := nl.ReadSolution(sol, sol.Name())
	if err != nil || len(solution.Dual) != 1 || math.Abs(solution.Dual[0]-1) > 1e-6 {
		t.Errorf("got %+v, %v", solution, err)
	}
	requireAll(t, stdout, "dual value\n_scon[1]")
}

func TestLevelWithoutAPointKeepsThatOfTheLevelBefore(t *testing.T) {
	ordered := strings.Replace(twoObjectives, "C0\n", "S2 1 objpriority\n0 1\nC0\n", 1)
	stub := newStub(t)
	if err := os.WriteFile(stub+".nl", []byte(ordered), 0o600); err != nil {
		t.Fatal(err)
	}
	// The fake's point for the second level, (2, 3), gives up the first level's x = 0.
	_, stdout, _ := serve(t, stub, "-AMPL", "multiobj=1")
	requireAll(t, stdout, "violates constraint objective _sobj[1]")
	requireAll(t, content(stub+".sol"), "level 2 of 2", "|1|0|2|2|0|4|objno 0 400|suffix 7 1 10 0 0|bestbound|0 5|")

	_, stdout, _ = serve(t, stub, "-AMPL", "multiobj=1", "fake.mode=nodes")
	if requireAll(t, content(stub+".sol"), "level 1 of 2", "|objno 0 4"); strings.Contains(stdout, "level 2") {
		t.Errorf("a level follows one that is not solved:\n%s", stdout)
	}
}
