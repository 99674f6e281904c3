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

// placed is an open subtree with its holder, or nil.
type placed struct {
	id string
	*entry
	holder *peer
}

// holders gives the workers by their tickets.
func (f *foreman) holders() map[string]*peer {
	holders := make(map[string]*peer, len(f.peers))
	for _, p := range f.peers {
		if p.Ticket != "" {
			holders[p.Ticket] = p
		}
	}
	return holders
}

// balance finds a subtree for each idle worker: the best in the books, or else part of a busy worker's.
// As the work queue knows no priorities, it gets no more than will be taken at once.
func (f *foreman) balance(ctx context.Context) error {
	idle := 0
	for _, p := range f.peers {
		if p.Ready && p.Ticket == "" {
			idle++
		}
	}
	levelling := time.Since(f.levelled) > f.term()/2
	if idle == 0 && !levelling {
		return nil
	}
	spare, held, queued := f.survey()
	idle = max(idle-queued, 0)
	for ; idle > 0 && len(spare) > 0; idle, spare = idle-1, spare[1:] {
		if err := f.issue(ctx, spare[0]); err != nil {
			return err
		}
	}
	if levelling {
		f.levelled = time.Now()
	}
	if idle > 0 {
		f.beg(held, idle)
	} else if levelling {
		f.level(spare, held)
	}
	return nil
}

// survey sorts the open subtrees by their bounds, and counts those on the work queue.
func (f *foreman) survey() (spare, held []placed, queued int) {
	holders := f.holders()
	for id, e := range f.books.Open {
		switch p := (placed{id, e, holders[e.Ticket]}); {
		case e.Ticket == "":
			spare = append(spare, p)
		case p.holder != nil:
			held = append(held, p)
		case e.Ticket == id: // otherwise its holder has fallen silent, and nobody can take it yet
			queued++
		}
	}
	byBound := func(a, b placed) int { return cmp.Or(cmp.Compare(a.Bound, b.Bound), cmp.Compare(b.Open, a.Open)) }
	slices.SortFunc(spare, byBound)
	slices.SortFunc(held, byBound)
	return spare, held, queued
}

func (f *foreman) issue(ctx context.Context, p placed) error {
	m, err := f.pack(ctx, f.subject("work", p.id), part{p.id, p.Subtree})
	if f.discard(m); err == nil {
		err = f.store(ctx, m)
	}
	if err == nil {
		f.edit(func() { p.Ticket = p.id })
		f.solve.issued++
	}
	return err
}

// beg asks the holders of the best subtrees for so many parts, less those that are promised.
func (f *foreman) beg(held []placed, parts int) {
	var rich, poor []placed
	for _, p := range held {
		switch {
		case time.Since(p.asked) < beat:
			parts -= p.promised
		case p.holder.Open > 1:
			rich = append(rich, p)
		default:
			poor = append(poor, p)
		}
	}
	donors := append(rich, poor...) //nolint:gocritic // rich is not used again
	for k := 0; k < len(donors) && parts > 0; k++ {
		p, left := donors[k], len(donors)-k
		p.asked, p.promised = time.Now(), min((parts+left-1)/left, max(int(p.holder.Open)-1, 1))
		f.order(p.holder.Worker, order{Subtree: p.id, Give: p.promised})
		parts -= p.promised
	}
}

// term is how long a worker may keep a poor subtree. Each move costs it the warm starts of its nodes.
func (f *foreman) term() time.Duration { return max(2*time.Second, time.Since(f.began)/10) }

// level keeps the search near best-first: workers on poor subtrees swap them for better ones, which the best workers spare.
func (f *foreman) level(spare, held []placed) {
	least := f.books.bound()
	gap := f.monitor.Cutoff() - least
	if math.IsInf(gap, 0) {
		gap = math.Abs(least) / 10
	}
	wanted := 0
	for _, p := range slices.Backward(held) {
		switch threshold := p.Bound - laggingShare*gap; {
		case time.Since(p.holder.since) < f.term():
		case len(spare) > 0 && spare[0].Bound < threshold:
			f.order(p.holder.Worker, order{Subtree: p.id, Yield: true})
			spare = spare[1:]
		case held[0].Bound < threshold:
			wanted++
		}
	}
	const minDonation = 32 // nodes; fewer are soon gone anyway
	f.beg(slices.DeleteFunc(held[:min(wanted, len(held))], func(p placed) bool {
		return p.holder.Open < minDonation || p.Bound > least+laggingShare*gap/2
	}), wanted)
}
