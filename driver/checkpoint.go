package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"sync"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers"
)

// recorder keeps the checkpoint file of a run.
type recorder struct {
	path    string
	model   *expr.Model
	options solvers.Options
	start   time.Time
	session *checkpoint.Session
	// earlier is what the file had, and value the objective at its point.
	earlier checkpoint.State
	value   float64

	mutex sync.Mutex
	known solvers.Result
}

// openCheckpoint reads the checkpoint, if the user has named one, and makes sure that it can be written.
func (r *run) openCheckpoint(outputs []output) error {
	path, model := r.settings.checkpointFile, r.answer.model
	if path == "" {
		return nil
	}
	state := &checkpoint.State{
		File: checkpoint.FileFingerprint(r.File), Model: checkpoint.FingerprintOf(func(e *checkpoint.Encoder) { e.Model(model) }),
		Objective: r.settings.objno, FeasibilityTolerance: r.settings.FeasibilityTolerance, Bound: nothingKnown(model.Sense()).Bound,
	}
	stored, err := checkpoint.Read(path)
	if stored != nil {
		err = mismatch(path, stored, state)
		stored.File, stored.Model, state = state.File, state.Model, stored
	}
	for _, o := range outputs {
		if filepath.Clean(string(o)) == filepath.Clean(path) {
			err = fmt.Errorf("%s is also the file for the answer", path)
		}
	}
	if err != nil {
		return fmt.Errorf("option checkpoint: %w; name another file, or delete it to start over", err)
	}
	if err := output(path).probe(r.File); err != nil {
		return outputError{fmt.Errorf("option checkpoint: %w", err)}
	}
	c := &recorder{path: path, model: model, options: r.settings.Options, start: r.start, known: nothingKnown(model.Sense())}
	c.known.X, c.known.Bound = state.X, state.Bound
	settlePoint(model, r.settings.Options, &c.known, nil)
	state.X = c.known.X
	c.session = checkpoint.NewSession(state)
	state.Tree = nil // the session lets go of it once it is resumed
	c.earlier, c.value, r.recorder = *state, c.known.Objective, c
	if stored != nil && r.log.level > 0 {
		r.log.remark(fmt.Sprintf("resuming %s after %.1f s and %s: objective %s, bound %s",
			path, state.Seconds, count(state.Nodes, "node"), number(c.value, 10), number(state.Bound, 10)))
	}
	return nil
}

func mismatch(path string, stored, fresh *checkpoint.State) error {
	switch {
	case stored.File.Matches(fresh.File) && stored.Objective != fresh.Objective:
		return fmt.Errorf("%s was written with objno=%d", path, stored.Objective)
	case !stored.File.Matches(fresh.File) && !stored.Model.Matches(fresh.Model):
		return fmt.Errorf("%s belongs to another model", path)
	case stored.FeasibilityTolerance != fresh.FeasibilityTolerance:
		return fmt.Errorf("%s was written with feastol=%g", path, stored.FeasibilityTolerance)
	}
	stored.Objective = fresh.Objective // an equal model may have its objective at another place
	return nil
}

// storedFormat is that of the nodes that are to be resumed, or empty. The recorder may be nil.
func (c *recorder) storedFormat() string {
	if c == nil || c.session.Stored() == nil {
		return ""
	}
	return c.session.Stored().Format
}

// note takes a checked point, which may be nil, and a bound.
func (c *recorder) note(x []float64, objective, bound float64, nodes int64) {
	if c == nil {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	sense := c.model.Sense()
	if x != nil && sense*objective < sense*c.known.Objective {
		c.known.X, c.known.Objective = x, objective
	}
	// A bound that says "infeasible" may yet be retracted.
	if c.known.Nodes = nodes; sense*bound < math.Inf(1) {
		c.known.Bound = bound
	}
	settleBound(c.model, c.options, &c.known)
	c.known.Message = ""
}

func (c *recorder) save() error {
	state := c.earlier
	state.Tree = c.session.Tree() // first, so that the point is no older than the cutoff that the nodes rely on
	c.mutex.Lock()
	state.X, state.Bound, state.Nodes = c.known.X, c.known.Bound, state.Nodes+int(c.known.Nodes)
	c.mutex.Unlock()
	state.Seconds += time.Since(c.start).Seconds()
	return state.Write(c.path)
}

// record saves periodically, until the function that it returns saves the result. A save that
// fails on the way gets a warning, as the disk may have room again later.
func (c *recorder) record(warn func(error)) (finish func(solvers.Result) error) {
	const idleRatio = 20
	var took time.Duration
	var failed error
	ctx, stop := context.WithCancel(context.Background())
	var saver sync.WaitGroup
	saver.Go(func() {
		pause := func() time.Duration {
			return max(min(time.Since(c.start)/10, time.Minute), time.Second/2, idleRatio*took)
		}
		every(ctx, pause, func() {
			began, before := time.Now(), failed
			if failed = c.save(); failed != nil && before == nil {
				warn(failed)
			}
			took = time.Since(began)
		})
	})
	return func(r solvers.Result) error {
		stop()
		saver.Wait()
		c.note(r.X, r.Objective, r.Bound, r.Nodes)
		return c.save()
	}
}

// resumed is a method that goes on from a checkpoint. Those of this module learn its content from
// the options. For any other, its point and bound at least are not lost.
type resumed struct {
	solvers.Solver
	*recorder
}

func (m resumed) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	options.Services = options.Services.WithCheckpoint(model, m.session)
	if _, proves := m.Solver.(checkpoint.Prover); proves {
		return m.Solver.Solve(ctx, model, options)
	}
	sense, x, report := model.Sense(), m.earlier.X, options.Progress
	merge := func(objective, bound float64) (float64, float64) {
		objective = sense * min(sense*objective, sense*m.value)
		if sense*bound < sense*m.earlier.Bound && sense*m.earlier.Bound <= sense*objective {
			bound = m.earlier.Bound
		}
		return objective, bound
	}
	if x != nil {
		report(solvers.Progress{Objective: m.value, Bound: m.earlier.Bound, Source: "checkpoint", X: x})
	} else if !math.IsInf(m.earlier.Bound, 0) {
		report(solvers.Progress{Objective: m.value, Bound: m.earlier.Bound})
	}
	if options.Closed(m.value, m.earlier.Bound) {
		return solvers.Result{Status: solvers.Optimal, X: x, Objective: m.value, Bound: m.earlier.Bound}, nil
	}
	options.Progress = func(p solvers.Progress) {
		if p.X != nil && sense*p.Objective >= sense*m.value {
			p.X, p.Source = nil, ""
		}
		p.Objective, p.Bound = merge(p.Objective, p.Bound)
		report(p)
	}
	r, err := m.Solver.Solve(ctx, model, options)
	if r.X == nil || sense*r.Objective > sense*m.value {
		r.X, r.Objective = x, m.value
	}
	r.Objective, r.Bound = merge(r.Objective, r.Bound)
	return r, err
}

// solveAndRecord is solveWith under the checkpoint, if there is one.
func (r *run) solveAndRecord(ctx context.Context, method solvers.Method, options solvers.Options) (solvers.Result, error) {
	c := r.recorder
	if c == nil {
		return solveWith(ctx, r.answer.model, method, options)
	}
	method.Solver = resumed{method.Solver, c}
	finish := c.record(func(err error) { fmt.Fprintf(r.Stderr, "warning: option checkpoint: %v\n", err) })
	result, failure := solveWith(ctx, c.model, method, options)
	if err := finish(result); err != nil {
		r.unwritten = errors.Join(r.unwritten, fmt.Errorf("option checkpoint: %w", err))
	}
	return result, failure
}
