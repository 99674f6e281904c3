package parallel

import "context"

// Job is work that goes on in the background.
type Job struct {
	cancel  context.CancelFunc
	outcome <-chan any
	ended   chan struct{}
}

// Start calls work on a goroutine of its own, with a context that Stop ends.
func Start(ctx context.Context, work func(context.Context)) *Job {
	ctx, cancel := context.WithCancel(ctx)
	j := &Job{cancel: cancel, ended: make(chan struct{})}
	j.outcome = start(func() {
		defer close(j.ended)
		work(ctx)
	})
	return j
}

// Ended reports whether the work has returned.
func (j *Job) Ended() bool {
	select {
	case <-j.ended:
		return true
	default:
		return false
	}
}

// Stop asks the work to end and waits for that. It raises the work's panic, if there was one.
func (j *Job) Stop() {
	j.cancel()
	await(j.outcome)
}
