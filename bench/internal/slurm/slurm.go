// Package slurm executes the jobs of a benchmark as Slurm job arrays, a task for each.
//
// A task leaves its record in the spool, a folder that the nodes share, and Run gathers the records.
// All else that Run knows comes from the spool and from squeue, so it can be stopped at any moment.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/bench/internal/run"
	"github.com/sunder-solver/sunder/internal/base/progress"
	"github.com/sunder-solver/sunder/internal/base/table"
)

// Options say how jobs are submitted, and where their records go.
type Options struct {
	// Partition, Account, Time and Memory are sbatch's, if set, and Arguments are more for it.
	Partition, Account, Time, Memory string
	Arguments                        []string
	// AtOnce, if not zero, is the number of tasks that may run at a time.
	AtOnce int
	// Sunder is the program that a task starts. Logs, if set, is a folder for the solvers' output.
	Sunder, Spool, Logs string
	// Keep stores a record for good.
	Keep func(result.Record) error
}

// pace is a variable for the tests.
var pace = struct {
	// The pause between two looks at the queue grows from firstPoll to lastPoll, to spare the controller.
	firstPoll, lastPoll time.Duration
	// fileDelay is the time within which a file is seen on all machines. NFS caches a folder for 60 s.
	fileDelay time.Duration
	// outage is the time for which squeue may fail.
	outage time.Duration
}{time.Second, 30 * time.Second, 90 * time.Second, 30 * time.Minute}

// benchmark is the state of Run.
type benchmark struct {
	Options
	meter  *progress.Meter
	runs   []*trackedRun
	byKey  map[result.Key]*trackedRun
	arrays []*array

	limits limits
	// learntLimit bounds the user's tasks in the queue, going by sbatch's refusals.
	learntLimit int
	doubts      int
	noted       map[string]bool
}

// Run gets a record for each job: from the tasks of an earlier call, or from new ones.
// A job whose task is lost gets one more. Done are the records that were kept before.
func Run(ctx context.Context, o Options, jobs []run.Job, done []result.Record, meter *progress.Meter) error {
	b := &benchmark{Options: o, meter: meter, byKey: map[result.Key]*trackedRun{}, learntLimit: math.MaxInt, noted: map[string]bool{}}
	if err := b.complete(); err != nil {
		return err
	}
	for _, job := range jobs {
		r := &trackedRun{job: job}
		b.runs, b.byKey[job.Key()] = append(b.runs, r), r
	}
	if err := b.resume(); err != nil {
		return err
	}
	if err := b.watch(ctx); err != nil {
		b.noteRemainder()
		return err
	}
	return errors.Join(b.losses(), b.tidy(done))
}

// complete makes the paths absolute, for the nodes.
func (o *Options) complete() (err error) {
	if o.Sunder, err = exec.LookPath(o.Sunder); err != nil {
		return err
	}
	for _, path := range []*string{&o.Sunder, &o.Spool, &o.Logs} {
		if *path == "" {
			continue
		}
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	return checkArguments(o.Arguments)
}

// resume takes over the arrays of earlier calls, unless they would mix conditions under one name.
func (b *benchmark) resume() error {
	arrays, err := readSpool(b.Spool)
	if err != nil {
		return err
	}
	for _, a := range arrays {
		for _, job := range a.Jobs {
			if job == nil || b.byKey[job.Key()] == nil {
				continue
			}
			if err := b.byKey[job.Key()].job.Matches(job.Config.Solver, job.Settings); err != nil {
				return fmt.Errorf("%s: %w; to drop what was submitted, run scancel --name=%s and delete that folder", a.dir, err, a.name())
			}
		}
		b.follow(a)
	}
	if n := len(b.inPhase(pending)); n > 0 {
		b.meter.Note(fmt.Sprintf("%d of the runs were submitted before", n))
	}
	return nil
}

// watch returns when each run is gathered or abandoned.
func (b *benchmark) watch(ctx context.Context) (err error) {
	if err := b.gather(); err != nil || b.finished() {
		return err
	}
	for _, program := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("cannot use Slurm on this machine: %w", err)
		}
	}
	if b.limits, err = readLimits(ctx, b.Options); err != nil {
		return err
	}
	start := time.Now()
	// A cluster that has never answered is more likely set up wrongly than busy.
	patience := start.Add(10 * pace.firstPoll)
	for {
		q, failure := readQueue(ctx)
		if err := errors.Join(b.gather(), ctx.Err()); err != nil {
			return err
		}
		switch {
		case failure == nil:
			patience, err = time.Now().Add(pace.outage), b.advance(ctx, q)
		case time.Now().Before(patience):
			b.noteOnce("warning: cannot read the queue, and will try again: " + failure.Error())
		default:
			err = fmt.Errorf("cannot read the queue: %w", failure)
		}
		if b.finished() {
			return nil
		} else if err != nil {
			return err
		}
		if err := sleep(ctx, min(max(time.Since(start)/10, pace.firstPoll), pace.lastPoll)); err != nil {
			return err
		}
	}
}

func (b *benchmark) advance(ctx context.Context, q queue) error {
	if err := b.confirm(q); err != nil {
		return err
	}
	b.review(q)
	if err := b.submit(ctx, q.active); err != nil || b.finished() {
		return err
	}
	b.meter.Status(b.status())
	return nil
}

func (b *benchmark) finished() bool {
	return !slices.ContainsFunc(b.runs, func(r *trackedRun) bool { return r.phase < gathered })
}

func (b *benchmark) status() string {
	waiting := b.inPhase(pending)
	text := fmt.Sprintf("%d running, %d pending", len(b.inPhase(running)), len(waiting))
	if len(waiting) > 0 {
		tasks := waiting[0].tasks
		if reason := tasks[len(tasks)-1].seen.reason; reason != "" && reason != "None" {
			text += " (" + reason + ")"
		}
	}
	if n := len(b.inPhase(awaited)); n > 0 {
		text += fmt.Sprintf(", %d with a result awaited", n)
	}
	if n := len(b.inPhase(unsent)); n > 0 {
		text += fmt.Sprintf(", %d to submit", n)
	}
	return text
}

func (b *benchmark) noteOnce(line string) {
	if !b.noted[line] {
		b.noted[line] = true
		b.meter.Note(line)
	}
}

// noteRemainder tells of the tasks that go on without this process.
func (b *benchmark) noteRemainder() {
	var names []string
	for _, r := range append(b.inPhase(pending), b.inPhase(running)...) {
		names = append(names, r.tasks[len(r.tasks)-1].array.name())
	}
	if slices.Sort(names); len(names) > 0 {
		b.meter.Note("submitted tasks go on, and the same command gathers them; to end them: scancel --name=" + strings.Join(slices.Compact(names), ","))
	}
}

// losses is the error that lists the abandoned runs.
func (b *benchmark) losses() error {
	const shown = 10
	lost := b.inPhase(abandoned)
	if len(lost) == 0 {
		return nil
	}
	lines := []string{fmt.Sprintf("%d of the runs were lost twice and have no result; the same command tries them anew, and their logs are in %s", len(lost), b.Spool)}
	for _, r := range lost[:min(shown, len(lost))] {
		lines = append(lines, table.Printable(fmt.Sprintf("%s: %s", r, r.tasks[len(r.tasks)-1].fate())))
	}
	if len(lost) > shown {
		lines = append(lines, fmt.Sprintf("and %d more", len(lost)-shown))
	}
	return errors.New(strings.Join(lines, "\n  "))
}

// tidy strikes the settled runs from the arrays. It keeps the logs of the abandoned ones,
// and the tasks that a command with other instances or configurations has submitted.
func (b *benchmark) tidy(done []result.Record) error {
	settled, hasLogs, others := map[result.Key]bool{}, map[*array]bool{}, 0
	for _, r := range done {
		settled[r.Key()] = true
	}
	for _, r := range b.runs {
		settled[r.job.Key()] = true
		for _, t := range r.tasks {
			hasLogs[t.array] = hasLogs[t.array] || r.phase == abandoned
		}
	}
	for _, a := range b.arrays {
		for index, job := range a.Jobs {
			if job != nil && settled[job.Key()] {
				a.Jobs[index] = nil
			} else if job != nil {
				others++
			}
		}
		if !hasLogs[a] && !slices.ContainsFunc(a.Jobs, isSet) {
			a.remove()
		} else if err := a.save(); err != nil {
			return err
		}
	}
	if others > 0 {
		b.meter.Note(fmt.Sprintf("%s still holds %d tasks of other instances or configurations, for the command that submitted them", b.Spool, others))
	}
	return nil
}
