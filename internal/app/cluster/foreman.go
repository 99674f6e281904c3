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
	"github.com/sunder-solver/sunder/internal/app/subtree"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
)

// foreman leads one search. All that it hears comes as events to the goroutine of lead.
type foreman struct {
	*venue
	solve   *Coordinator
	monitor subtree.Monitor
	checker *expr.Checker
	problem problem
	events  chan func()
	began   time.Time

	// mutex lets a checkpoint read the books while lead changes them.
	mutex sync.Mutex
	books *books
	journal

	peers   map[string]*peer
	crew    atomic.Int64      // the number of peers, for the calls
	refused map[string]string // the reason, by worker
	// broadcast holds the incumbent of the value announced.
	broadcast             *nats.Msg
	announced             float64
	broadcasted, levelled time.Time
	lastWarning           string
}

// peer is a worker as its last pulse has shown it.
type peer struct {
	pulse
	heard, since time.Time // since is when it got its ticket
}

func newForeman(c *Coordinator, s subtree.Search, monitor subtree.Monitor) *foreman {
	return &foreman{
		solve: c, monitor: monitor, checker: expr.NewChecker(c.model), problem: newProblem(s, termsOf(c.options)),
		events: make(chan func(), 256), began: time.Now(), levelled: time.Now(), announced: math.Inf(1),
		peers: map[string]*peer{}, refused: map[string]string{},
	}
}

func (f *foreman) post(ctx context.Context, event func()) {
	select {
	case f.events <- event:
	case <-ctx.Done():
	}
}

// attend answers at a venue until ctx ends. A request without a name only asks whether somebody does.
func (f *foreman) attend(ctx context.Context, v *venue) error {
	f.solve.claim(v.name)
	return v.subscribe(ctx, v.subject("join"), func(m *nats.Msg) {
		refusal := ""
		if worker, version := string(m.Data), m.Header.Get(versionHeader); worker != "" && version != v.version {
			refusal = fmt.Sprintf("the worker has version %.40q, and the coordinator %q", version, v.version)
			go f.post(ctx, func() { f.refuse(worker, refusal) })
		}
		_ = m.Respond([]byte(refusal)) // the worker asks again
	})
}

// lead runs the search until advance or ctx ends it.
func (f *foreman) lead(ctx context.Context, advance func(subtree.State) bool) error {
	if err := listen(ctx, f.link, f.subject("pulse"), func(p pulse) { f.post(ctx, func() { f.hear(p) }) }); err != nil {
		return err
	}
	go func() { // apart, since storing the books can take long
		for ok := true; ok; ok = sleep(ctx, beat) {
			f.tell(callSubject, call{Search: f.name, Workers: int(f.crew.Load())})
		}
	}()
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for advance(f.state()) {
		if f.IsClosed() {
			return fmt.Errorf("the server has closed the connection: %w", f.LastError())
		}
		if f.IsConnected() {
			f.warn(ctx, f.act(ctx))
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
			f.forgetSilent()
		case event := <-f.events:
			f.edit(func() {
				event()
				for range len(f.events) {
					(<-f.events)()
				}
				f.books.prune(f.monitor.Cutoff())
			})
		}
	}
	return nil
}

// act does all that is due. What fails is due again the next time.
func (f *foreman) act(ctx context.Context) error {
	if err := f.audit(ctx); err != nil || f.read < f.backlog {
		return err
	}
	if err := f.announce(ctx); err != nil {
		return err
	}
	if err := f.balance(ctx); err != nil {
		return err
	}
	return f.compact(ctx)
}

func (f *foreman) edit(change func()) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	change()
}

func (f *foreman) warn(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil && f.IsConnected() && err.Error() != f.lastWarning {
		f.lastWarning = err.Error()
		f.monitor.Logf("cluster: %v; trying again", err)
	}
}

func (f *foreman) state() subtree.State {
	s := subtree.State{Tally: f.books.Tally, Bound: f.books.bound()}
	for _, e := range f.books.Open {
		s.Open += e.Open
	}
	for _, p := range f.peers {
		if e := f.books.Open[p.Subtree]; e != nil {
			s.Nodes, s.Open = s.Nodes+p.Nodes, s.Open-e.Open+max(p.Open, 1)
		}
	}
	s.Open = max(s.Open, int64(len(f.books.Open))) // two workers may have the same subtree
	return s
}

func (f *foreman) hear(p pulse) {
	defer func() { f.crew.Store(int64(len(f.peers))) }()
	if reason := f.refused[p.Worker]; reason != "" || p.Gone {
		if delete(f.peers, p.Worker); reason != "" {
			f.order(p.Worker, order{Refusal: reason})
		} else if p.Failure != "" {
			f.monitor.Logf("cluster: worker %.60q has left: %.200q", p.Worker, p.Failure)
		}
		return
	}
	now, known := time.Now(), f.peers[p.Worker]
	if known == nil {
		f.broadcasted = time.Time{} // its root is the quicker for the incumbent
	}
	if known == nil || known.Ticket != p.Ticket {
		known = &peer{since: now}
	}
	known.pulse, known.heard, f.peers[p.Worker] = p, now, known
	f.solve.workers[p.Worker] = true
	if e := f.books.Open[p.Subtree]; e != nil && p.Bound > e.Bound {
		e.Bound = p.Bound
	}
}

func (f *foreman) forgetSilent() {
	for name, p := range f.peers {
		if time.Since(p.heard) > min(f.solve.lease, 12*beat) {
			delete(f.peers, name)
		}
	}
	f.crew.Store(int64(len(f.peers)))
}

func (f *foreman) order(worker string, o order) { f.tell(f.subject("orders", worker), o) }

func (f *foreman) refuse(worker, reason string) {
	if f.refused[worker] == "" {
		f.refused[worker] = reason
		f.monitor.Logf("cluster: worker %.60q is refused: %s", worker, reason)
	}
	delete(f.peers, worker)
	f.order(worker, order{Refusal: reason})
}

// enter judges a report, and enters it in the books.
func (f *foreman) enter(r *report) {
	if fault := f.fault(r); fault != "" {
		f.refuse(r.Worker, fault)
		f.books.reopen(r.Ticket, false)
		return
	}
	switch {
	case r.Returned:
		found, abandoned := f.books.reopen(r.Ticket, r.Expired)
		if abandoned {
			f.monitor.Logf("cluster: a subtree is given up, since %d workers in a row were lost on it; its bound stays", maxLosses)
		} else if found && r.Expired {
			f.solve.losses++
			f.monitor.Logf("cluster: a worker is lost; its subtree goes to another")
		}
	case r.Replaces == "" || f.books.replace(r):
	case r.Keeps && len(r.Parts) > 0 && f.books.Open[r.Parts[0].ID] == nil: // another's result has come first
		f.order(r.Worker, order{Subtree: r.Parts[0].ID, Drop: true})
	}
}

// fault takes a report's point, and says why the rest must not count.
func (f *foreman) fault(r *report) string {
	if reason := f.refused[r.Worker]; reason != "" {
		return reason
	}
	if r.X != nil && !f.offer(r.X) {
		return "its point does not pass the model"
	}
	_, value := f.monitor.Incumbent()
	// Processors may differ in the last digits of a point's value. Either way, the Floor enters the bound.
	if r.Replaces != "" && !(r.Floor >= f.monitor.Cutoff()) && !f.solve.options.Closed(value, r.Floor) {
		return "it has pruned by a point that it has not shown"
	}
	return ""
}

// offer reports whether a point is feasible.
func (f *foreman) offer(x []float64) (feasible bool) {
	if len(x) != len(f.solve.model.Variables) {
		return false
	}
	if !f.monitor.Offer(x, "worker") {
		_, feasible = f.checker.Feasible(x, f.solve.options.FeasibilityTolerance)
		return feasible
	}
	return true
}

// announce broadcasts a new incumbent, and the old one again for workers that lack it.
func (f *foreman) announce(ctx context.Context) error {
	x, value := f.monitor.Incumbent()
	due := value < f.announced
	if due {
		m, err := f.pack(ctx, f.subject("best"), point{x, value})
		if err != nil {
			return err
		}
		f.discard(f.broadcast)
		f.broadcast, f.announced = m, value
	}
	for _, p := range f.peers {
		due = due || p.Best > value && time.Since(f.broadcasted) > beat
	}
	if !due || f.broadcast == nil {
		return nil
	}
	f.broadcasted = time.Now()
	return f.PublishMsg(f.broadcast)
}

// track has a checkpoint, if there is one, save the open subtrees.
func (f *foreman) track(session *checkpoint.Session, join func([]byte, []subtree.Subtree) func(*checkpoint.Encoder)) {
	if session == nil {
		return
	}
	session.Track(func() *checkpoint.Tree {
		t := &checkpoint.Tree{Format: f.problem.Format, Program: f.problem.Program, Slack: f.problem.Slack}
		var subtrees []subtree.Subtree
		f.edit(func() {
			t.Floor = min(f.books.Floor, f.books.Abandoned) // the nodes that were abandoned are not kept
			for _, e := range f.books.Open {
				subtrees, t.Open = append(subtrees, e.Subtree), t.Open+int(e.Open)
			}
		})
		if t.Body = join(f.problem.Root, subtrees); t.Body == nil {
			return nil
		}
		return t
	})
}
