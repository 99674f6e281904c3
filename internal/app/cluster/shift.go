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

	"github.com/sunder-solver/sunder/internal/app/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

// notice is how long a worker that must leave may take to hand back its nodes.
const notice = 5 * time.Second

// The reasons for leaving a search that are no fault.
var (
	errOver      = errors.New("it is over")
	errSilent    = errors.New("its coordinator is silent")
	errElsewhere = errors.New("another solve has fewer workers")
	errStopped   = errors.New("the worker is stopped")
)

// shift is a worker's time on one search. One goroutine searches, and another keeps in touch.
type shift struct {
	*venue
	worker *Worker
	queue  jetstream.Consumer
	// leaving ends, with the reason as its cause, when the worker is to hand back its nodes; life ends when it is too late for that.
	leaving, life context.Context
	leave         context.CancelCauseFunc
	abort         context.CancelFunc

	searcher subtree.Searcher
	// reported is the searcher's effort that is in reports already.
	reported subtree.Effort
	// alert asks the search to pause for news. Give is the number of parts that the coordinator wants.
	alert atomic.Bool
	give  atomic.Int64
	found chan struct{}

	mutex   sync.Mutex
	pulse   pulse
	counted int64         // the nodes that the pulse leaves out
	lease   jetstream.Msg // or nil
	order   order
	// x is the searcher's incumbent, unsent the same if the coordinator may lack it, and offered a point for the searcher.
	x, unsent, offered []float64
}

func newShift(w *Worker, search string) *shift {
	return &shift{
		venue: &venue{link: w.link, name: search}, worker: w, found: make(chan struct{}, 1),
		pulse: pulse{Worker: w.name, Best: math.Inf(1)},
	}
}

func (s *shift) locked(act func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	act()
}

// run returns an error if the worker is refused, or fails.
func (s *shift) run(ctx context.Context) error {
	s.life, s.abort = context.WithCancel(context.WithoutCancel(ctx))
	defer s.abort()
	s.leaving, s.leave = context.WithCancelCause(s.life)
	defer context.AfterFunc(ctx, func() { s.leave(errStopped) })()
	context.AfterFunc(s.leaving, func() {
		s.alert.Store(true)
		time.AfterFunc(notice, s.abort)
	})
	if joined, err := s.join(); !joined {
		sleep(ctx, beat)
		return err
	}
	s.worker.Log("working on " + s.name)
	s.beat() // which the incumbent is the answer to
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
	s.keepInTouch(done)
	return s.signOff()
}

// join asks the coordinator. If the search is just ending, the worker has not joined and there is no error.
func (s *shift) join() (joined bool, err error) {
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
		err = errors.Join(listen(s.life, s.link, s.subject("orders", s.worker.name), s.obey), s.subscribe(s.life, s.subject("best"), s.adopt))
	}
	return err == nil, nil
}

func (s *shift) obey(o order) {
	if o.Refusal != "" {
		s.end(fmt.Errorf("refused: %.200s", o.Refusal))
	}
	s.locked(func() {
		switch {
		case o.Subtree != s.pulse.Subtree:
		case o.Give > 0:
			s.give.Store(int64(o.Give))
		default:
			s.order = o
			s.alert.Store(true)
		}
	})
}

func (s *shift) adopt(m *nats.Msg) {
	var p point
	if s.unpack(s.life, m.Header, m.Data, &p) != nil {
		return
	}
	s.locked(func() {
		if p.Value < s.pulse.Best {
			s.pulse.Best, s.offered = p.Value, p.X
			s.alert.Store(true)
		}
	})
}

// end leaves at once, with nothing to hand back.
func (s *shift) end(reason error) {
	s.leave(reason)
	s.abort()
}

// keepInTouch sends pulses and points, and extends the lease, until the search is done or given up.
func (s *shift) keepInTouch(done <-chan struct{}) {
	const fairnessBeats = 20
	go s.sendPoints()
	ticker, lease := time.NewTicker(beat), s.queue.CachedInfo().Config.AckWait
	defer ticker.Stop()
	for beats, connected, extended := 0, time.Now(), time.Now(); ; {
		select {
		case <-done:
			return
		case <-s.life.Done(): // the search may be stuck in a library
			return
		case <-s.worker.called:
		case <-ticker.C:
			if s.beat(); time.Since(extended) > lease/8 {
				extended = time.Now()
				s.withLease(jetstream.Msg.InProgress)
			}
			if beats++; beats%fairnessBeats == 0 && s.worker.isNeededElsewhere(s.name) {
				s.leave(errElsewhere)
			}
		}
		if !s.IsConnected() {
			connected = time.Now()
		}
		switch last, idle := s.worker.lastCall(s.name), s.worker.Idle; {
		case last.Over || s.IsClosed():
			s.end(errOver)
		case min(time.Since(last.at), time.Since(connected)) > lease, idle > 0 && time.Since(last.at) > max(idle, lease):
			s.leave(errSilent)
		}
	}
}

func (s *shift) beat() { s.locked(func() { s.tell(s.subject("pulse"), s.pulse) }) }

// withLease acts on the lease, if there is one. Should the server miss that, the lease expires.
func (s *shift) withLease(act func(jetstream.Msg) error) {
	s.locked(func() {
		if s.lease != nil {
			_ = act(s.lease)
		}
	})
}

// sendPoints passes better points on at once. Each result has its point too, so one may be lost.
func (s *shift) sendPoints() {
	for {
		select {
		case <-s.life.Done():
			return
		case <-s.found:
		}
		r := report{Worker: s.worker.name}
		if s.locked(func() { r.X, s.unsent = s.unsent, nil }); r.X != nil {
			_ = s.log(s.life, r)
		}
	}
}

// log returns without an error only if the report is stored.
func (s *shift) log(ctx context.Context, r report) error {
	return persist(ctx, func() error {
		m, err := s.pack(ctx, s.subject("results"), r)
		if err != nil {
			return err
		}
		return s.store(ctx, m)
	})
}

// signOff returns a ticket that the search has not settled, and gives the reason for leaving if it is a fault.
func (s *shift) signOff() error {
	s.abort()
	reason, farewell := context.Cause(s.leaving), pulse{Worker: s.worker.name, Gone: true}
	var lease jetstream.Msg
	returned := report{Worker: s.worker.name, Returned: true}
	s.locked(func() { lease, returned.Ticket = s.lease, s.pulse.Ticket })
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if lease != nil && !errors.Is(reason, errOver) && s.log(ctx, returned) == nil {
		_ = lease.Ack() // or else it expires
	}
	if slices.Contains([]error{errOver, errSilent, errElsewhere, errStopped}, reason) {
		s.worker.Log(fmt.Sprintf("leaving %s: %v", s.name, reason))
		reason = nil
	} else {
		farewell.Failure = reason.Error()
	}
	s.tell(s.subject("pulse"), farewell)
	return reason
}

// open does the method's work at the root.
func (s *shift) open() error {
	var p problem
	if err := s.unpack(s.leaving, nats.Header{versionHeader: {s.version}, objectHeader: {problemObject}}, nil, &p); err != nil {
		return fmt.Errorf("cannot get the model: %w", err)
	}
	model, err := p.model()
	open := subtree.Openers[p.Method]
	switch {
	case err != nil:
		return fmt.Errorf("cannot read the model: %w", err)
	case open == nil:
		return fmt.Errorf("this program lacks the method %q", p.Method)
	}
	options := p.Terms.options()
	options.Threads, options.MemoryLimit, options.Seed = s.worker.Threads, s.worker.MemoryLimit, rand.Int64N(math.MaxInt32)
	options.Progress = func(p solvers.Progress) { s.progress(p, model.Sense()) }
	s.searcher, err = open(s.life, p.Problem, model, options, s.takeOffer())
	return err
}

func (s *shift) progress(p solvers.Progress, sense float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if p.X != nil {
		if s.x = p.X; sense*p.Objective < s.pulse.Best {
			s.unsent = p.X
			wake(s.found)
		}
	} else if s.life.Err() == nil {
		s.pulse.Bound, s.pulse.Open, s.pulse.Nodes = sense*p.Bound, p.Open, max(p.Nodes-s.counted, 0)
	}
}
