// Package process runs a command within limits of time and memory, and leaves none of its processes behind.
package process

import (
	"context"
	"fmt"
	"os/exec"
	"time"
)

// Limits are those at which a command is killed. A MemoryMB of zero is none.
type Limits struct {
	Time     time.Duration
	MemoryMB int64
}

// Outcome is how a command ended.
type Outcome struct {
	Elapsed time.Duration
	// CPU is the user and system time of the command, and of the children that it has waited for.
	CPU time.Duration
	// MemoryMB is the largest sum of resident sizes that was seen.
	MemoryMB int64
	// Failure is nil if the command exited with status 0 within its limits.
	Failure error
}

// Run starts cmd and waits for its end. The command's output must go to files, as a pipe would
// wait for its children. The error says that the command could not be started, or ctx has ended.
func Run(ctx context.Context, cmd *exec.Cmd, limits Limits) (Outcome, error) {
	group, err := newGroup()
	if err != nil {
		return Outcome{}, err
	}
	defer group.kill()
	start := time.Now()
	if err := group.start(cmd); err != nil {
		return Outcome{}, err
	}
	ended := make(chan Outcome, 1)
	go func() {
		err := cmd.Wait()
		ended <- Outcome{Elapsed: time.Since(start), CPU: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), Failure: err}
	}()

	deadline, poll := time.After(limits.Time), time.Tick(pollInterval)
	var peak int64
	var cause error
	for cause == nil {
		select {
		case outcome := <-ended:
			outcome.MemoryMB = peak
			return outcome, ctx.Err()
		case <-ctx.Done():
			cause = ctx.Err()
		case <-deadline:
			cause = fmt.Errorf("killed after %.3g s: it overran the time limit", limits.Time.Seconds())
		case <-poll:
			if peak = max(peak, group.residentMB()); limits.MemoryMB > 0 && peak > limits.MemoryMB {
				cause = fmt.Errorf("killed at %d MB: it overran the memory limit", peak)
			}
		}
	}
	_ = cmd.Process.Kill() // it may have ended by now
	outcome := <-ended
	outcome.MemoryMB, outcome.Failure = peak, cause
	return outcome, ctx.Err()
}
