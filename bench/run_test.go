package bench

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestEveryAnswerIsChecked(t *testing.T) {
	cases := map[string]struct{ options, want string }{
		"honest":        {"", "solved "},
		"stopped":       {"code=402 x=3 n=1 bound=0", "open "},
		"doubtful":      {"code=100", "open "},
		"infeasible":    {"x=1.4", "wrong the point violates constraint demand by 0.0667"},
		"fractional":    {"x=1.6 n=1.9", "wrong the point violates integrality n by 0.1"},
		"false-optimum": {"x=3 n=1 bound=10", "wrong the bound 10 cuts off the known point 4.25"},
		"open-gap":      {"bound=4", "wrong claims optimal with objective 4.25 and bound 4"},
		"no-bound":      {"bound=", "wrong claims optimal without a bound"},
		"denial":        {"code=200", "wrong claims infeasible"},
		"gave-up":       {"code=500", "failed solve_result_num 500: fake"},
		"crash":         {"crash", "failed exit status 7: out of cheese"},
		"old":           {"old", "unsupported bad line 12 of model.nl: o79"},
		"choosy":        {"choosy", "unsupported unsupported construct"},
		"mute":          {"mute", "failed no .sol file"},
	}
	dir := newSet(t, "p.osil") // which has its variables in another order than the .nl file
	o := benchmarkOf(dir)
	for name, c := range cases {
		o.Configs = append(o.Configs, fake(dir, name, c.options))
	}
	o.Jobs = 2
	records := results(t, o)
	if len(records) != len(cases) {
		t.Errorf("%d records", len(records))
	}
	for _, r := range records {
		if got := string(r.Verdict) + " " + r.Reason; !strings.HasPrefix(got, cases[r.Config].want) {
			t.Errorf("%s: %s, want %s", r.Config, got, cases[r.Config].want)
		}
		if r.Solver.Version != "fake 1.0" || r.Model.Class != "MIQCQP" || r.Machine.Cores == 0 {
			t.Errorf("%s: %+v", r.Config, r)
		}
	}
}

func TestOtherSolversGetTheirOwnOptions(t *testing.T) {
	dir := newSet(t, "p.nl")
	o := benchmarkOf(dir, fake(dir, "usual", "a=1"), fake(dir, "own", "maxtime={time} eps={gap} bound="))
	o.Logs, o.AllowMissingBound = filepath.Join(dir, "logs"), true
	want := map[string]string{"usual": "-AMPL timelim=20 mipgap=0.0001 threads=1 a=1\n", "own": "-AMPL maxtime=20 eps=0.0001 bound=\n"}
	for _, r := range results(t, o) {
		if log, _ := os.ReadFile(filepath.Join(o.Logs, r.Config, "p.log")); r.Verdict != result.Solved || !strings.HasSuffix(string(log), want[r.Config]) {
			t.Errorf("%s is %s, called as %q", r.Config, r.Verdict, log)
		}
	}
}

func TestHangAndBadModelAreResults(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for the kill")
	}
	dir := newSet(t, "p.nl")
	writeFile(t, dir, "q.nl", "g3 1 1 0\n")
	o := benchmarkOf(dir, fake(dir, "a", "hang"))
	o.TimeLimit = time.Millisecond
	if r := results(t, o); r[0].Verdict != result.Failed || !strings.Contains(r[0].Reason, "time limit") || !strings.Contains(r[1].Reason, "cannot read") {
		t.Errorf("%+v", r)
	}
}

// stopMidway stops a benchmark of five instances during its third run, and then starts it again.
func stopMidway(t *testing.T, start func(dir string) (stop func())) {
	t.Helper()
	dir := newSet(t, "a.nl", "b.nl", "c.nl", "d.nl", "e.nl")
	modeltest.Must(t, syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600))
	stop := start(dir)
	pipe, err := os.Open(filepath.Join(dir, "pipe")) // returns when the solver's child has opened it
	modeltest.Must(t, err)
	defer func() { _ = pipe.Close() }()
	modeltest.MustFail(t, Run(t.Context(), holding(dir)), "another benchmark is writing")
	stop()
	_ = pipe.SetReadDeadline(time.Now().Add(10 * time.Second))
	if _, err := io.ReadAll(pipe); err != nil {
		t.Errorf("the solver's child lives on: %v", err)
	}
	for range 2 {
		var got []string
		for _, r := range results(t, holding(dir)) {
			got = append(got, r.Instance+" "+string(r.Verdict))
		}
		if !slices.Equal(got, []string{"a solved", "b solved", "c solved", "d solved", "e solved"}) {
			t.Errorf("the results are %q", got)
		}
	}
	tally, _ := os.ReadFile(filepath.Join(dir, "tally"))
	if left, _ := filepath.Glob(filepath.Join(dir, ".*")); strings.Count(string(tally), "call") != 6 || len(left) > 0 {
		t.Errorf("the solver's calls are %q, and %q are left", tally, left)
	}
}

func TestKilledBenchmarkResumes(t *testing.T) {
	stopMidway(t, func(dir string) func() {
		child := exec.Command(os.Args[0])
		child.Env = append(os.Environ(), resumeIn+"="+dir)
		modeltest.Must(t, child.Start())
		return func() {
			modeltest.Must(t, child.Process.Kill())
			_ = child.Wait()
		}
	})
}

func TestInterruptedBenchmarkResumes(t *testing.T) {
	stopMidway(t, func(dir string) func() {
		ctx, cancel := context.WithCancel(t.Context())
		ended := make(chan error)
		go func() { ended <- Run(ctx, holding(dir)) }()
		return func() {
			cancel()
			modeltest.MustFail(t, <-ended, "interrupted")
		}
	})
}

func TestSelection(t *testing.T) {
	dir := newSet(t, "a.nl", "b.nl", "c.nl")
	writeFile(t, dir, "instancedata.csv", "name;nvars;probtype\na;2;X\nb;7;Y\nc;2;Z\n")
	list := writeFile(t, dir, "list.txt", "\ufeffc\r\nb\r\n")
	elsewhere := writeFile(t, t.TempDir(), "list.txt", "a")
	for k, c := range []struct {
		sets        []string
		where, want string
	}{
		{[]string{dir}, "nvars=2", "aXcZ"},
		{[]string{list, filepath.Join(dir, "b.nl")}, "", "cZbY"},
		{[]string{list}, "nvars>2", "bY"},
		{[]string{filepath.Join(dir, "a.nl"), filepath.Join(dir, "b.nl")}, "nvars>2", "bY"},
		{[]string{elsewhere, "minlplib:c"}, "nvars=2", "aXcZ"},
		{nil, "probtype=Y|Z", "bYcZ"},
	} {
		o := benchmarkOf(dir, fake(dir, "a", ""))
		o.Instances, o.Where, o.Cache, o.Output = c.sets, c.where, dir, fmt.Sprint(o.Output, k)
		got := ""
		for _, r := range results(t, o) {
			if r.Reference != nil {
				got += r.Instance + r.Model.Class
			}
		}
		if got != c.want {
			t.Errorf("%q where %q: %s, want %s", c.sets, c.where, got, c.want)
		}
	}
}

func TestMistakesAreRefusedBeforeAnyRun(t *testing.T) {
	dir := newSet(t, "a.nl")
	first := benchmarkOf(dir, fake(dir, "a", ""))
	results(t, first)
	for want, change := range map[string]func(*RunOptions){
		"give it another name":      func(o *RunOptions) { o.TimeLimit *= 2 },
		`with options ["x=2"]`:      func(o *RunOptions) { o.Configs = []string{fake(dir, "a", "x=2")} },
		"is taken":                  func(o *RunOptions) { o.Configs = append(o.Configs, o.Configs...) },
		"expected sunder, scip":     func(o *RunOptions) { o.Configs = []string{"baron"} },
		"no such file":              func(o *RunOptions) { o.Configs = []string{"ampl:" + dir + "/absent"} },
		"does not answer as sunder": func(o *RunOptions) { o.Configs = []string{"sunder:'" + dir + "/fake'"} },
		"exit status 1":             func(o *RunOptions) { o.Configs = []string{"scip:false"} },
		"minlplib fetch zz":         func(o *RunOptions) { o.Instances = []string{writeFile(t, dir, "list", "a zz")} },
		"holds no .nl":              func(o *RunOptions) { o.Instances = []string{t.TempDir()} },
		"two instances":             func(o *RunOptions) { o.Instances = []string{dir, newSet(t, "a.osil")} },
		"time limit":                func(o *RunOptions) { o.TimeLimit = 0 },
	} {
		o := first
		change(&o)
		modeltest.MustFail(t, Run(t.Context(), o), want)
	}
	if records := results(t, first); len(records) != 1 {
		t.Errorf("%d records", len(records))
	}
}
