package tree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

const reportInterval = 200 * time.Millisecond

// Monitor keeps a method's incumbent and bound, watches its limits, reports its progress and
// makes its result. All values are those of the model as a minimisation. It is safe for concurrent use.
type Monitor struct {
	*record
	aside bool
}

// record is what a Monitor shares with those that are aside of it.
type record struct {
	options solvers.Options
	sense   float64
	started time.Time
	targets targets
	session *checkpoint.Session
	cluster subtree.Coordinator
	cancel  context.CancelFunc
	best    Incumbent

	mutex               sync.Mutex
	checker             *expr.Checker
	bound               float64
	nodes, open         int64
	earlierNodes        int64
	reported            time.Time
	outOfMemory, warned bool
	crowded             atomic.Bool
}

// Start begins to monitor a solve. The context it returns ends at the time limit or the objective's target; call cancel when done.
func Start(ctx context.Context, model *expr.Model, options solvers.Options) (_ *Monitor, _ context.Context, cancel context.CancelFunc) {
	m := &Monitor{record: &record{
		options: options, sense: model.Sense(), started: time.Now(), checker: expr.NewChecker(model),
		bound: math.Inf(-1),
	}}
	if options.TimeLimit > 0 {
		ctx, cancel = context.WithTimeout(ctx, options.TimeLimit)
	} else {
		ctx, cancel = context.WithCancel(ctx)
	}
	m.targets, m.cancel = newTargets(options, m.sense), cancel
	services := options.Services.For(model)
	m.cluster = services.Cluster
	m.resume(services.Checkpoint)
	return m, ctx, cancel
}

// Offer makes x the incumbent if it passes the model and is better. Source names the step that found it.
func (m *Monitor) Offer(x []float64, source string) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	value, feasible := m.checker.Feasible(x, m.options.FeasibilityTolerance)
	if feasible && m.options.Found != nil {
		m.options.Found(x, value)
	}
	if !feasible || !m.best.Improve(x, m.sense*value) {
		return false
	}
	m.report(source)
	if m.targets.reached(m.best.Value(), math.Inf(-1)) != "" {
		m.cancel() // the next call of Advance may be far off
	}
	return true
}

// Cluster is nil unless the user wants the tree searched by workers. They serve only the main search.
func (m *Monitor) Cluster() subtree.Coordinator {
	if m.aside {
		return nil
	}
	return m.cluster
}

// Collects reports whether the user also wants the points that are no better than the incumbent.
func (m *Monitor) Collects() bool { return m.options.Found != nil }

// Incumbent is the best point, which the caller must not change, and its value. Without one they are nil and +Inf.
func (m *Monitor) Incumbent() ([]float64, float64) { return m.best.Get() }

// Cutoff is the value from which on a point would not be better by more than the gap tolerance,
// or would miss the user's cutoff. A method that discards such points must not report a bound above it.
func (m *Monitor) Cutoff() float64 {
	_, objective := m.Incumbent()
	return min(Cutoff(objective, m.options.RelativeGap, m.options.AbsoluteGap), m.targets.cutoff)
}

// Limit is the incumbent's value, or the user's cutoff if that is lower.
func (m *Monitor) Limit() float64 { return min(m.best.Value(), m.targets.cutoff) }

// Cutoff is just within the gap tolerances below an incumbent's value.
func Cutoff(objective, relativeGap, absoluteGap float64) float64 {
	if math.IsInf(objective, 0) {
		return objective
	}
	return objective - 0.99*max(absoluteGap, min(relativeGap, 1)*math.Abs(objective))
}

// Advance records a proven bound, if it is better, and the counts of nodes. It gives the reason
// to stop, if a limit is reached.
func (m *Monitor) Advance(ctx context.Context, bound float64, nodes, open int64) solvers.Stop {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.bound = max(m.bound, min(bound, m.targets.cutoff)); !m.aside {
		m.nodes, m.open = m.earlierNodes+nodes, open
	}
	if time.Since(m.reported) >= reportInterval {
		m.report("")
		m.checkMemory()
	}
	switch reached := m.targets.reached(m.best.Value(), m.bound); {
	case reached != "" && !m.closed():
		return reached
	case m.outOfMemory:
		return solvers.MemoryLimit
	case m.options.NodeLimit > 0 && m.nodes >= m.options.NodeLimit:
		return solvers.NodeLimit
	}
	return StopOf(ctx)
}

// Retract forgets the bound, for a method that starts again on a wider model.
func (m *Monitor) Retract() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.bound = math.Inf(-1)
}

// StopOf is the reason for which a context has ended, or "".
func StopOf(ctx context.Context) solvers.Stop {
	switch err := ctx.Err(); {
	case err == nil:
		return ""
	case errors.Is(err, context.DeadlineExceeded):
		return solvers.TimeLimit
	}
	return solvers.Interrupted
}

// Closed reports whether the bound has met the incumbent, or has shown that there is none of interest.
func (m *Monitor) Closed() bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.closed()
}

func (m *Monitor) closed() bool {
	return m.bound >= min(m.best.Value(), m.targets.cutoff) || m.options.Closed(m.best.Value(), m.bound)
}

// Refuted reports whether the bound has closed the search although no point is known.
func (m *Monitor) Refuted() bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return math.IsInf(m.best.Value(), 1) && m.closed()
}

// Logf passes a remark on to the user.
func (m *Monitor) Logf(format string, args ...any) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.options.Log != nil {
		m.options.Log(fmt.Sprintf(format, args...))
	}
}

func (m *Monitor) report(source string) {
	m.reported = time.Now()
	if m.options.Progress == nil {
		return
	}
	progress := solvers.Progress{
		Elapsed: m.reported.Sub(m.started), Nodes: m.nodes, Open: m.open,
		Objective: m.sense * m.best.Value(), Bound: m.sense * min(m.bound, m.best.Value()), Source: source,
	}
	if source != "" {
		progress.X, _ = m.best.Get()
	}
	m.options.Progress(progress)
}

// Result is the outcome so far. A bound of +Inf without a point proves infeasibility, unless there
// is a cutoff. If the gap is open, stop says why; "" stands for solvers.Exhausted.
func (m *Monitor) Result(stop solvers.Stop) solvers.Result {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	x, _ := m.best.Get()
	result := solvers.Result{
		Status: solvers.Optimal, X: x, Nodes: m.nodes, Stats: map[string]any{},
		Objective: m.sense * m.best.Value(), Bound: m.sense * min(m.bound, m.best.Value()),
	}
	switch {
	case !m.closed():
		result.Status, result.Stop = solvers.Limit, cmp.Or(m.targets.reached(m.best.Value(), m.bound), stop, solvers.Exhausted)
	case m.targets.cutsOff(m.best.Value()):
		result.Status, result.Stop = solvers.Limit, solvers.Cutoff
	case math.IsInf(m.best.Value(), 1):
		result.Status = solvers.Infeasible
	}
	return result
}
