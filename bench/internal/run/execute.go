package run

import (
	"context"
	"errors"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/sunder-solver/sunder/bench/internal/judge"
	"github.com/sunder-solver/sunder/bench/internal/process"
	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
)

// Executor executes jobs on this machine. It is safe for concurrent use.
type Executor struct {
	// Scratch holds the jobs' working folders; empty means the system's temporary folder.
	Scratch string
	// Logs, if set, keeps each solver's output as CONFIG/INSTANCE.log.
	Logs string
}

// Execute runs a job and judges the answer. Whatever the solver does makes a record;
// an error says that the benchmark itself could not go on, or that ctx has ended.
func (e Executor) Execute(ctx context.Context, job Job) (result.Record, error) {
	r := result.Record{
		Instance: job.Instance.Name, Config: job.Config.Name, Rank: job.Rank, Reference: job.Instance.Reference,
		Claim: result.Claim{Status: result.Error}, Model: result.Model{Class: job.Instance.Class},
		Solver: job.Config.Solver, Settings: job.Settings, Machine: thisMachine(), Started: time.Now().UTC().Truncate(time.Second),
	}
	w, err := e.newWorkspace()
	if err != nil {
		return r, err
	}
	defer w.remove()
	if file, err := modelfile.Read(job.Instance.Path); err != nil {
		r.Reason = "cannot read the model: " + err.Error()
	} else if err := (attempt{job, w, file.Model}).fill(ctx, &r); err != nil {
		return r, err
	}
	r.Verdict, r.Reason = judge.Claim(&r)
	r.Objective, r.Bound, r.Violation = finite(r.Objective), finite(r.Bound), min(r.Violation, math.MaxFloat64)
	return r, e.keepLog(job, w)
}

// attempt is a job under way.
type attempt struct {
	Job
	workspace
	model *expr.Model
}

// fill runs the solver, and enters its checked answer in r, or the reason why there is none.
func (a attempt) fill(ctx context.Context, r *result.Record) error {
	r.Model = describe(a.model, a.Instance.Class)
	call, err := a.prepare()
	if errors.Is(err, errInexpressible) {
		r.Verdict, r.Reason = result.Unsupported, err.Error()
		return nil
	} else if err != nil {
		return err
	}
	outcome, err := a.run(ctx, a.Config.Program, call.args, a.Settings.Threads, a.killLimits(call.startUp))
	if err != nil {
		return err
	}
	r.Seconds, r.MemoryMB = outcome.Elapsed.Round(time.Microsecond).Seconds(), outcome.MemoryMB
	r.CPUSeconds = outcome.CPU.Seconds()
	answer, err := call.answer(len(a.model.Variables))
	switch {
	case err == nil && answer.status == result.Error && answer.message != "":
		r.Reason = shorten(answer.message)
	case outcome.Failure != nil:
		r.Reason = a.explain(outcome.Failure)
	case err != nil:
		r.Reason = a.explain(err)
	default:
		a.enter(answer, call, r)
	}
	if r.Status == result.Error && r.Solver.Kind != kindSunder {
		if line, found := a.findRefusal(r.Reason); found {
			r.Verdict, r.Reason = result.Unsupported, line
		}
	}
	return nil
}

func (a attempt) enter(answer answer, call call, r *result.Record) {
	r.Status, r.Bound, r.Nodes, r.Incumbents = answer.status, answer.bound, answer.nodes, answer.incumbents
	r.Statistics = answer.statistics
	if call.startUp > 0 {
		r.Seconds = min(r.Seconds, math.Round(max(answer.seconds, 0)*1e6)/1e6)
	}
	if answer.point != nil || len(a.model.Variables) == 0 && answer.status == result.Optimal {
		judge.Point(&r.Claim, a.model, answer.point)
	}
	if r.Status == result.Optimal && r.Bound == nil && a.Settings.AllowMissingBound && r.Solver.Kind == kindAMPL {
		r.Bound = r.Objective
	}
}

// KillLimits are the widest at which a solver is killed under the job's settings.
func (j Job) KillLimits() process.Limits { return j.killLimits(peerStartUp) }

// killLimits lie a fifth beyond those that the solver is told, so that it can stop by itself.
func (j Job) killLimits(startUp time.Duration) process.Limits {
	limits := process.Limits{Time: time.Duration(1.2*j.Settings.TimeLimit*float64(time.Second)) + 3*time.Second + startUp}
	if memory := j.Settings.MemoryLimit; memory > 0 {
		limits.MemoryMB = memory + memory/5
	}
	return limits
}

func (e Executor) keepLog(job Job, w workspace) error {
	if e.Logs == "" {
		return nil
	}
	dir := filepath.Join(e.Logs, url.PathEscape(job.Config.Name))
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return join(filepath.Join(dir, job.Instance.Name+".log"), w.path(stdoutFile), w.path(stderrFile))
}

func finite(v *float64) *float64 {
	if v == nil || math.IsInf(*v, 0) || math.IsNaN(*v) {
		return nil
	}
	return v
}
