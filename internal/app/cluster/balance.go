package cluster

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"
)

// A worker whose bound is this share of the gap above the best is better employed on other nodes.
const laggingShare = 0.4

// assignment is an open subtree with its holder, or nil.
type assignment struct {
	id string
	*poolEntry
	holder *workerState
}

// holders gives the workers by their tickets.
func (lc *loadCoordinator) holders() map[string]*workerState {
	holders := make(map[string]*workerState, len(lc.workerStates))
	for _, p := range lc.workerStates {
		if p.Ticket != "" {
			holders[p.Ticket] = p
		}
	}
	return holders
}

// balance finds a subtree for each idle worker: the best in the pool, or else part of a busy worker's.
// As the work queue knows no priorities, it gets no more than will be taken at once.
func (lc *loadCoordinator) balance(ctx context.Context) error {
	idle := 0
	for _, p := range lc.workerStates {
		if p.Ready && p.Ticket == "" {
			idle++
		}
	}
	rebalancing := time.Since(lc.rebalancedAt) > lc.minHoldTime()/2
	if idle == 0 && !rebalancing {
		return nil
	}
	unassigned, held, queued := lc.classifySubtrees()
	idle = max(idle-queued, 0)
	for ; idle > 0 && len(unassigned) > 0; idle, unassigned = idle-1, unassigned[1:] {
		if err := lc.enqueue(ctx, unassigned[0]); err != nil {
			return err
		}
	}
	if rebalancing {
		lc.rebalancedAt = time.Now()
	}
	if idle > 0 {
		lc.requestSubtrees(held, idle)
	} else if rebalancing {
		lc.rebalanceByBound(unassigned, held)
	}
	return nil
}

// classifySubtrees sorts the open subtrees by their bounds, and counts those on the work queue.
func (lc *loadCoordinator) classifySubtrees() (unassigned, held []assignment, queued int) {
	holders := lc.holders()
	for id, e := range lc.pool.Open {
		switch p := (assignment{id, e, holders[e.Ticket]}); {
		case e.Ticket == "":
			unassigned = append(unassigned, p)
		case p.holder != nil:
			held = append(held, p)
		case e.Ticket == id: // otherwise its holder has fallen silent, and nobody can take it yet
			queued++
		}
	}
	byBound := func(a, b assignment) int { return cmp.Or(cmp.Compare(a.Bound, b.Bound), cmp.Compare(b.Open, a.Open)) }
	slices.SortFunc(unassigned, byBound)
	slices.SortFunc(held, byBound)
	return unassigned, held, queued
}

func (lc *loadCoordinator) enqueue(ctx context.Context, p assignment) error {
	m, err := lc.pack(ctx, lc.subject("work", p.id), part{p.id, p.Subtree})
	if lc.markObsolete(m); err == nil {
		err = lc.store(ctx, m)
	}
	if err == nil {
		lc.locked(func() { p.Ticket = p.id })
		lc.solve.enqueued++
	}
	return err
}

// requestSubtrees asks the holders of the best subtrees for so many parts, less those that were requested before.
func (lc *loadCoordinator) requestSubtrees(held []assignment, parts int) {
	var divisible, indivisible []assignment
	for _, p := range held {
		switch {
		case time.Since(p.asked) < heartbeatInterval:
			parts -= p.requested
		case p.holder.Open > 1:
			divisible = append(divisible, p)
		default:
			indivisible = append(indivisible, p)
		}
	}
	donors := slices.Concat(divisible, indivisible)
	for k := 0; k < len(donors) && parts > 0; k++ {
		p, left := donors[k], len(donors)-k
		p.asked, p.requested = time.Now(), min((parts+left-1)/left, max(int(p.holder.Open)-1, 1))
		lc.sendCommand(p.holder.Worker, command{Subtree: p.id, Give: p.requested})
		parts -= p.requested
	}
}

// minHoldTime is how long a worker may keep a subtree with a poor bound. Each move costs it the warm starts of its nodes.
func (lc *loadCoordinator) minHoldTime() time.Duration {
	return max(2*time.Second, time.Since(lc.began)/10)
}

// rebalanceByBound keeps the search near best-first: workers on poor subtrees swap them for better ones, which the best workers spare.
func (lc *loadCoordinator) rebalanceByBound(unassigned, held []assignment) {
	least := lc.pool.bound()
	gap := lc.monitor.Cutoff() - least
	if math.IsInf(gap, 0) {
		gap = math.Abs(least) / 10
	}
	wanted := 0
	for _, p := range slices.Backward(held) {
		switch threshold := p.Bound - laggingShare*gap; {
		case time.Since(p.holder.since) < lc.minHoldTime():
		case len(unassigned) > 0 && unassigned[0].Bound < threshold:
			lc.sendCommand(p.holder.Worker, command{Subtree: p.id, Yield: true})
			unassigned = unassigned[1:]
		case held[0].Bound < threshold:
			wanted++
		}
	}
	const minDonation = 32 // nodes; fewer are soon gone anyway
	lc.requestSubtrees(slices.DeleteFunc(held[:min(wanted, len(held))], func(p assignment) bool {
		return p.holder.Open < minDonation || p.Bound > least+laggingShare*gap/2
	}), wanted)
}
