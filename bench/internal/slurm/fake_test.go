package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/bench/internal/run"
	"github.com/sunder-solver/sunder/internal/base/progress"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// fakeCluster does what a real one cannot be made to do on demand. Its tasks take a step at each squeue.
type fakeCluster struct {
	t *testing.T
	Options
	// replies are those of scontrol and sacctmgr, which otherwise fail.
	replies map[string]string
	// step gives a task's next state, or "" to drop it from the queue.
	step func(*fakeTask) string
	// before and after may make a program fail, without and with its effect.
	before, after func(program string, size int) error

	tasks  []*fakeTask
	sizes  []int
	kept   []result.Record
	output strings.Builder
}

type fakeTask struct {
	array                   *array
	id, index, attempt, age int
	instance, state         string
}

func newFakeCluster(t *testing.T) *fakeCluster {
	pass := func(string, int) error { return nil }
	c := &fakeCluster{t: t, before: pass, after: pass}
	c.step = c.succeed
	c.Options = Options{Sunder: "/bin/sh", Spool: filepath.Join(t.TempDir(), "spool"), Keep: func(r result.Record) error {
		c.kept = append(c.kept, r)
		return nil
	}}
	bin := t.TempDir()
	for _, program := range []string{"sbatch", "squeue"} {
		modeltest.Must(t, os.Symlink("/bin/sh", filepath.Join(bin, program)))
	}
	t.Setenv("PATH", bin)
	usual := pace
	t.Cleanup(func() { command, pace = runCommand, usual })
	command, pace.firstPoll, pace.lastPoll = c.command, time.Millisecond, time.Millisecond
	return c
}

func (c *fakeCluster) command(_ context.Context, _, program string, args ...string) (string, error) {
	var a *array
	size := 0
	if program == "sbatch" {
		var err error
		a, err = readArray(filepath.Dir(strings.TrimPrefix(args[len(args)-1], "--error=")))
		modeltest.Must(c.t, err)
		size = len(a.Jobs)
	}
	if err := c.before(program, size); err != nil {
		return "", err
	}
	reply, ok := c.replies[program]
	switch {
	case program == "sbatch":
		reply = c.sbatch(a)
	case program == "squeue":
		reply = c.squeue()
	case !ok:
		return "", errors.New("not at this site")
	}
	return reply, c.after(program, size)
}

func (c *fakeCluster) sbatch(a *array) string {
	c.sizes = append(c.sizes, len(a.Jobs))
	for index, job := range a.Jobs {
		c.tasks = append(c.tasks, &fakeTask{a, len(c.sizes), index, c.attempts(job.Instance.Name) + 1, 0, job.Instance.Name, "PENDING"})
	}
	return fmt.Sprintf("a word from the site\n%d;name\n", len(c.sizes))
}

func (c *fakeCluster) squeue() string {
	lines := "CLUSTER: name\n"
	for _, task := range c.tasks {
		task.age++
		if task.state = c.step(task); task.state != "" {
			lines += fmt.Sprintf("%d|%d|%s|None|%s\n", task.id, task.index, task.state, task.array.name())
		}
	}
	return lines
}

func (c *fakeCluster) succeed(task *fakeTask) string {
	if task.age == 3 {
		job := task.array.Jobs[task.index]
		modeltest.Must(c.t, writeJSON(task.array.file(task.index, resultSuffix), result.Record{
			Version: 1, Instance: task.instance, Config: job.Config.Name, Verdict: result.Solved, Settings: job.Settings,
		}))
	}
	return []string{"PENDING", "RUNNING", "COMPLETED"}[min(task.age, 3)-1]
}

func (c *fakeCluster) count(counts func(*fakeTask) bool) int {
	return len(c.tasks) - len(slices.DeleteFunc(slices.Clone(c.tasks), counts))
}

func (c *fakeCluster) attempts(instance string) int {
	return c.count(func(task *fakeTask) bool { return task.instance == instance })
}

func (c *fakeCluster) active() int {
	return c.count(func(task *fakeTask) bool { return task.state == "PENDING" || task.state == "RUNNING" })
}

func jobOn(instance string) run.Job {
	return run.Job{Instance: run.Instance{Name: instance}, Config: run.Config{Name: "x"}, Settings: result.Settings{TimeLimit: 60, Threads: 1}}
}

// run is a command for the instances named by the letters.
func (c *fakeCluster) run(ctx context.Context, letters string) error {
	var jobs []run.Job
	for _, name := range strings.Split(letters, "") {
		if !slices.ContainsFunc(c.kept, func(r result.Record) bool { return r.Instance == name }) {
			jobs = append(jobs, jobOn(name))
		}
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	return Run(ctx, c.Options, jobs, c.kept, progress.New(&c.output, "", len(jobs)))
}

// interrupt is run, stopped when the given number of arrays have been submitted.
func (c *fakeCluster) interrupt(letters string, arrays int, reply error) {
	ctx, cancel := context.WithCancel(c.t.Context())
	defer cancel()
	usual := c.after
	c.after = func(string, int) error {
		if len(c.sizes) < arrays {
			return nil
		}
		cancel()
		return reply
	}
	modeltest.MustFail(c.t, c.run(ctx, letters), "canceled")
	c.after = usual
}

// expect checks the instances with a record, and the sizes of the arrays unless they are nil.
func (c *fakeCluster) expect(letters string, sizes ...int) {
	c.t.Helper()
	var names []string
	for _, r := range c.kept {
		names = append(names, r.Instance)
	}
	if slices.Sort(names); strings.Join(names, "") != letters || sizes != nil && !slices.Equal(c.sizes, sizes) {
		c.t.Errorf("results %q from arrays of %v, want %q from %v:\n%s", names, c.sizes, letters, sizes, &c.output)
	}
}

func (c *fakeCluster) expectNoSpool() {
	c.t.Helper()
	if left, err := os.ReadDir(c.Spool); err == nil {
		c.t.Errorf("the spool is left, with %v", left)
	}
}
