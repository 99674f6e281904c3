package cluster

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sunder-solver/sunder/internal/model/subtree"
)

// The log is replaced by a copy of the pool once it has this many bytes, and more than the pool has.
const minLogBytes = 16 << 20

// logBatch is the number of reports that are fetched at a time.
const logBatch = 64

// logState is how far the server's copy of the search has been read and kept in order.
type logState struct {
	// read is the last report entered, and backlog the last that an earlier coordinator may have seen.
	read, backlog uint64
	// readAtReconcile is read as it was at the last reconciliation, and behind says that the log was longer then.
	readAtReconcile uint64
	behind          bool
	reconciledAt    time.Time
	stopReading     context.CancelFunc
	unpacking       atomic.Bool // which is no stall, however long it takes
	// logBytes have been logged since the pool was stored, in poolBytes.
	logBytes, poolBytes int
	// obsolete are the objects that the next copy of the pool makes needless.
	obsolete []string
	// gone says that the server has lost the namespace.
	gone bool
}

// start takes over a namespace with the prefix whose coordinator is gone, or else builds one for s.
func (lc *loadCoordinator) start(ctx context.Context, s subtree.Search, prefix string) (err error) {
	_ = retry(ctx, func() error { // err has the outcome
		reconnects := lc.solve.Stats().Reconnects
		if err = lc.createOrResume(ctx, s, prefix); lc.solve.IsReconnecting() || lc.solve.Stats().Reconnects > reconnects {
			return err
		}
		return nil
	})
	return err
}

func (lc *loadCoordinator) createOrResume(ctx context.Context, s subtree.Search, prefix string) error {
	if lc.namespace == nil {
		namespaces, err := lc.solve.namespaces(ctx, prefix)
		if err != nil {
			return err
		}
		ns := &namespace{connection: lc.solve.connection, name: prefix + newID()[:10]}
		if at := slices.IndexFunc(namespaces, func(ns *namespace) bool { return !ns.hasCoordinator(ctx) }); at >= 0 {
			ns = namespaces[at]
		}
		if err := lc.answerJoins(ctx, ns); err != nil {
			return err
		}
		lc.namespace = ns
	}
	if err := lc.create(ctx, lc.solve.lease); err != nil {
		return err
	}
	stored := &subtreePool{Open: map[string]*poolEntry{}}
	switch err := lc.get(ctx, poolObject, stored); {
	case errors.Is(err, jetstream.ErrObjectNotFound): // so no worker has been sent for yet
		lc.pool = newSubtreePool(s)
		lc.monitor.Logf("cluster: the ramp-up leaves %d open nodes to the workers", lc.state().Open)
		return lc.storeProblemAndPool(ctx)
	case err != nil:
		return err
	}
	var p problem
	if err := lc.get(ctx, problemObject, &p); err != nil {
		return err
	}
	if lc.problem, lc.pool = p, stored; stored.X != nil {
		lc.offer(stored.X)
	}
	lc.monitor.Logf("cluster: resuming the search that is stored on the server")
	return nil
}

// storeProblemAndPool stores the problem, and only then the pool.
func (lc *loadCoordinator) storeProblemAndPool(ctx context.Context) error {
	if err := lc.put(ctx, problemObject, encode(lc.problem)); err != nil {
		return err
	}
	return lc.storePool(ctx)
}

func (lc *loadCoordinator) storePool(ctx context.Context) error {
	stored := *lc.pool
	stored.X, _ = lc.monitor.Incumbent()
	data := encode(stored)
	lc.poolBytes = len(data)
	return lc.put(ctx, poolObject, data)
}

// compact keeps the server's storage in proportion to the open nodes.
func (lc *loadCoordinator) compact(ctx context.Context) error {
	if lc.logBytes < max(minLogBytes, 4*lc.poolBytes) {
		return nil
	}
	if err := lc.storePool(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	log, err := lc.js.Stream(ctx, lc.logName())
	if err != nil {
		return err
	}
	if err := log.Purge(ctx, jetstream.WithPurgeSequence(lc.read+1)); err != nil {
		return err
	}
	for _, name := range lc.obsolete {
		_ = lc.objects.Delete(ctx, name) // at the latest it goes with the namespace
	}
	lc.logBytes, lc.obsolete = 0, nil
	return nil
}

// markObsolete notes the object of a message, which may be nil, for deletion.
func (lc *loadCoordinator) markObsolete(m *nats.Msg) {
	if m != nil && m.Header.Get(objectHeader) != "" {
		lc.obsolete = append(lc.obsolete, m.Header.Get(objectHeader))
	}
}

// consumeLog enters the log from its start, and all that comes. A report that is read twice changes nothing.
func (lc *loadCoordinator) consumeLog(ctx context.Context) error {
	if lc.stopReading != nil {
		lc.stopReading()
	}
	ctx, lc.stopReading = context.WithCancel(ctx)
	lc.read = 0
	request, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	log, err := lc.js.OrderedConsumer(request, lc.logName(), jetstream.OrderedConsumerConfig{})
	if err != nil {
		return err
	}
	reading, err := log.Consume(func(m jetstream.Msg) {
		var r report
		place, placeErr := m.Metadata()
		lc.unpacking.Store(true)
		err := lc.unpack(ctx, m.Headers(), m.Data(), &r)
		lc.unpacking.Store(false)
		lc.postEvent(ctx, func() {
			if ctx.Err() != nil || placeErr != nil {
				return
			}
			lc.read, lc.logBytes = place.Sequence.Stream, lc.logBytes+r.size()
			if lc.markObsolete(&nats.Msg{Header: m.Headers()}); err == nil {
				lc.applyReport(&r)
			}
		})
	}, jetstream.PullMaxMessages(min(logBatch, cmp.Or(lc.maxBatch, logBatch))), jetstream.ConsumeErrHandler(func(jetstream.ConsumeContext, error) {})) // reconcile notices a stall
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

// reconcile makes up, every second, for whatever a crash of the server or an earlier coordinator has lost.
func (lc *loadCoordinator) reconcile(ctx context.Context) error {
	if time.Since(lc.reconciledAt) < time.Second {
		return nil
	}
	lc.reconciledAt = time.Now()
	log, queue, err := lc.streamStates(ctx)
	if lc.gone = lc.gone || errors.Is(err, jetstream.ErrStreamNotFound); lc.gone {
		return lc.recreate(ctx)
	}
	if err != nil {
		return err
	}
	lc.locked(func() { lc.matchTickets(queue) })
	stalled := lc.behind && lc.read == lc.readAtReconcile && len(lc.events) == 0
	if lc.stopReading == nil && log.Msgs > 0 {
		lc.backlog = log.LastSeq
	}
	lc.behind, lc.readAtReconcile, lc.backlog = log.Msgs > 0 && log.LastSeq != lc.read, lc.read, min(lc.backlog, log.LastSeq)
	if lc.stopReading == nil || stalled && !lc.unpacking.Load() {
		return lc.consumeLog(ctx)
	}
	return nil
}

// streamStates gives the state of the log, and that of the work queue with its subjects.
func (lc *loadCoordinator) streamStates(ctx context.Context) (log, queue jetstream.StreamState, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	stream, err := lc.js.Stream(ctx, lc.logName())
	if err != nil {
		return log, queue, err
	}
	log = stream.CachedInfo().State
	if stream, err = lc.js.Stream(ctx, lc.queueName()); err != nil {
		return log, queue, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(lc.subject("work", "*")))
	if err != nil {
		return log, queue, err
	}
	return log, info.State, nil
}

// recreate puts the search on a server that has come back without it.
func (lc *loadCoordinator) recreate(ctx context.Context) error {
	if err := lc.create(ctx, lc.solve.lease); err != nil {
		return err
	}
	if err := lc.storeProblemAndPool(ctx); err != nil {
		return err
	}
	lc.monitor.Logf("cluster: the server had lost the search, and has got it again")
	lc.gone, lc.backlog, lc.broadcastValue = false, 0, math.Inf(1)
	return lc.consumeLog(ctx)
}

// matchTickets takes back the subtrees whose tickets have vanished, and notes those that an earlier coordinator has issued.
func (lc *loadCoordinator) matchTickets(queue jetstream.StreamState) {
	holders := lc.holders()
	for id, e := range lc.pool.Open {
		switch {
		case e.Ticket == "" && lc.stopReading == nil && queue.Subjects[lc.subject("work", id)] > 0:
			e.Ticket = id
		case e.Ticket == "" || holders[e.Ticket] != nil || queue.Subjects[lc.subject("work", e.Ticket)] > 0:
			e.missed = 0
		case e.missed > 0: // the first time, its result may have been on the way
			e.Ticket, e.missed = "", 0
		default:
			e.missed++
		}
	}
}
