package slurm

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/run"
	"github.com/sunder-solver/sunder/internal/base/progress"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

const twelve = "abcdefghijkl"

var errSubmitLimit = errors.New("sbatch: error: QOSMaxSubmitJobPerUserLimit; sbatch: error: Batch job submission failed: Job violates accounting/QOS policy")

func TestKnownLimitsAreKept(t *testing.T) {
	for name, test := range map[string]struct {
		scontrol, sacctmgr string
		sizes              []int
		mostQueued         int
	}{
		"none":     {"", "", []int{12}, 12},
		"array":    {"MaxArraySize            = 5\n", "", []int{5, 5, 2}, 12},
		"tasks":    {"MaxArraySize = 1001\nSchedulerParameters = bf_continue,max_array_tasks=7\n", "", []int{7, 5}, 12},
		"count":    {"MaxJobCount = 12\n", "", []int{6, 6}, 6},
		"accounts": {"", "mine||4\nother||\nmine|gpu|9\n", []int{4, 4, 4}, 4},
	} {
		t.Run(name, func(t *testing.T) {
			c := newFakeCluster(t)
			c.Account, c.Partition, c.replies = "mine", "cpu", map[string]string{"scontrol": test.scontrol, "sacctmgr": test.sacctmgr}
			c.after = func(string, int) error {
				if c.active() > test.mostQueued {
					t.Errorf("%d tasks are in the queue", c.active())
				}
				return nil
			}
			modeltest.Must(t, c.run(t.Context(), twelve))
			c.expect(twelve, test.sizes...)
			c.expectNoSpool()
		})
	}
}

func TestHiddenLimitsAreLearnt(t *testing.T) {
	c := newFakeCluster(t)
	c.before = func(_ string, size int) error {
		if size > 4 {
			return errors.New("sbatch: error: Batch job submission failed: Invalid job array specification")
		} else if c.active()+size > 5 {
			return errSubmitLimit
		}
		return nil
	}
	modeltest.Must(t, c.run(t.Context(), twelve))
	if c.expect(twelve); len(c.tasks) != 12 {
		t.Errorf("arrays of %v", c.sizes)
	}
	c.expectNoSpool()
}

func TestFullClusterIsWaitedFor(t *testing.T) {
	c := newFakeCluster(t)
	refusals := 0
	c.before = func(_ string, size int) error {
		if size > 0 && refusals < 9 {
			refusals++
			return errors.New("sbatch: error: Batch job submission failed: Resource temporarily unavailable")
		}
		return nil
	}
	modeltest.Must(t, c.run(t.Context(), "abc"))
	c.expect("abc")
}

func TestAtOnceHoldsAcrossArrays(t *testing.T) {
	c := newFakeCluster(t)
	c.AtOnce, c.replies = 2, map[string]string{"scontrol": "MaxArraySize = 5"}
	c.before = func(_ string, size int) error {
		if size > 0 && c.active() > 0 {
			t.Error("two arrays are in the queue")
		}
		return nil
	}
	modeltest.Must(t, c.run(t.Context(), twelve))
	c.expect(twelve, 5, 5, 2)
}

func TestLastingFailuresAreShown(t *testing.T) {
	for _, test := range []struct{ program, cause string }{
		{"sbatch", "Invalid account"}, {"sbatch", errSubmitLimit.Error()}, {"sbatch", "Socket timed out"}, {"squeue", "no configuration"},
	} {
		c := newFakeCluster(t)
		pace.fileDelay = 0
		c.before = func(program string, _ int) error {
			if program == test.program {
				return errors.New(test.cause)
			}
			return nil
		}
		modeltest.MustFail(t, c.run(t.Context(), "abc"), test.cause)
		c.expect("")
	}
}

func TestLostTasksAreRunAgainOnce(t *testing.T) {
	c := newFakeCluster(t)
	c.replies = map[string]string{"scontrol": "MinJobAge = 300 sec"}
	c.step = func(task *fakeTask) string {
		switch {
		case task.instance == "a" && task.attempt == 1 && task.age > 1:
			return "" // cancelled while pending
		case task.instance == "b" && task.attempt <= 2 && task.age > 1:
			_ = os.WriteFile(task.array.file(task.index, logSuffix), []byte("DUE TO PREEMPTION\n"), 0o600)
			return "PREEMPTED"
		}
		return c.succeed(task)
	}
	c.interrupt("abc", 2, nil) // which must not earn b a third task
	modeltest.MustFail(t, c.run(t.Context(), "abc"), "1 of the runs were lost twice", "x on b: task 2_1 ended as PREEMPTED without a result (DUE TO PREEMPTION)")
	c.expect("ac", 3, 2)
	modeltest.Must(t, c.run(t.Context(), "abc"))
	c.expect("abc", 3, 2, 1)
	c.expectNoSpool()
}

func TestVanishedTaskIsRunAgain(t *testing.T) {
	c := newFakeCluster(t)
	pace.fileDelay = 0
	c.step = func(task *fakeTask) string {
		if task.attempt == 1 {
			return ""
		}
		return c.succeed(task)
	}
	modeltest.Must(t, c.run(t.Context(), "a"))
	c.expect("a", 1, 1)
}

func TestSlowFilesAndFailingSqueueLoseNothing(t *testing.T) {
	c := newFakeCluster(t)
	polls := 0
	c.before = func(program string, _ int) error {
		if program == "squeue" {
			if polls++; polls > 1 && polls < 6 {
				return errors.New("slurm_load_jobs error: Socket timed out on send/recv operation")
			}
		}
		return nil
	}
	c.step = func(task *fakeTask) string {
		switch task.age {
		case 3:
			modeltest.Must(t, os.WriteFile(task.array.file(task.index, resultSuffix), []byte(`{"version":1,"ins`), 0o600))
		case 9:
			c.succeed(&fakeTask{array: task.array, index: task.index, instance: task.instance, age: 3})
		}
		return map[string]string{"a": "COMPLETED", "b": ""}[task.instance]
	}
	modeltest.Must(t, c.run(t.Context(), "ab"))
	if c.expect("ab", 2); strings.Count(c.output.String(), "cannot read the queue") != 1 {
		t.Error(c.output.String())
	}
}

func TestUnansweredSbatchSubmitsOnce(t *testing.T) {
	for _, reply := range []error{errNoAnswer, errors.New("Socket timed out on send/recv operation")} {
		c := newFakeCluster(t)
		c.interrupt("abc", 1, reply)
		modeltest.Must(t, c.run(t.Context(), "abc"))
		c.expect("abc", 3)
		c.expectNoSpool()
	}
}

func TestArrayThatNeverArrivedIsNoAttempt(t *testing.T) {
	c := newFakeCluster(t)
	pace.fileDelay = 0
	failures := 0
	c.before = func(_ string, size int) error {
		if size > 0 && failures < 3 {
			failures++
			return errors.New("Unable to contact slurm controller (connect failure)")
		}
		return nil
	}
	modeltest.Must(t, c.run(t.Context(), "ab"))
	c.expect("ab", 2)
	c.expectNoSpool()
}

func TestOtherCommandsLeaveSubmittedTasksAlone(t *testing.T) {
	c := newFakeCluster(t)
	c.interrupt("abc", 1, nil)
	longer := jobOn("a")
	longer.Settings.TimeLimit++
	modeltest.MustFail(t, Run(t.Context(), c.Options, []run.Job{longer}, nil, progress.New(&c.output, "", 1)), "another name", "scancel --name=sunder-")
	modeltest.Must(t, c.run(t.Context(), "ad"))
	c.expect("ad", 3, 1)
	modeltest.Must(t, c.run(t.Context(), "abcd"))
	c.expect("abcd", 3, 1)
	c.expectNoSpool()
}

func TestLaterFormatIsRefused(t *testing.T) {
	c := newFakeCluster(t)
	a, err := newArray(c.Spool, nil, nil, "")
	modeltest.Must(t, err)
	modeltest.Must(t, os.WriteFile(filepath.Join(a.dir, arrayFile), []byte(`{"version":2,"jobs":"other"}`), 0o600))
	modeltest.MustFail(t, c.run(t.Context(), "a"), arrayFile, "format 2")
	modeltest.MustFail(t, Task(t.Context(), a.dir, 0), "format 2")
}

func TestArguments(t *testing.T) {
	job := jobOn("a")
	job.Settings.TimeLimit, job.Settings.MemoryLimit, job.Settings.Threads = 3600, 1000, 4
	a := &array{Jobs: []*run.Job{&job, &job}, dir: "/5%a/name"}
	// The solver is killed at 72 minutes and 8 s, and at 1200 MB.
	usual := Options{AtOnce: 7}.arguments(a)
	for _, want := range []string{"--time=78", "--mem=1712M", "--cpus-per-task=4", "--array=0-1%7", "--output=/5%%a/name/%a.log", "--no-requeue"} {
		if !slices.Contains(usual, want) {
			t.Errorf("no %s in %q", want, usual)
		}
	}
	if args := (Options{Arguments: []string{"--mem-per-cpu=1G"}}).arguments(a); slices.Contains(args, "--mem=1712M") {
		t.Errorf("sbatch refuses %q", args)
	}
	modeltest.Must(t, checkArguments([]string{"--exclusive", "-qlong", "--wait-all-nodes=1"}))
	for _, bad := range []string{"long", "--", "--array=1-2", "-Jname", "--wait"} {
		modeltest.MustFail(t, checkArguments([]string{bad}), bad)
	}
}

func TestFaultOfTheNodeLeavesNoResult(t *testing.T) {
	usual := pace
	defer func() { pace = usual }()
	pace.fileDelay = 0
	dir := t.TempDir()
	solver := filepath.Join(dir, "solver")
	modeltest.Must(t, os.WriteFile(solver, []byte("#!/bin/sh\necho 2.0\n"), 0o700))
	for want, model := range map[string]string{"cannot reach": filepath.Join(dir, "absent.nl"), `is "2.0" on this node`: solver} {
		job := jobOn("a")
		job.Instance.Path, job.Config.Program, job.Config.Solver.Version = model, solver, "1.0"
		a, err := newArray(dir, nil, []*run.Job{&job}, "")
		modeltest.Must(t, err)
		if modeltest.MustFail(t, Task(t.Context(), a.dir, 0), want); a.files()[a.file(0, resultSuffix)] {
			t.Errorf("%s: there is a result", want)
		}
	}
}

func TestUsersDefaultsDoNotHideTasks(t *testing.T) {
	t.Setenv("SQUEUE_PARTITION", "other")
	t.Setenv("SBATCH_WAIT", "1")
	t.Setenv("SBATCH_QOS", "long")
	if got, err := command(t.Context(), "echo $SQUEUE_PARTITION$SBATCH_WAIT$SBATCH_QOS", "sh"); got != "long\n" {
		t.Errorf("%q, %v", got, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := command(ctx, "", "sleep", "60"); !inDoubt(err) {
		t.Error(err)
	}
}
