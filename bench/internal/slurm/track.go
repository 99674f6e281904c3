package slurm

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/bench/internal/run"
)

// attempts is the number of tasks that a run gets.
const attempts = 2

type phase int

const (
	unsent phase = iota
	pending
	running
	// awaited says that the task is not in the queue, and its result may still appear.
	awaited
	gathered
	abandoned
)

// trackedRun is a run that the results file lacked, and the tasks that it was given, oldest first.
type trackedRun struct {
	job   run.Job
	phase phase
	tasks []*task
}

type task struct {
	array *array
	index int
	// seen is what squeue last said of the task, and seenAt when.
	seen   entry
	seenAt time.Time
	// gone is when squeue first had it as ended, or not at all.
	gone time.Time
}

// follow makes the tasks of an array the latest of their runs.
func (b *benchmark) follow(a *array) {
	b.arrays = append(b.arrays, a)
	for index, job := range a.Jobs {
		if job == nil {
			continue
		}
		if r := b.byKey[job.Key()]; r != nil {
			r.tasks, r.phase = append(r.tasks, &task{array: a, index: index}), pending
		}
	}
}

func (b *benchmark) inPhase(p phase) []*trackedRun {
	return slices.DeleteFunc(slices.Clone(b.runs), func(r *trackedRun) bool { return r.phase != p })
}

// gather keeps the first result of each run, even that of a task which was taken for lost.
func (b *benchmark) gather() error {
	listings := map[*array]map[string]bool{}
	for _, r := range b.runs {
		for _, t := range r.tasks {
			if r.phase == gathered {
				break
			}
			if listings[t.array] == nil {
				listings[t.array] = t.array.files()
			}
			path := t.array.file(t.index, resultSuffix)
			if !listings[t.array][path] {
				continue
			}
			// A file may be seen before its content.
			if records, _ := result.Read(path); len(records) == 1 && records[0].Key() == r.job.Key() {
				if err := b.keep(r, records[0]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (b *benchmark) keep(r *trackedRun, record result.Record) error {
	if record.Solver.Build != r.job.Config.Solver.Build {
		b.noteOnce(fmt.Sprintf("warning: results of %q are from another build than this command found", record.Config))
	}
	r.phase = gathered
	return b.Keep(record)
}

// confirm settles whether Slurm took the arrays for which sbatch's answer is missing.
func (b *benchmark) confirm(q queue) error {
	for _, a := range b.arrays {
		if a.ID != "" {
			continue
		}
		for _, e := range q.tasks[a.name()] {
			a.ID = e.id
		}
		if a.ID != "" && slices.ContainsFunc(a.Jobs, isSet) {
			if err := a.save(); err != nil {
				return err
			}
		}
	}
	return nil
}

// review moves each run to the phase of its latest task. The queue must be older than the last
// gathering, or a task that ended in between would seem to have left no result.
func (b *benchmark) review(q queue) {
	for _, r := range b.runs {
		if r.phase == unsent || r.phase >= gathered {
			continue
		}
		t := r.tasks[len(r.tasks)-1]
		if r.phase = t.observe(q, b.limits.recall); r.phase != unsent {
			continue
		}
		switch {
		case t.array.ID == "" && !t.started():
			// Slurm never had it, so it was no attempt.
			r.tasks, t.array.Jobs[t.index] = r.tasks[:len(r.tasks)-1], nil
			if !slices.ContainsFunc(t.array.Jobs, isSet) {
				t.array.remove()
			}
		case len(r.tasks) < attempts:
			b.meter.Note(fmt.Sprintf("running %s again: %s", r, t.fate()))
		default:
			r.phase = abandoned
			b.meter.Note(fmt.Sprintf("giving up on %s: %s", r, t.fate()))
		}
	}
}

// observe gives the phase of a task without a result, which is unsent if the task is lost.
func (t *task) observe(q queue, recall time.Duration) phase {
	e, listed := q.tasks[t.array.name()][t.index]
	if listed {
		t.seen, t.seenAt = e, q.asked
	} else if t.seen.state == "PENDING" && time.Since(t.seenAt) < recall {
		t.seen.state = "CANCELLED" // had it run, it would still be listed
		return unsent
	}
	if listed && !e.ended() {
		t.gone = time.Time{}
		if e.state == "PENDING" {
			return pending
		}
		return running
	}
	if t.gone.IsZero() {
		t.gone = time.Now()
	}
	if failed := listed && e.state != "COMPLETED"; failed || time.Since(t.gone) > pace.fileDelay {
		return unsent
	}
	return awaited
}

func (t *task) started() bool {
	_, err := os.Stat(t.array.file(t.index, logSuffix))
	return err == nil
}

// fate says what is known of how a task was lost.
func (t *task) fate() string {
	text := fmt.Sprintf("task %s_%d", cmp.Or(t.array.ID, t.array.name()), t.index)
	if t.seen.ended() {
		text += " ended as " + t.seen.state + " without a result"
	} else {
		text += " left the queue without a result"
	}
	log, err := os.ReadFile(t.array.file(t.index, logSuffix))
	if err != nil && t.seen.state == "FAILED" {
		return text + " or a log; can the nodes write to " + t.array.dir + "?"
	}
	// Slurm's line and sunder's come in either order.
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	if last := strings.Join(lines[max(0, len(lines)-2):], "; "); last != "" {
		text += fmt.Sprintf(" (%.400s)", last)
	}
	return text
}

func (r *trackedRun) String() string { return r.job.Config.Name + " on " + r.job.Instance.Name }

func isSet(job *run.Job) bool { return job != nil }
