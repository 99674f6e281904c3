package slurm

import (
	"context"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/bench/internal/run"
)

// submit hands Slurm as many of the due runs as the site's limits allow, given the user's tasks in the queue.
func (b *benchmark) submit(ctx context.Context, active int) error {
	due, busy := b.inPhase(unsent), len(b.inPhase(pending))+len(b.inPhase(running)) > 0
	if !busy {
		b.learntLimit = math.MaxInt // it may have been a group's, which others had used up
	}
	for trial := math.MaxInt; len(due) > 0 && (b.AtOnce == 0 || !busy); {
		capacity := min(b.limits.queued, b.learntLimit)
		wanted := min(len(due), b.limits.arraySize, trial)
		size := min(wanted, capacity-active)
		if !busy {
			size = max(size, 1) // whether there is room is for Slurm to say
		} else if size < min(wanted, max(1, capacity/10)) {
			return nil // wait for room that is worth an array
		}
		switch refusal, err := b.send(ctx, due[:size]); {
		case err != nil:
			return err
		case refusal == nil:
			due, active, busy = due[size:], active+size, true
		case inDoubt(refusal):
			return b.doubt(refusal)
		case size > 1 && arrayTooLarge.MatchString(refusal.Error()):
			b.limits.arraySize = size / 2
		case size > 1 && queueIsFull.MatchString(refusal.Error()):
			b.learntLimit, trial = active+size-1, size/2
		case active > 0 && queueIsFull.MatchString(refusal.Error()), clusterIsFull.MatchString(refusal.Error()):
			b.learntLimit = active
			b.noteOnce("waiting for room in the queue: " + refusal.Error())
			return nil
		default:
			return fmt.Errorf("the cluster refused the job array: %w", refusal)
		}
	}
	return nil
}

// send stores and submits one array. If the outcome is in doubt, the array stays until the queue tells.
func (b *benchmark) send(ctx context.Context, runs []*trackedRun) (refusal, err error) {
	jobs := make([]*run.Job, len(runs))
	for k, r := range runs {
		jobs[k] = &r.job
	}
	a, err := newArray(b.Spool, b.arrays, jobs, b.Logs)
	if err != nil {
		return nil, err
	}
	if a.ID, refusal = b.sbatch(ctx, a); refusal != nil && !inDoubt(refusal) {
		a.remove()
		return refusal, nil
	}
	b.follow(a)
	if refusal != nil {
		return refusal, nil
	}
	b.doubts = 0
	b.meter.Note(fmt.Sprintf("submitted job %s with %d of the runs", a.ID, len(jobs)))
	return nil, a.save()
}

// doubt bears a few unanswered submissions in a row.
func (b *benchmark) doubt(cause error) error {
	const most = 5
	if b.doubts++; b.doubts >= most {
		return fmt.Errorf("cannot submit the job array: %w", cause)
	}
	b.noteOnce("warning: looking for the array in the queue, since " + cause.Error())
	return nil
}
