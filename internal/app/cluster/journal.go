package cluster

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sunder-solver/sunder/internal/app/subtree"
)

// The log is replaced by a copy of the books once it has this many bytes, and more than they have.
const minLogBytes = 16 << 20

// journal is how far the server's copy of the search has been read and kept in order.
type journal struct {
	// read is the last report entered, and backlog the last that an earlier coordinator may have seen.
	read, backlog uint64
	// readAtAudit is read as it was at the last audit, and behind says that the log was longer then.
	readAtAudit uint64
	behind      bool
	audited     time.Time
	stopReading context.CancelFunc
	unpacking   atomic.Bool // which is no stall, however long it takes
	// logBytes have been logged since the books were stored, in bookBytes.
	logBytes, bookBytes int
	// garbage are the objects that the next copy of the books makes needless.
	garbage []string
	// gone says that the server has lost the venue.
	gone bool
}

// begin takes over a venue with the prefix whose coordinator is gone, or else builds one for s.
func (f *foreman) begin(ctx context.Context, s subtree.Search, prefix string) (err error) {
	_ = persist(ctx, func() error { // err has the outcome
		reconnects := f.solve.Stats().Reconnects
		if err = f.settle(ctx, s, prefix); f.solve.IsReconnecting() || f.solve.Stats().Reconnects > reconnects {
			return err
		}
		return nil
	})
	return err
}

func (f *foreman) settle(ctx context.Context, s subtree.Search, prefix string) error {
	if f.venue == nil {
		venues, err := f.solve.venues(ctx, prefix)
		if err != nil {
			return err
		}
		v := &venue{link: f.solve.link, name: prefix + newID()[:10]}
		if at := slices.IndexFunc(venues, func(v *venue) bool { return !v.attended(ctx) }); at >= 0 {
			v = venues[at]
		}
		if err := f.attend(ctx, v); err != nil {
			return err
		}
		f.venue = v
	}
	if err := f.build(ctx, f.solve.lease); err != nil {
		return err
	}
	stored := &books{Open: map[string]*entry{}}
	switch err := f.get(ctx, booksObject, stored); {
	case errors.Is(err, jetstream.ErrObjectNotFound): // so no worker has been called yet
		f.books = newBooks(s)
		f.monitor.Logf("cluster: the ramp-up leaves %d open nodes to the workers", f.state().Open)
		return f.furnish(ctx)
	case err != nil:
		return err
	}
	var p problem
	if err := f.get(ctx, problemObject, &p); err != nil {
		return err
	}
	if f.problem, f.books = p, stored; stored.X != nil {
		f.offer(stored.X)
	}
	f.monitor.Logf("cluster: resuming the search that is stored on the server")
	return nil
}

// furnish stores the problem, and only then the books.
func (f *foreman) furnish(ctx context.Context) error {
	if err := f.put(ctx, problemObject, encode(f.problem)); err != nil {
		return err
	}
	return f.storeBooks(ctx)
}

func (f *foreman) storeBooks(ctx context.Context) error {
	stored := *f.books
	stored.X, _ = f.monitor.Incumbent()
	data := encode(stored)
	f.bookBytes = len(data)
	return f.put(ctx, booksObject, data)
}

// compact keeps the server's storage in proportion to the open nodes.
func (f *foreman) compact(ctx context.Context) error {
	if f.logBytes < max(minLogBytes, 4*f.bookBytes) {
		return nil
	}
	if err := f.storeBooks(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	log, err := f.js.Stream(ctx, f.logName())
	if err != nil {
		return err
	}
	if err := log.Purge(ctx, jetstream.WithPurgeSequence(f.read+1)); err != nil {
		return err
	}
	for _, name := range f.garbage {
		_ = f.objects.Delete(ctx, name) // at the latest it goes with the venue
	}
	f.logBytes, f.garbage = 0, nil
	return nil
}

// discard notes the object of a message, which may be nil, for deletion.
func (f *foreman) discard(m *nats.Msg) {
	if m != nil && m.Header.Get(objectHeader) != "" {
		f.garbage = append(f.garbage, m.Header.Get(objectHeader))
	}
}

// follow enters the log from its start, and all that comes. A report that is read twice changes nothing.
func (f *foreman) follow(ctx context.Context) error {
	if f.stopReading != nil {
		f.stopReading()
	}
	ctx, f.stopReading = context.WithCancel(ctx)
	f.read = 0
	request, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	log, err := f.js.OrderedConsumer(request, f.logName(), jetstream.OrderedConsumerConfig{})
	if err != nil {
		return err
	}
	reading, err := log.Consume(func(m jetstream.Msg) {
		var r report
		place, placeErr := m.Metadata()
		f.unpacking.Store(true)
		err := f.unpack(ctx, m.Headers(), m.Data(), &r)
		f.unpacking.Store(false)
		f.post(ctx, func() {
			if ctx.Err() != nil || placeErr != nil {
				return
			}
			f.read, f.logBytes = place.Sequence.Stream, f.logBytes+r.size()
			if f.discard(&nats.Msg{Header: m.Headers()}); err == nil {
				f.enter(&r)
			}
		})
	}, jetstream.PullMaxMessages(64), jetstream.ConsumeErrHandler(func(jetstream.ConsumeContext, error) {})) // audit notices a stall
	if err == nil {
		context.AfterFunc(ctx, reading.Stop)
	}
	return err
}

// size is about that of a report in the log.
func (r *report) size() int {
	size := 1024 + 8*len(r.X)
	for _, p := range r.Parts {
		size += len(p.Nodes)
	}
	return size
}

// audit makes up, every second, for whatever a crash of the server or an earlier coordinator has lost.
func (f *foreman) audit(ctx context.Context) error {
	if time.Since(f.audited) < time.Second {
		return nil
	}
	f.audited = time.Now()
	log, queue, err := f.inspect(ctx)
	if f.gone = f.gone || errors.Is(err, jetstream.ErrStreamNotFound); f.gone {
		return f.rebuild(ctx)
	}
	if err != nil {
		return err
	}
	f.edit(func() { f.matchTickets(queue) })
	stalled := f.behind && f.read == f.readAtAudit && len(f.events) == 0
	if f.stopReading == nil && log.Msgs > 0 {
		f.backlog = log.LastSeq
	}
	f.behind, f.readAtAudit, f.backlog = log.Msgs > 0 && log.LastSeq != f.read, f.read, min(f.backlog, log.LastSeq)
	if f.stopReading == nil || stalled && !f.unpacking.Load() {
		return f.follow(ctx)
	}
	return nil
}

// inspect gives the state of the log, and that of the work queue with its subjects.
func (f *foreman) inspect(ctx context.Context) (log, queue jetstream.StreamState, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	stream, err := f.js.Stream(ctx, f.logName())
	if err != nil {
		return log, queue, err
	}
	log = stream.CachedInfo().State
	if stream, err = f.js.Stream(ctx, f.queueName()); err != nil {
		return log, queue, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(f.subject("work", "*")))
	if err != nil {
		return log, queue, err
	}
	return log, info.State, nil
}

// rebuild puts the search on a server that has come back without it.
func (f *foreman) rebuild(ctx context.Context) error {
	if err := f.build(ctx, f.solve.lease); err != nil {
		return err
	}
	if err := f.furnish(ctx); err != nil {
		return err
	}
	f.monitor.Logf("cluster: the server had lost the search, and has got it again")
	f.gone, f.backlog, f.announced = false, 0, math.Inf(1)
	return f.follow(ctx)
}

// matchTickets takes back the subtrees whose tickets have vanished, and notes those that an earlier coordinator has issued.
func (f *foreman) matchTickets(queue jetstream.StreamState) {
	holders := f.holders()
	for id, e := range f.books.Open {
		switch {
		case e.Ticket == "" && f.stopReading == nil && queue.Subjects[f.subject("work", id)] > 0:
			e.Ticket = id
		case e.Ticket == "" || holders[e.Ticket] != nil || queue.Subjects[f.subject("work", e.Ticket)] > 0:
			e.missed = 0
		case e.missed > 0: // the first time, its result may have been on the way
			e.Ticket, e.missed = "", 0
		default:
			e.missed++
		}
	}
}
