// Package bench runs solvers on sets of instances, checks their answers, and compares them.
// It is the commands "sunder bench run" and "sunder bench compare", which docs/benchmarks.md describes.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/bench/internal/run"
	"github.com/sunder-solver/sunder/bench/internal/slurm"
	"github.com/sunder-solver/sunder/internal/base/progress"
	"github.com/sunder-solver/sunder/internal/model/library"
)

// RunOptions describe a benchmark.
type RunOptions struct {
	// Instances are folders, model files, name lists, or minlplib:NAME. Where filters them
	// (see minlplib.Catalog.Select), or all of MINLPLib if there are none.
	Instances []string
	Where     string
	// Cache, Catalog and References replace the default cache, and the instancedata.csv and
	// .solu file beside the models.
	Cache, Catalog, References string

	// Configs have the form "[NAME=]KIND[:PROGRAM] [OPTION ...]". None means "sunder".
	Configs []string
	// Sunder and Python are the executables for sunder and the peers; by default those on the PATH.
	Sunder, Python string

	// TimeLimit is required. MemoryLimit is in MB, and absent when zero.
	TimeLimit   time.Duration
	MemoryLimit int64
	Gap         float64
	// Threads are those of each run, and Jobs the runs at a time. Zero means one,
	// but for Jobs on Slurm, where it means no limit.
	Threads, Jobs int
	// Slurm, if set, has the runs done by a cluster and not on this machine.
	Slurm *SlurmOptions
	// AllowMissingBound accepts an optimum from an AMPL solver that returns no bestbound suffix.
	AllowMissingBound bool

	// Output is the results file. Logs, if set, is a folder for the solvers' output.
	Output, Logs string
	// Progress, if set, is told how the benchmark goes.
	Progress io.Writer
}

// Run does the runs that the results file lacks, and appends each as it ends.
// A wrong answer or a crash is a result, not an error.
func Run(ctx context.Context, o RunOptions) error {
	if err := o.complete(); err != nil {
		return err
	}
	files := library.Files{CacheDir: o.Cache, Catalog: o.Catalog, References: o.References}
	instances, err := run.Selection{Sets: o.Instances, Where: o.Where, Files: files}.Instances()
	if err != nil {
		return err
	}
	configs, err := run.ParseConfigs(o.Configs, run.Programs{Sunder: o.Sunder, Python: o.Python})
	if err != nil {
		return err
	}
	for k := range configs {
		if err := (run.Executor{}).Identify(ctx, &configs[k]); err != nil {
			return err
		}
	}
	file, done, err := result.OpenFile(o.Output)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // every record has been synced
	jobs, notes, err := run.Plan(instances, configs, o.settings(), done)
	if err != nil {
		return fmt.Errorf("%s: %w", o.Output, err)
	}
	if k := slices.IndexFunc(instances, func(in run.Instance) bool { return in.Reference == nil }); k >= 0 {
		notes = append(notes, fmt.Sprintf("not every instance has a reference value, such as %q; --solu names a file of them", instances[k].Name))
	}
	if _, err := os.Stat(slurm.Spool(o.Output)); err == nil && o.Slurm == nil && len(jobs) > 0 {
		notes = append(notes, slurm.Spool(o.Output)+" may hold results from a cluster, which only --slurm gathers")
	}
	for _, note := range notes {
		fmt.Fprintln(o.Progress, "warning:", note)
	}
	fmt.Fprintf(o.Progress, "%d of %d runs to do (%v)\n", len(jobs), len(instances)*len(configs), o.settings())
	err = o.execute(ctx, jobs, done, file)
	if ctx.Err() != nil {
		return fmt.Errorf("interrupted; the same command does the rest (%w)", ctx.Err())
	}
	return err
}

func (o *RunOptions) complete() error {
	o.Sunder, o.Python = cmp.Or(o.Sunder, "sunder"), cmp.Or(o.Python, "python3")
	o.Threads, o.Progress = cmp.Or(o.Threads, 1), cmp.Or(o.Progress, io.Discard)
	if len(o.Configs) == 0 {
		o.Configs = []string{"sunder"}
	}
	switch {
	case o.Output == "":
		return errors.New("no results file")
	case o.TimeLimit <= 0 || o.TimeLimit > 365*24*time.Hour:
		return errors.New("the time limit must be above 0 and at most a year")
	case !(o.Gap >= 0 && o.Gap <= 1):
		return errors.New("the gap must be from 0 to 1")
	case o.MemoryLimit < 0 || o.Threads < 0 || o.Jobs < 0:
		return errors.New("memory, threads and jobs cannot be negative")
	}
	return nil
}

func (o *RunOptions) settings() result.Settings {
	return result.Settings{
		TimeLimit: o.TimeLimit.Seconds(), MemoryLimit: o.MemoryLimit, Gap: o.Gap, Threads: o.Threads, AllowMissingBound: o.AllowMissingBound,
	}
}

// keeper stores a record, and shows it.
type keeper func(result.Record) error

func (o *RunOptions) execute(ctx context.Context, jobs []run.Job, done []result.Record, file *result.File) error {
	meter := progress.New(o.Progress, "running", len(jobs))
	defer meter.Close()
	keep := func(r result.Record) error {
		err := file.Append(r)
		if err == nil {
			meter.Step(progressLine(r), !r.Trusted())
		}
		return err
	}
	if o.Slurm != nil {
		return o.submit(ctx, jobs, done, keep, meter)
	}
	return o.executeHere(ctx, jobs, keep)
}

// executeHere does the jobs on this machine, and stops them all at the first error.
func (o *RunOptions) executeHere(ctx context.Context, jobs []run.Job, keep keeper) error {
	// The scratch folder goes with the locked file, so what a killed benchmark left is cleared by the next.
	executor := run.Executor{Scratch: filepath.Join(filepath.Dir(o.Output), "."+filepath.Base(o.Output)+".scratch"), Logs: o.Logs}
	if err := os.MkdirAll(executor.Scratch, 0o777); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(executor.Scratch) }()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	var running sync.WaitGroup
	slots := make(chan struct{}, max(o.Jobs, 1))
	for _, job := range jobs {
		if slots <- struct{}{}; ctx.Err() != nil {
			break
		}
		running.Go(func() {
			defer func() { <-slots }()
			r, err := executor.Execute(ctx, job)
			if err == nil {
				err = keep(r)
			}
			if err != nil {
				stop(fmt.Errorf("%s on %s: %w", job.Config.Name, job.Instance.Name, err))
			}
		})
	}
	running.Wait()
	return context.Cause(ctx)
}

func progressLine(r result.Record) string {
	line := fmt.Sprintf("%-28s %-12s %-6s %7.2f s", r.Instance, r.Config, r.Verdict, r.Seconds)
	if r.Reason != "" {
		line += "  " + r.Reason
	}
	return line
}
