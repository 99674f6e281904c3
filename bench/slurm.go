package bench

import (
	"context"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/bench/internal/run"
	"github.com/sunder-solver/sunder/bench/internal/slurm"
	"github.com/sunder-solver/sunder/internal/base/progress"
)

// SlurmOptions say how the runs of a benchmark are submitted to Slurm. The nodes must reach the
// results file's folder, the models and the programs by the same paths.
type SlurmOptions struct {
	// Partition, Account, Time and Memory are passed to sbatch as they are, for each run.
	// Time and Memory default to what a run may use, and some more.
	Partition, Account, Time, Memory string
	// Arguments are more for sbatch, each of the form --NAME or --NAME=VALUE.
	Arguments []string
}

// SlurmTask is the command "sunder bench task", which Run has Slurm start for each run.
func SlurmTask(ctx context.Context, folder string, index int) error {
	return slurm.Task(ctx, folder, index)
}

// submit does the jobs on the cluster.
func (o *RunOptions) submit(ctx context.Context, jobs []run.Job, done []result.Record, keep keeper, meter *progress.Meter) error {
	s := o.Slurm
	return slurm.Run(ctx, slurm.Options{
		Partition: s.Partition, Account: s.Account, Time: s.Time, Memory: s.Memory, Arguments: s.Arguments,
		AtOnce: o.Jobs, Sunder: o.Sunder, Spool: slurm.Spool(o.Output), Logs: o.Logs, Keep: keep,
	}, jobs, done, meter)
}
