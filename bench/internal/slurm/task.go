package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/bench/internal/run"
)

// signalDelay is the time within which Slurm has signalled all processes of a task that it ends.
const signalDelay = 2 * time.Second

// Task does one job of the array in dir on this node, and leaves its record there.
// It leaves none if the node is at fault or Slurm ends the task: that says nothing of the solver.
func Task(ctx context.Context, dir string, index int) error {
	var a *array
	err := whenVisible(ctx, func() (err error) {
		a, err = readArray(dir)
		return err
	})
	switch {
	case err != nil:
		return err
	case index < 0 || index >= len(a.Jobs):
		return fmt.Errorf("%s has no task %d", dir, index)
	case a.Jobs[index] == nil:
		return nil
	}
	r, err := execute(ctx, run.Executor{Logs: a.Logs}, *a.Jobs[index])
	if ctx.Err() != nil {
		return errors.New("the task was told to end")
	} else if err != nil {
		return err
	}
	r.Version = result.Version
	return writeJSON(a.file(index, resultSuffix), r)
}

func execute(ctx context.Context, executor run.Executor, job run.Job) (result.Record, error) {
	for _, path := range []string{job.Instance.Path, job.Config.Program} {
		if err := whenVisible(ctx, func() error { _, err := os.Stat(path); return err }); err != nil {
			return result.Record{}, fmt.Errorf("this node cannot reach a file: %w", err)
		}
	}
	// The solver may be another one here, or have been replaced while the task waited.
	planned := job.Config.Solver.Version
	if err := executor.Identify(ctx, &job.Config); err != nil {
		return result.Record{}, err
	}
	if found := job.Config.Solver.Version; found != planned {
		return result.Record{}, fmt.Errorf("%s is %q on this node, and not %q", job.Config.Program, found, planned)
	}
	r, err := executor.Execute(ctx, job)
	if err == nil && r.Verdict != result.Solved {
		// The solver may have stopped on a signal that has yet to reach this process.
		err = sleep(ctx, signalDelay)
	}
	return r, err
}

// whenVisible repeats read until it succeeds, for as long as a shared file system may lag.
func whenVisible(ctx context.Context, read func() error) error {
	for start := time.Now(); ; {
		err := read()
		if err == nil || errors.Is(err, errVersion) || time.Since(start) > pace.fileDelay || sleep(ctx, pace.firstPoll) != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
