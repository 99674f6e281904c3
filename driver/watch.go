package driver

import (
	"math"
	"sync"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// watcher stands between a running method and the user's callbacks. It remembers enough to
// answer in the method's place, should that fail or never return.
type watcher struct {
	user  solvers.Options
	model *expr.Model

	mu      sync.Mutex
	checker *expr.Checker
	seen    solvers.Result
	closed  bool
}

func newWatcher(model *expr.Model, options solvers.Options) *watcher {
	return &watcher{user: options, model: model, checker: expr.NewChecker(model), seen: nothingKnown(model.Sense())}
}

// nothingKnown is the result of a solve that found neither a point nor a bound.
func nothingKnown(sense float64) solvers.Result {
	return solvers.Result{Status: solvers.Limit, Objective: sense * math.Inf(1), Bound: sense * math.Inf(-1)}
}

// options are the user's, with the callbacks led through w.
func (w *watcher) options() solvers.Options {
	options := w.user
	options.Progress = w.progress
	if options.Log != nil {
		options.Log = w.log
	}
	if options.Found != nil {
		options.Found = w.found
	}
	return options
}

func (w *watcher) progress(p solvers.Progress) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed {
		return
	}
	w.seen.Nodes, w.seen.Bound = p.Nodes, p.Bound
	if p.X != nil && !w.keep(p.X) || cutOff(w.user, w.model.Sense(), p.Objective) {
		p.X, p.Source, p.Objective = nil, "", w.seen.Objective
	}
	if w.user.Progress != nil {
		w.user.Progress(p)
	}
}

// keep reports whether x is feasible and of interest, and remembers it if it is the best so far.
func (w *watcher) keep(x []float64) bool {
	objective, err := checkPoint(w.model, w.checker, x, w.user.FeasibilityTolerance)
	if err != nil || cutOff(w.user, w.model.Sense(), objective) {
		return false
	}
	if w.user.Found != nil {
		w.user.Found(x, objective)
	}
	if sense := w.model.Sense(); sense*objective <= sense*w.seen.Objective {
		w.seen.X, w.seen.Objective = append(make([]float64, 0, len(x)), x...), objective
	}
	return true
}

func (w *watcher) found(x []float64, _ float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.closed {
		w.keep(x)
	}
}

func (w *watcher) log(line string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.closed {
		w.user.Log(line)
	}
}

// close silences the callbacks, and returns the best checked point with the latest bound.
func (w *watcher) close() solvers.Result {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.closed = true
	return w.seen
}
