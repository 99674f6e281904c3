package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A subtree of few nodes is shared only after minSearchTime, since most are closed sooner than they are sent.
const minSearchTime, manyNodes = 20 * time.Millisecond, 16

// work takes one subtree after another, until the worker leaves or fails.
func (s *workerSession) work() error {
	if err := s.open(); err != nil {
		return err
	}
	s.locked(func() { s.heartbeat.Ready = true })
	for s.leaving.Err() == nil {
		s.sendHeartbeat()
		ctx, cancel := context.WithTimeout(s.leaving, 8*heartbeatInterval)
		lease, err := s.queue.Next(jetstream.FetchContext(ctx))
		if err != nil && ctx.Err() == nil {
			sleep(ctx, heartbeatInterval/5)
		}
		if cancel(); err != nil {
			continue
		}
		if err := s.processLease(lease); err != nil {
			return err
		}
	}
	return nil
}

// processLease works under a lease, and acknowledges it once all that has come of it is stored.
func (s *workerSession) processLease(lease jetstream.Msg) error {
	ticket := lease.Subject()[len(s.subject("work", "")):]
	var p part
	delivery, err := lease.Metadata()
	// The nodes in a message that comes again may be long out of date. The coordinator has the latest.
	expired := err == nil && delivery.NumDelivered > 1
	s.locked(func() { s.lease, s.heartbeat.Ticket = lease, ticket })
	if expired || s.unpack(s.alive, lease.Headers(), lease.Data(), &p) != nil {
		err = s.storeReport(s.alive, report{Worker: s.worker.name, Ticket: ticket, Returned: true, Expired: expired})
	} else if err = s.searcher.Load(p.Nodes); err == nil {
		s.setSubtree(p)
		s.sendHeartbeat()
		s.worker.Trace(fmt.Sprintf("took %d nodes", p.Open))
		err = s.search(ticket, p.ID)
	}
	if err != nil {
		return err
	}
	s.withLease(jetstream.Msg.Ack)
	s.setSubtree(part{})
	s.locked(func() { s.lease, s.heartbeat.Ticket = nil, "" })
	return nil
}

// setSubtree makes p the subtree that heartbeats and commands are about.
func (s *workerSession) setSubtree(p part) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.heartbeat.Subtree, s.heartbeat.Bound, s.heartbeat.Open, s.heartbeat.Nodes = p.ID, p.Bound, p.Open, 0
	s.command, s.counted = command{}, s.reported.Nodes
	s.give.Store(0)
}

func (s *workerSession) takeOffer() (x []float64) {
	s.locked(func() { x, s.offered = s.offered, nil })
	return x
}

// search solves the loaded subtree, and reports on it from time to time, so that a crash loses little.
func (s *workerSession) search(ticket, id string) error {
	const idleRatio = 50
	began := time.Now()
	due := began.Add(time.Second)
	shares := func(open int64) bool {
		return s.give.Load() > 0 && open > 1 && (open >= manyNodes || time.Since(began) > minSearchTime)
	}
	for {
		s.interrupt.Store(s.leaving.Err() != nil)
		if x := s.takeOffer(); x != nil {
			s.searcher.Offer(x)
		}
		open, full := s.searcher.Search(func(open int64) bool { return s.interrupt.Load() || shares(open) || time.Now().After(due) })
		var received command
		s.locked(func() { received = s.command })
		keeps := open > 0 && !full && !received.Yield && s.leaving.Err() == nil
		switch {
		case s.alive.Err() != nil: // a node may have been cut short
			return s.alive.Err()
		case received.Drop:
			_, tally := s.searcher.Divide(1)
			s.reported = tally.Effort
			return nil
		case keeps && !shares(open) && time.Now().Before(due):
			continue
		}
		paused := time.Now()
		kept, err := s.report(ticket, id, keeps)
		if full && err == nil {
			s.leave(errors.New("its memory is full"))
		}
		if id = kept; err != nil || kept == "" {
			return err
		}
		due = time.Now().Add(max(time.Second, min(time.Since(began)/4, time.Minute), idleRatio*time.Since(paused)))
	}
}

// report replaces the subtree id by what is left of it. It gives the ID of the part that the worker keeps, if any.
func (s *workerSession) report(ticket, id string, keeps bool) (kept string, _ error) {
	subtrees, tally := s.searcher.Divide(1 + int(min(s.give.Load(), math.MaxInt16)))
	r := report{Worker: s.worker.name, Ticket: ticket, Replaces: id, Parts: newParts(subtrees), Keeps: keeps && len(subtrees) > 0, Tally: tally}
	r.Effort, s.reported = tally.Plus(-1, s.reported), tally.Effort
	if s.locked(func() { r.X = s.x }); r.Keeps {
		s.setSubtree(r.Parts[0])
		kept = r.Parts[0].ID
	}
	err := s.storeReport(s.alive, r)
	if err == nil {
		s.worker.Trace(fmt.Sprintf("reported %d nodes solved, and %d subtrees left", r.Nodes, len(r.Parts)))
	}
	return kept, err
}
