package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/native"
	"github.com/sunder-solver/sunder/internal/base/system"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
)

// Job is a solve from file to file, as the command `sunder solve` does it.
type Job struct {
	// File holds the model, as .nl or OSiL.
	File string
	// Options are key=value settings, as on a command line. They override $sunder_options.
	Options []string
	// Output, if set, is a file for the answer: .sol, .osrl or .json by its extension,
	// and otherwise the format that goes with the model's.
	Output string
	// JSON prints the answer to Stdout as one object, and moves the log to Stderr.
	JSON bool
	// Stdout and Stderr are the process's own if nil.
	Stdout, Stderr io.Writer
}

// Run does the job. It is meant for a program's main function: signals end the search and not the
// process, a crash still leaves an answer, and the garbage collector is set up for a solver.
// Reaching a limit is no error. A method's failure is one, after the answer has been written.
func (j Job) Run(ctx context.Context) error {
	r := newRun(j)
	r.showPoint = true
	err := r.execute(ctx)
	if j.JSON {
		r.answer.failure = cmp.Or(err, r.answer.failure)
		err = cmp.Or(err, r.answer.writeJSON(r.Stdout))
	}
	return cmp.Or(err, r.answer.failure)
}

// run is a Job under way.
type run struct {
	Job
	program                           string
	ampl, writeSol, noEcho, showPoint bool

	start    time.Time
	settings settings
	log      *logger
	answer   answer
	recorder *recorder
	// levels are nil unless several objectives are optimised.
	levels []level
	// unwritten is the failure to write any file other than the answer's.
	unwritten   error
	crashAnswer *crashAnswer
}

func newRun(j Job) *run {
	j.Stdout, j.Stderr = cmp.Or[io.Writer](j.Stdout, os.Stdout), cmp.Or[io.Writer](j.Stderr, os.Stderr)
	return &run{Job: j, program: "sunder", start: time.Now(), answer: answer{Result: nothingKnown(1)}}
}

// execute fails only if there is no answer to give. A method's failure is part of the answer.
func (r *run) execute(ctx context.Context) (err error) {
	if r.settings, err = parseSettings(r.program, r.Options); err != nil {
		return err
	}
	method, err := chooseMethod(r.settings.method)
	if err != nil {
		return err
	}
	if err := r.settings.checkCluster(method); err != nil {
		return err
	}
	r.answer.method, r.answer.objno = method.Name, r.settings.objno
	outputs, err := r.outputs()
	if err != nil {
		return err
	}
	ctx, release := r.takeProcess(ctx, len(outputs) > 0)
	defer release()
	ctx, stopGuard := r.guard(ctx)
	defer stopGuard()
	r.crashAnswer = newCrashAnswer(r, outputs)
	defer native.ClearOnCrash()
	// Reading and the duals must fit into the half second that the time limit may be overrun by.
	overtime, cancel := outlast(ctx, methodGrace+50*time.Millisecond)
	defer cancel()

	r.log = newLogger(r)
	r.log.banner(&r.settings, !r.noEcho)
	switch err := r.read(overtime); {
	case errors.Is(err, errAbandoned):
		r.answer.Stop, r.answer.Message = stopReason(ctx, ""), "stopped while reading the model"
		r.answer.variables, r.answer.constraints = declaredCounts(r.File)
	case err != nil:
		return err
	default:
		if err := r.openCheckpoint(outputs); err != nil {
			return err
		}
		r.solveObjectives(ctx, method)
		r.crashAnswer.searchEnded(r.answer)
		r.finishPool(ctx)
		r.findConflict(ctx, overtime)
		if r.settings.duals && r.wantsDuals(outputs) {
			r.findDuals(overtime)
		}
	}
	r.answer.elapsed = time.Since(r.start)
	if r.unwritten = errors.Join(r.unwritten, r.writePool()); r.unwritten != nil {
		remark(&r.answer.Result, r.unwritten.Error())
	}
	if !r.ampl { // whose callers read the .sol file only after the status 0
		err = r.unwritten
	}
	for _, o := range outputs {
		err = errors.Join(err, o.write(&r.answer))
	}
	r.report()
	return err
}

// takeProcess returns a context that ends at a signal or at the time limit.
func (r *run) takeProcess(ctx context.Context, writesFiles bool) (context.Context, func()) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300) // a search allocates steadily, and little of it stays
	}
	if writesFiles {
		signal.Ignore(syscall.SIGPIPE) // Ctrl-C also ends the `tee` that the log goes to
	}
	ctx, stopSignals := signal.NotifyContext(ctx, system.StopSignals()...)
	if r.settings.TimeLimit == 0 {
		return ctx, stopSignals
	}
	ctx, cancel := context.WithDeadline(ctx, r.start.Add(r.settings.TimeLimit))
	return ctx, func() { cancel(); stopSignals() }
}

// read loads the model, with the chosen objective as its only one, and the debug solution.
func (r *run) read(ctx context.Context) error {
	path := r.File
	file, err := await(ctx, func() (*modelfile.File, error) { return modelfile.Read(path) })
	if err != nil {
		return err
	}
	if osol := r.settings.osol; osol != nil {
		if err := osol.Apply(file.Model); err != nil {
			return fmt.Errorf("option osol: %w", err)
		}
	}
	model, err := withObjective(file.Model, r.settings.objno)
	if r.settings.wantsAllObjectives(file.Model) {
		model, err = r.readLevels(file.Model)
	}
	if err != nil {
		return err
	}
	if r.settings.debugFile != "" {
		if r.settings.DebugSolution, err = modelfile.ReadPoint(r.settings.debugFile, model); err != nil {
			return fmt.Errorf("option debugsol: %w", err)
		}
	}
	r.answer.file, r.answer.model, r.answer.Result = file, model, nothingKnown(model.Sense())
	r.answer.variables, r.answer.constraints = len(model.Variables), len(file.Model.Constraints)
	return nil
}

// withObjective is a view of model with only objective number objno, counted from 1.
func withObjective(model *expr.Model, objno int) (*expr.Model, error) {
	view := *model
	switch n := len(model.Objectives); {
	case objno > max(n, 1):
		return nil, fmt.Errorf("option objno: there is no objective %d; the model has %d", objno, n)
	case objno == 0 || n == 0:
		view.Objectives = nil
	default:
		view.Objectives = model.Objectives[objno-1 : objno : objno]
	}
	return &view, nil
}

// solveObjectives says what is to be solved, and solves it.
func (r *run) solveObjectives(ctx context.Context, method solvers.Method) {
	a, all := &r.answer, r.answer.file.Model
	r.log.model(a.model, a.constraints, r.settings.method)
	if r.levels != nil {
		r.solveLevels(ctx, method)
		return
	}
	if n := len(all.Objectives); n > 1 && a.objno > 0 {
		r.log.objective(fmt.Sprintf("objective %d of %d (see the options objno and multiobj)", a.objno, n), a.model.Sense() < 0, objectiveName(all, a.objno-1))
	}
	r.solve(ctx, method)
}

func (r *run) solve(ctx context.Context, method solvers.Method) {
	a, options := &r.answer, r.settings.Options
	if r.log.level > 0 {
		options.Log = r.log.remark
	}
	if isAuto(r.settings.method) {
		method = chooseFor(ctx, a.model, method, options.Log, r.recorder.storedFormat())
		a.method = method.Name
	}
	if options.TimeLimit > 0 {
		options.TimeLimit = max(options.TimeLimit-time.Since(r.start), 1)
	}
	options.Progress = func(p solvers.Progress) {
		a.noteIncumbent(time.Since(r.start), p.Objective)
		a.noteBound(time.Since(r.start), p.Bound)
		r.crashAnswer.progress(p)
		r.recorder.note(p.X, p.Objective, p.Bound, p.Nodes)
		if r.log.level > 0 {
			r.log.progress(p)
		}
	}
	if a.pool = newPool(a.model, &r.settings); a.pool != nil {
		options.Found = a.pool.add
	}
	r.crashAnswer.begin(*a)
	a.Result, a.failure = r.solveOnCluster(ctx, method, options)
	if cause := context.Cause(ctx); errors.Is(cause, errHung) && a.Status == solvers.Limit {
		a.failure = cause
	}
	r.log.endTable()
	a.noteIncumbent(time.Since(r.start), a.Objective)
	a.noteBound(time.Since(r.start), a.Bound)
	if p := (*panicError)(nil); errors.As(a.failure, &p) {
		fmt.Fprintf(r.Stderr, "%v\n%s\n", p, p.stack)
	}
}

// findDuals gives up when ctx ends, or when it would make a long run noticeably longer.
func (r *run) findDuals(ctx context.Context) {
	model, x := r.answer.model, r.answer.X
	if x == nil || r.answer.failure != nil || r.answer.Status == solvers.Unbounded {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, max(2*time.Second, time.Since(r.start)/4))
	defer cancel()
	found, _ := await(ctx, func() (found [2][]float64, _ error) { // an answer is complete without them
		found[0], found[1], _ = solvers.DualsAndReducedCosts(ctx, model, x)
		return found, nil
	})
	r.answer.duals, r.answer.reducedCosts = found[0][:min(len(found[0]), r.answer.constraints)], found[1] // without the rows of levels
}

// report ends the log. AMPL prints the message of the .sol file itself.
func (r *run) report() {
	a, want := &r.answer, r.wantsol()
	switch {
	case want&wantNoMessage != 0:
	case r.log.level > 0:
		r.log.summary(a)
		if r.showPoint && !r.JSON && want&wantPrimals == 0 {
			r.log.excerpt(a)
		}
	case !r.ampl && !r.JSON:
		fmt.Fprintln(r.log.w, a.message())
	}
	if want&wantPrimals != 0 && a.X != nil {
		r.log.values("variable", "value", a.X, a.model.VariableName)
	}
	if want&wantDuals != 0 && len(a.duals) > 0 {
		r.log.values("constraint", "dual value", a.duals, a.model.ConstraintName)
	}
}

func (r *run) wantsol() int {
	if r.ampl {
		return 0
	}
	return r.settings.wantsol
}
