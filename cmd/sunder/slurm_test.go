package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// startSlurm gives the test a real cluster. It skips if there can be none, unless SUNDER_SLURM promises one.
func startSlurm(t *testing.T, settings ...string) {
	if testing.Short() {
		t.Skip("starts a Slurm cluster")
	}
	var log strings.Builder
	script := exec.Command("../../scripts/slurm-cluster", settings...)
	script.Stderr, script.SysProcAttr = &log, &syscall.SysProcAttr{Setpgid: true} // it cleans up after a Ctrl-C
	input, err := script.StdinPipe()
	modeltest.Must(t, err)
	output, err := script.StdoutPipe()
	modeltest.Must(t, err)
	if script.Start() == nil {
		for lines := bufio.NewScanner(output); lines.Scan(); {
			name, value, ok := strings.Cut(lines.Text(), "=")
			if !ok {
				t.Cleanup(func() { _, _ = input.Close(), script.Wait() })
				return
			}
			t.Setenv(name, value)
		}
	}
	if err := script.Wait(); os.Getenv("SUNDER_SLURM") != "" {
		t.Fatal(err, log.String())
	}
	t.Skip(log.String())
}

// gatedSolver is sunder, but notes its runs, and holds those of models called held* until there is a file "open".
const gatedSolver = `#!/bin/sh
here=${0%/*} name=${3##*/}
case $name in *.nl) echo "$name" >>"$here/runs" ;; esac
case $name in held*)
	echo "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID" >>"$here/held"
	until [ -e "$here/open" ]; do sleep 0.2; done
esac
exec "$here/sunder" "$@"
`

// slurmBench is a folder of copies of the tanks model, and a benchmark on it.
type slurmBench struct {
	t   *testing.T
	dir string
}

func newSlurmBench(t *testing.T, folder string, instances ...string) slurmBench {
	b := slurmBench{t, filepath.Join(t.TempDir(), folder)}
	model, err := os.ReadFile(tanks)
	modeltest.Must(t, err)
	self, err := os.Executable()
	modeltest.Must(t, err)
	modeltest.Must(t, os.Mkdir(b.dir, 0o700))
	modeltest.Must(t, os.Symlink(self, b.path("sunder")))
	modeltest.Must(t, os.WriteFile(b.path("gated"), []byte(gatedSolver), 0o700))
	for _, name := range instances {
		modeltest.Must(t, os.WriteFile(b.path(name+".nl"), model, 0o600))
	}
	return b
}

func (b slurmBench) path(name string) string { return filepath.Join(b.dir, name) }

func (b slurmBench) lines(name string) []string {
	data, _ := os.ReadFile(b.path(name))
	lines := strings.Split(string(data), "\n")
	return lines[:len(lines)-1]
}

// start runs the benchmark from its folder. wait checks how it ends.
func (b slurmBench) start(args ...string) (process *os.Process, wait func(status int, parts ...string)) {
	var log strings.Builder
	args = append([]string{"bench", "run", ".", "--slurm", "--timelim", "300", "-c", "gated=sunder:./gated"}, args...)
	command := exec.CommandContext(b.t.Context(), b.path("sunder"), args...)
	command.Dir, command.Env, command.Stderr = b.dir, append(os.Environ(), asSunder+"=1"), &log
	modeltest.Must(b.t, command.Start())
	return command.Process, func(status int, parts ...string) {
		b.t.Helper()
		if _ = command.Wait(); command.ProcessState.ExitCode() != status {
			b.t.Fatalf("%v:\n%s", command.ProcessState, &log)
		}
		for _, part := range parts {
			if !strings.Contains(log.String(), part) {
				b.t.Errorf("no %q in:\n%s", part, &log)
			}
		}
	}
}

// held waits for the nth task to be held, and gives its ID.
func (b slurmBench) held(n int) string {
	b.t.Helper()
	for start := time.Now(); time.Since(start) < 3*time.Minute; time.Sleep(100 * time.Millisecond) {
		if ids := b.lines("held"); len(ids) >= n {
			return ids[n-1]
		}
	}
	b.t.Fatalf("task %d has not started", n)
	return ""
}

func (b slurmBench) open() { modeltest.Must(b.t, os.WriteFile(b.path("open"), nil, 0o600)) }

func (b slurmBench) slurm(program string, args ...string) string {
	b.t.Helper()
	output, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		b.t.Fatalf("%s: %v: %s", program, err, output)
	}
	return string(output)
}

// expect checks the number of results, that each is another run's and right, and how often the solver ran.
func (b slurmBench) expect(results, runs int) {
	b.t.Helper()
	seen := map[string]bool{}
	for _, line := range b.lines("results.jsonl") {
		var r struct {
			Version                   int
			Instance, Config, Verdict string
			Objective                 float64
		}
		modeltest.Must(b.t, json.Unmarshal([]byte(line), &r))
		if seen[r.Instance+r.Config] || r.Version != 1 || r.Verdict != "solved" || r.Objective < 118.3 || r.Objective > 118.4 {
			b.t.Errorf("a bad result: %s", line)
		}
		seen[r.Instance+r.Config] = true
	}
	if len(seen) != results || len(b.lines("runs")) != runs {
		b.t.Errorf("%d results from the runs %q, want %d from %d", len(seen), b.lines("runs"), results, runs)
	}
}

func TestSlurm(t *testing.T) {
	startSlurm(t, "MaxArraySize=7", "PartitionName=other Nodes=node")
	for name, test := range map[string]func(*testing.T){
		"a cancelled task":  slurmRepeatsCancelledTask,
		"a run lost twice":  slurmReportsSecondLoss,
		"an interruption":   slurmResumes,
		"sbatch's refusals": slurmShowsRefusals,
	} {
		t.Run(name, test)
	}
}

func slurmRepeatsCancelledTask(t *testing.T) {
	instances := []string{"held"}
	for k := range 19 {
		instances = append(instances, fmt.Sprint("tanks", k))
	}
	b := newSlurmBench(t, "set", instances...)
	_, wait := b.start()
	b.slurm("scancel", b.held(1))
	b.held(2)
	b.open()
	wait(0, "with 7 of the runs", "with 6 of the runs", "running gated on held again", "[20/20]")
	b.expect(20, 21)
	if _, err := os.Stat(b.path("results.jsonl.slurm")); err == nil {
		t.Error("the spool is left")
	}
}

func slurmReportsSecondLoss(t *testing.T) {
	b := newSlurmBench(t, "it's 100%j \"$HOME\" `id`\n#SBATCH --hold", "held", "other")
	_, wait := b.start()
	b.slurm("scancel", b.held(1))
	b.slurm("scancel", b.held(2))
	wait(1, "lost twice", "gated on held: task "+b.held(2)+" ended as CANCELLED", "CANCELLED AT")
	b.expect(1, 3)
}

func slurmResumes(t *testing.T) {
	const comment = `it's "50%a" $HOME, and; more`
	b := newSlurmBench(t, `back\slash %a`, "held 1", "held 2")
	args := []string{"--partition", "other", "--account", "optima", "--time", "1:30:00", "--mem", "3G", "--threads", "2",
		"--sbatch", "--comment=" + comment, "--logs", "logs", "--jobs", "1"}
	process, wait := b.start(args...)
	task := b.held(1)
	modeltest.Must(t, process.Signal(os.Interrupt))
	wait(1, "interrupted", "scancel --name=sunder-")
	if got := b.slurm("squeue", "--noheader", "--jobs", task, "--format=%P %a %l %m %C %k"); got != "other optima 1:30:00 3G 2 "+comment+"\n" {
		t.Errorf("the task has %s", got)
	}
	process, wait = b.start(args...)
	time.Sleep(time.Second) // any moment will do
	modeltest.Must(t, process.Kill())
	wait(-1)
	b.open()
	_, wait = b.start(args...)
	wait(0)
	if b.expect(2, 2); len(b.lines("logs/gated/held 2.log")) == 0 {
		t.Error("the solver's log is missing")
	}
}

func slurmShowsRefusals(t *testing.T) {
	b := newSlurmBench(t, "set", "tanks")
	for cause, args := range map[string][]string{
		"invalid partition specified: absent": {"--partition", "absent"},
		"Memory specification":                {"--mem", "9T"},
		"unrecognized option '--speed=11'":    {"--sbatch=--speed=11"},
	} {
		_, wait := b.start(args...)
		wait(1, "refused", cause)
	}
	b.expect(0, 0)
}

func TestSlurmFlagsNeedSlurm(t *testing.T) {
	expect(t, 1, `--time needs --slurm.*--timelim`, "bench", "run", tanks, "--time", "10", "-o", filepath.Join(t.TempDir(), "r.jsonl"))
}
