package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A subtree of few nodes is shared only after minTenure, since most are closed sooner than they are sent.
const minTenure, manyNodes = 20 * time.Millisecond, 16

// work takes one subtree after another, until the worker leaves or fails.
func (s *shift) work() error {
	if err := s.open(); err != nil {
		return err
	}
	s.locked(func() { s.pulse.Ready = true })
	for s.leaving.Err() == nil {
		s.beat()
		ctx, cancel := context.WithTimeout(s.leaving, 8*beat)
		lease, err := s.queue.Next(jetstream.FetchContext(ctx))
		if err != nil && ctx.Err() == nil {
			sleep(ctx, beat/5)
		}
		if cancel(); err != nil {
			continue
		}
		if err := s.take(lease); err != nil {
			return err
		}
	}
	return nil
}

// take works under a lease, and acknowledges it once all that has come of it is stored.
func (s *shift) take(lease jetstream.Msg) error {
	ticket := lease.Subject()[len(s.subject("work", "")):]
	var p part
	delivery, err := lease.Metadata()
	// The nodes in a message that comes again may be long out of date. The coordinator has the latest.
	expired := err == nil && delivery.NumDelivered > 1
	s.locked(func() { s.lease, s.pulse.Ticket = lease, ticket })
	if expired || s.unpack(s.life, lease.Headers(), lease.Data(), &p) != nil {
		err = s.log(s.life, report{Worker: s.worker.name, Ticket: ticket, Returned: true, Expired: expired})
	} else if err = s.searcher.Load(p.Nodes); err == nil {
		s.hold(p)
		s.beat()
		s.worker.Trace(fmt.Sprintf("took %d nodes", p.Open))
		err = s.search(ticket, p.ID)
	}
	if err != nil {
		return err
	}
	s.withLease(jetstream.Msg.Ack)
	s.hold(part{})
	s.locked(func() { s.lease, s.pulse.Ticket = nil, "" })
	return nil
}

// hold makes p the subtree that pulses and orders are about.
func (s *shift) hold(p part) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.pulse.Subtree, s.pulse.Bound, s.pulse.Open, s.pulse.Nodes = p.ID, p.Bound, p.Open, 0
	s.order, s.counted = order{}, s.reported.Nodes
	s.give.Store(0)
}

func (s *shift) takeOffer() (x []float64) {
	s.locked(func() { x, s.offered = s.offered, nil })
	return x
}

// search solves the loaded subtree, and reports on it from time to time, so that a crash loses little.
func (s *shift) search(ticket, id string) error {
	const idleRatio = 50
	began := time.Now()
	due := began.Add(time.Second)
	shares := func(open int64) bool {
		return s.give.Load() > 0 && open > 1 && (open >= manyNodes || time.Since(began) > minTenure)
	}
	for {
		s.alert.Store(s.leaving.Err() != nil)
		if x := s.takeOffer(); x != nil {
			s.searcher.Offer(x)
		}
		open, full := s.searcher.Search(func(open int64) bool { return s.alert.Load() || shares(open) || time.Now().After(due) })
		var told order
		s.locked(func() { told = s.order })
		keeps := open > 0 && !full && !told.Yield && s.leaving.Err() == nil
		switch {
		case s.life.Err() != nil: // a node may have been cut short
			return s.life.Err()
		case told.Drop:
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
func (s *shift) report(ticket, id string, keeps bool) (kept string, _ error) {
	subtrees, tally := s.searcher.Divide(1 + int(min(s.give.Load(), math.MaxInt16)))
	r := report{Worker: s.worker.name, Ticket: ticket, Replaces: id, Parts: newParts(subtrees), Keeps: keeps && len(subtrees) > 0, Tally: tally}
	r.Effort, s.reported = tally.Plus(-1, s.reported), tally.Effort
	if s.locked(func() { r.X = s.x }); r.Keeps {
		s.hold(r.Parts[0])
		kept = r.Parts[0].ID
	}
	err := s.log(s.life, r)
	if err == nil {
		s.worker.Trace(fmt.Sprintf("reported %d nodes solved, and %d subtrees left", r.Nodes, len(r.Parts)))
	}
	return kept, err
}
