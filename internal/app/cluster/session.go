package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sunder-solver/sunder/internal/app/opener"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

// handBackTime is how long a worker that must leave may take to hand back its nodes.
const handBackTime = 5 * time.Second

// The reasons for leaving a search that are no fault.
var (
	errOver      = errors.New("it is over")
	errSilent    = errors.New("its coordinator is silent")
	errElsewhere = errors.New("another solve has fewer workers")
	errStopped   = errors.New("the worker is stopped")
)

// workerSession is a worker's time on one search. One goroutine searches, and another sends heartbeats.
type workerSession struct {
	*namespace
	worker *Worker
	queue  jetstream.Consumer
	// leaving ends, with the reason as its cause, when the worker is to hand back its nodes; alive ends when it is too late for that.
	leaving, alive context.Context
	leave          context.CancelCauseFunc
	abort          context.CancelFunc

	searcher subtree.Searcher
	// reported is the searcher's effort that is in reports already.
	reported subtree.Effort
	// interrupt asks the search to pause for news. Give is the number of parts that the coordinator wants.
	interrupt atomic.Bool
	give      atomic.Int64
	found     chan struct{}

	mutex     sync.Mutex
	heartbeat heartbeat
	counted   int64         // the nodes that the heartbeat leaves out
	lease     jetstream.Msg // or nil
	command   command
	// x is the searcher's incumbent, unsent the same if the coordinator may lack it, and offered a point for the searcher.
	x, unsent, offered []float64
}

func newWorkerSession(w *Worker, search string) *workerSession {
	return &workerSession{
		namespace: &namespace{connection: w.connection, name: search}, worker: w, found: make(chan struct{}, 1),
		heartbeat: heartbeat{Worker: w.name, Best: math.Inf(1)},
	}
}

func (s *workerSession) locked(do func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	do()
}

// run returns an error if the worker is refused, or fails.
func (s *workerSession) run(ctx context.Context) error {
	s.alive, s.abort = context.WithCancel(context.WithoutCancel(ctx))
	defer s.abort()
	s.leaving, s.leave = context.WithCancelCause(s.alive)
	defer context.AfterFunc(ctx, func() { s.leave(errStopped) })()
	context.AfterFunc(s.leaving, func() {
		s.interrupt.Store(true)
		time.AfterFunc(handBackTime, s.abort)
	})
	if joined, err := s.join(); !joined {
		sleep(ctx, heartbeatInterval)
		return err
	}
	s.worker.Log("working on " + s.name)
	s.sendHeartbeat() // the coordinator answers it with the incumbent
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			if p := recover(); p != nil {
				s.leave(fmt.Errorf("internal error: %v", p))
			}
		}()
		s.leave(s.work())
	}()
	s.sendHeartbeats(done)
	return s.finish()
}

// join asks the coordinator. If the search is just ending, the worker has not joined and there is no error.
func (s *workerSession) join() (joined bool, err error) {
	ctx, cancel := context.WithTimeout(s.leaving, requestTime)
	defer cancel()
	answer, err := s.RequestMsgWithContext(ctx, s.message(s.subject("join"), []byte(s.worker.name)))
	if err == nil && len(answer.Data) > 0 {
		return false, fmt.Errorf("refused: %.200s", answer.Data)
	}
	if err == nil {
		s.objects, err = s.js.ObjectStore(ctx, s.name)
	}
	if err == nil {
		s.queue, err = s.js.Consumer(ctx, s.queueName(), consumerName)
	}
	if err == nil {
		err = errors.Join(subscribeDecoded(s.alive, s.connection, s.subject("orders", s.worker.name), s.handleCommand), s.subscribe(s.alive, s.subject("best"), s.receiveIncumbent))
	}
	return err == nil, nil
}

func (s *workerSession) handleCommand(c command) {
	if c.Refusal != "" {
		s.end(fmt.Errorf("refused: %.200s", c.Refusal))
	}
	s.locked(func() {
		switch {
		case c.Subtree != s.heartbeat.Subtree:
		case c.Give > 0:
			s.give.Store(int64(c.Give))
		default:
			s.command = c
			s.interrupt.Store(true)
		}
	})
}

func (s *workerSession) receiveIncumbent(m *nats.Msg) {
	var p incumbent
	if s.unpack(s.alive, m.Header, m.Data, &p) != nil {
		return
	}
	s.locked(func() {
		if p.Value < s.heartbeat.Best {
			s.heartbeat.Best, s.offered = p.Value, p.X
			s.interrupt.Store(true)
		}
	})
}

// end leaves at once, with nothing to hand back.
func (s *workerSession) end(reason error) {
	s.leave(reason)
	s.abort()
}

// sendHeartbeats sends heartbeats and points, and extends the lease, until the search is done or given up.
func (s *workerSession) sendHeartbeats(done <-chan struct{}) {
	const fairnessTicks = 20
	go s.sendPoints()
	ticker, lease := time.NewTicker(heartbeatInterval), s.queue.CachedInfo().Config.AckWait
	defer ticker.Stop()
	for ticks, connected, extended := 0, time.Now(), time.Now(); ; {
		select {
		case <-done:
			return
		case <-s.alive.Done(): // the search may be stuck in a library
			return
		case <-s.worker.advertised:
		case <-ticker.C:
			if s.sendHeartbeat(); time.Since(extended) > lease/8 {
				extended = time.Now()
				s.withLease(jetstream.Msg.InProgress)
			}
			if ticks++; ticks%fairnessTicks == 0 && s.worker.isNeededElsewhere(s.name) {
				s.leave(errElsewhere)
			}
		}
		if !s.IsConnected() {
			connected = time.Now()
		}
		switch last, idle := s.worker.lastAdvertisement(s.name), s.worker.Idle; {
		case last.Over || s.IsClosed():
			s.end(errOver)
		case min(time.Since(last.at), time.Since(connected)) > lease, idle > 0 && time.Since(last.at) > max(idle, lease):
			s.leave(errSilent)
		}
	}
}

func (s *workerSession) sendHeartbeat() {
	s.locked(func() { s.publish(s.subject("pulse"), s.heartbeat) })
}

// withLease acts on the lease, if there is one. Should the server miss that, the lease expires.
func (s *workerSession) withLease(do func(jetstream.Msg) error) {
	s.locked(func() {
		if s.lease != nil {
			_ = do(s.lease)
		}
	})
}

// sendPoints passes better points on at once. Each result has its point too, so one may be lost.
func (s *workerSession) sendPoints() {
	for {
		select {
		case <-s.alive.Done():
			return
		case <-s.found:
		}
		r := report{Worker: s.worker.name}
		if s.locked(func() { r.X, s.unsent = s.unsent, nil }); r.X != nil {
			_ = s.storeReport(s.alive, r)
		}
	}
}

// storeReport returns without an error only if the report is stored.
func (s *workerSession) storeReport(ctx context.Context, r report) error {
	return retry(ctx, func() error {
		m, err := s.pack(ctx, s.subject("results"), r)
		if err != nil {
			return err
		}
		return s.store(ctx, m)
	})
}

// finish returns a ticket that the search has not settled, and gives the reason for leaving if it is a fault.
func (s *workerSession) finish() error {
	s.abort()
	reason, last := context.Cause(s.leaving), heartbeat{Worker: s.worker.name, Gone: true}
	var lease jetstream.Msg
	returned := report{Worker: s.worker.name, Returned: true}
	s.locked(func() { lease, returned.Ticket = s.lease, s.heartbeat.Ticket })
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if lease != nil && !errors.Is(reason, errOver) && s.storeReport(ctx, returned) == nil {
		_ = lease.Ack() // or else it expires
	}
	if slices.Contains([]error{errOver, errSilent, errElsewhere, errStopped}, reason) {
		s.worker.Log(fmt.Sprintf("leaving %s: %v", s.name, reason))
		reason = nil
	} else {
		last.Failure = reason.Error()
	}
	s.publish(s.subject("pulse"), last)
	return reason
}

// open does the method's work at the root.
func (s *workerSession) open() error {
	var p problem
	if err := s.unpack(s.leaving, nats.Header{versionHeader: {s.version}, objectHeader: {problemObject}}, nil, &p); err != nil {
		return fmt.Errorf("cannot get the model: %w", err)
	}
	model, err := p.model()
	open := opener.ByMethod[p.Method]
	switch {
	case err != nil:
		return fmt.Errorf("cannot read the model: %w", err)
	case open == nil:
		return fmt.Errorf("this program lacks the method %q", p.Method)
	}
	options := p.Terms.options()
	options.Threads, options.MemoryLimit, options.Seed = s.worker.Threads, s.worker.MemoryLimit, rand.Int64N(math.MaxInt32)
	options.Progress = func(p solvers.Progress) { s.progress(p, model.Sense()) }
	s.searcher, err = open(s.alive, p.Problem, model, options, s.takeOffer())
	return err
}

func (s *workerSession) progress(p solvers.Progress, sense float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if p.X != nil {
		if s.x = p.X; sense*p.Objective < s.heartbeat.Best {
			s.unsent = p.X
			notify(s.found)
		}
	} else if s.alive.Err() == nil {
		s.heartbeat.Bound, s.heartbeat.Open, s.heartbeat.Nodes = sense*p.Bound, p.Open, max(p.Nodes-s.counted, 0)
	}
}
