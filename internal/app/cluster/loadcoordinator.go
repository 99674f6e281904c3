package cluster

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
)

// loadCoordinator runs one search, and balances its load over the workers. All that it receives comes as events to the goroutine of run.
type loadCoordinator struct {
	*namespace
	solve   *Coordinator
	monitor subtree.Monitor
	checker *expr.Checker
	problem problem
	events  chan func()
	began   time.Time

	// mutex lets a checkpoint read the pool while run changes it.
	mutex sync.Mutex
	pool  *subtreePool
	logState

	workerStates map[string]*workerState
	workerCount  atomic.Int64      // the number of workers, for the advertisements
	refused      map[string]string // the reason, by worker
	// broadcast holds the incumbent whose value is broadcastValue.
	broadcast                 *nats.Msg
	broadcastValue            float64
	broadcastAt, rebalancedAt time.Time
	lastWarning               string
}

// workerState is a worker as its last heartbeat has shown it.
type workerState struct {
	heartbeat
	lastHeartbeat, since time.Time // since is when it got its ticket
}

func newLoadCoordinator(c *Coordinator, s subtree.Search, monitor subtree.Monitor) *loadCoordinator {
	return &loadCoordinator{
		solve: c, monitor: monitor, checker: expr.NewChecker(c.model), problem: newProblem(s, sharedOptionsOf(c.options)),
		events: make(chan func(), 256), began: time.Now(), rebalancedAt: time.Now(), broadcastValue: math.Inf(1),
		workerStates: map[string]*workerState{}, refused: map[string]string{},
	}
}

func (lc *loadCoordinator) postEvent(ctx context.Context, event func()) {
	select {
	case lc.events <- event:
	case <-ctx.Done():
	}
}

// answerJoins answers at a namespace until ctx ends. A request without a name only asks whether somebody does.
func (lc *loadCoordinator) answerJoins(ctx context.Context, ns *namespace) error {
	lc.solve.markOwn(ns.name)
	return ns.subscribe(ctx, ns.subject("join"), func(m *nats.Msg) {
		refusal := ""
		if worker, version := string(m.Data), m.Header.Get(versionHeader); worker != "" && version != ns.version {
			refusal = fmt.Sprintf("the worker has version %.40q, and the coordinator %q", version, ns.version)
			go lc.postEvent(ctx, func() { lc.refuse(worker, refusal) })
		}
		_ = m.Respond([]byte(refusal)) // the worker asks again
	})
}

// run drives the search until advance or ctx ends it.
func (lc *loadCoordinator) run(ctx context.Context, advance func(subtree.State) bool) error {
	if err := subscribeDecoded(ctx, lc.connection, lc.subject("pulse"), func(p heartbeat) { lc.postEvent(ctx, func() { lc.handleHeartbeat(p) }) }); err != nil {
		return err
	}
	go func() { // apart, since storing the pool can take long
		for ok := true; ok; ok = sleep(ctx, heartbeatInterval) {
			lc.publish(advertisementSubject, advertisement{Search: lc.name, Workers: int(lc.workerCount.Load())})
		}
	}()
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	for advance(lc.state()) {
		if lc.IsClosed() {
			return fmt.Errorf("the server has closed the connection: %w", lc.LastError())
		}
		if lc.IsConnected() {
			lc.warn(ctx, lc.runDueTasks(ctx))
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
			lc.removeSilentWorkers()
		case event := <-lc.events:
			lc.locked(func() {
				event()
				for range len(lc.events) {
					(<-lc.events)()
				}
				lc.pool.prune(lc.monitor.Cutoff())
			})
		}
	}
	return nil
}

// runDueTasks does all that is due. What fails is due again the next time.
func (lc *loadCoordinator) runDueTasks(ctx context.Context) error {
	if err := lc.reconcile(ctx); err != nil || lc.read < lc.backlog {
		return err
	}
	if err := lc.broadcastIncumbent(ctx); err != nil {
		return err
	}
	if err := lc.balance(ctx); err != nil {
		return err
	}
	return lc.compact(ctx)
}

func (lc *loadCoordinator) locked(change func()) {
	lc.mutex.Lock()
	defer lc.mutex.Unlock()
	change()
}

func (lc *loadCoordinator) warn(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil && lc.IsConnected() && err.Error() != lc.lastWarning {
		lc.lastWarning = err.Error()
		lc.monitor.Logf("cluster: %v; trying again", err)
	}
}

func (lc *loadCoordinator) state() subtree.State {
	s := subtree.State{Tally: lc.pool.Tally, Bound: lc.pool.bound()}
	for _, e := range lc.pool.Open {
		s.Open += e.Open
	}
	for _, p := range lc.workerStates {
		if e := lc.pool.Open[p.Subtree]; e != nil {
			s.Nodes, s.Open = s.Nodes+p.Nodes, s.Open-e.Open+max(p.Open, 1)
		}
	}
	s.Open = max(s.Open, int64(len(lc.pool.Open))) // two workers may have the same subtree
	return s
}

func (lc *loadCoordinator) handleHeartbeat(p heartbeat) {
	defer func() { lc.workerCount.Store(int64(len(lc.workerStates))) }()
	if reason := lc.refused[p.Worker]; reason != "" || p.Gone {
		if delete(lc.workerStates, p.Worker); reason != "" {
			lc.sendCommand(p.Worker, command{Refusal: reason})
		} else if p.Failure != "" {
			lc.monitor.Logf("cluster: worker %.60q has left: %.200q", p.Worker, p.Failure)
		}
		return
	}
	now, known := time.Now(), lc.workerStates[p.Worker]
	if known == nil {
		lc.broadcastAt = time.Time{} // its root is the quicker for the incumbent
	}
	if known == nil || known.Ticket != p.Ticket {
		known = &workerState{since: now}
	}
	known.heartbeat, known.lastHeartbeat, lc.workerStates[p.Worker] = p, now, known
	lc.solve.workers[p.Worker] = true
	if e := lc.pool.Open[p.Subtree]; e != nil && p.Bound > e.Bound {
		e.Bound = p.Bound
	}
}

func (lc *loadCoordinator) removeSilentWorkers() {
	for name, p := range lc.workerStates {
		if time.Since(p.lastHeartbeat) > min(lc.solve.lease, 12*heartbeatInterval) {
			delete(lc.workerStates, name)
		}
	}
	lc.workerCount.Store(int64(len(lc.workerStates)))
}

func (lc *loadCoordinator) sendCommand(worker string, c command) {
	lc.publish(lc.subject("orders", worker), c)
}

func (lc *loadCoordinator) refuse(worker, reason string) {
	if lc.refused[worker] == "" {
		lc.refused[worker] = reason
		lc.monitor.Logf("cluster: worker %.60q is refused: %s", worker, reason)
	}
	delete(lc.workerStates, worker)
	lc.sendCommand(worker, command{Refusal: reason})
}

// applyReport judges a report, and enters it in the pool.
func (lc *loadCoordinator) applyReport(r *report) {
	if reason := lc.checkReport(r); reason != "" {
		lc.refuse(r.Worker, reason)
		lc.pool.reopen(r.Ticket, false)
		return
	}
	switch {
	case r.Returned:
		found, abandoned := lc.pool.reopen(r.Ticket, r.Expired)
		if abandoned {
			lc.monitor.Logf("cluster: a subtree is given up, since %d workers in a row were lost on it; its bound stays", maxLosses)
		} else if found && r.Expired {
			lc.solve.losses++
			lc.monitor.Logf("cluster: a worker is lost; its subtree goes to another")
		}
	case r.Replaces == "" || lc.pool.replace(r):
	case r.Keeps && len(r.Parts) > 0 && lc.pool.Open[r.Parts[0].ID] == nil: // another's result has come first
		lc.sendCommand(r.Worker, command{Subtree: r.Parts[0].ID, Drop: true})
	}
}

// checkReport takes a report's point, and says why the rest must not count.
func (lc *loadCoordinator) checkReport(r *report) string {
	if reason := lc.refused[r.Worker]; reason != "" {
		return reason
	}
	if r.X != nil && !lc.offer(r.X) {
		return "its point does not pass the model"
	}
	_, value := lc.monitor.Incumbent()
	// Processors may differ in the last digits of a point's value. Either way, the Floor enters the bound.
	if r.Replaces != "" && !(r.Floor >= lc.monitor.Cutoff()) && !lc.solve.options.Closed(value, r.Floor) {
		return "it has pruned by a point that it has not shown"
	}
	return ""
}

// offer reports whether a point is feasible.
func (lc *loadCoordinator) offer(x []float64) (feasible bool) {
	if len(x) != len(lc.solve.model.Variables) {
		return false
	}
	if !lc.monitor.Offer(x, "worker") {
		_, feasible = lc.checker.Feasible(x, lc.solve.options.FeasibilityTolerance)
		return feasible
	}
	return true
}

// broadcastIncumbent sends a new incumbent to all workers, and the old one again for workers that lack it.
func (lc *loadCoordinator) broadcastIncumbent(ctx context.Context) error {
	x, value := lc.monitor.Incumbent()
	due := value < lc.broadcastValue
	if due {
		m, err := lc.pack(ctx, lc.subject("best"), incumbent{x, value})
		if err != nil {
			return err
		}
		lc.markObsolete(lc.broadcast)
		lc.broadcast, lc.broadcastValue = m, value
	}
	for _, p := range lc.workerStates {
		due = due || p.Best > value && time.Since(lc.broadcastAt) > heartbeatInterval
	}
	if !due || lc.broadcast == nil {
		return nil
	}
	lc.broadcastAt = time.Now()
	return lc.PublishMsg(lc.broadcast)
}

// track has a checkpoint, if there is one, save the open subtrees.
func (lc *loadCoordinator) track(session *checkpoint.Session, join func([]byte, []subtree.Subtree) func(*checkpoint.Encoder)) {
	if session == nil {
		return
	}
	session.Track(func() *checkpoint.Tree {
		t := &checkpoint.Tree{Format: lc.problem.Format, Program: lc.problem.Program, Slack: lc.problem.Slack}
		var subtrees []subtree.Subtree
		lc.locked(func() {
			t.Floor = min(lc.pool.Floor, lc.pool.Abandoned) // the nodes that were abandoned are not kept
			for _, e := range lc.pool.Open {
				subtrees, t.Open = append(subtrees, e.Subtree), t.Open+int(e.Open)
			}
		})
		if t.Body = join(lc.problem.Root, subtrees); t.Body == nil {
			return nil
		}
		return t
	})
}
