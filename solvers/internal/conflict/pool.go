package conflict

import (
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/domain"
)

// pool holds learned constraints, and drops those that have been of no use for longest.
type pool struct {
	entries []entry
	// size is the cost of one pass over the entries, in steps.
	size   int
	passes int32
}

type entry struct {
	*domain.Learned
	// watched are two bounds of a nogood that did not hold when it was last looked at. While neither does, it has nothing to say.
	watched [2]domain.Bound
	// used is the pass in which it was added or has last deduced something.
	used int32
}

func (e *entry) cost() int { return 1 + len(e.Row.Index) }

// add makes room by dropping the older half, once a pass would take more steps than the capacity.
func (p *pool) add(l *domain.Learned, capacity int) {
	if p.size > capacity {
		slices.SortStableFunc(p.entries, func(a, b entry) int { return int(b.used - a.used) })
		kept := 0
		for p.size = 0; kept < len(p.entries) && p.size < capacity/2; kept++ {
			p.size += p.entries[kept].cost()
		}
		p.entries = slices.Delete(p.entries, kept, len(p.entries))
	}
	e := entry{Learned: l, used: p.passes}
	if l.Nogood != nil {
		e.watched = [2]domain.Bound{l.Nogood[0], l.Nogood[len(l.Nogood)-1]}
	}
	p.entries, p.size = append(p.entries, e), p.size+e.cost()
}

// propagate makes one pass, and reports whether the box may still hold a point of interest.
func (p *pool) propagate(d *domain.Domain) bool {
	p.passes++
	for k := range p.entries {
		e := &p.entries[k]
		if len(e.Nogood) > 1 && !e.watched[0].Holds(d.Box) && !e.watched[1].Holds(d.Box) {
			continue
		}
		mark := d.Mark()
		open := e.propagate(d)
		if !open || d.Mark() > mark {
			e.used = p.passes
		}
		if !open {
			return false
		}
	}
	d.Spend(int64(len(p.entries)) / 2)
	return true
}

func (e *entry) propagate(d *domain.Domain) bool {
	if e.Nogood == nil {
		return d.PropagateLearnedRow(e.Learned)
	}
	d.Spend(1 + int64(len(e.Nogood))/4)
	open, last := 0, e.Nogood[0]
	for _, b := range e.Nogood {
		if b.Holds(d.Box) {
			continue
		}
		if open == 1 {
			e.watched = [2]domain.Bound{last, b}
			return true
		}
		open, last = 1, b
	}
	return d.Deny(e.Learned, last)
}

// mailbox passes what each thread of a search learns on to the others.
type mailbox struct {
	sync.Mutex
	// unread has a list for each thread.
	unread [][]*domain.Learned
}

// exchange sends a thread's news, and appends what it has not yet read to a list.
func (m *mailbox) exchange(thread int, news, list []*domain.Learned) []*domain.Learned {
	const maxUnread = 1024
	m.Lock()
	defer m.Unlock()
	for other := range m.unread {
		if other != thread && len(m.unread[other]) < maxUnread {
			m.unread[other] = append(m.unread[other], news...)
		}
	}
	list, m.unread[thread] = append(list, m.unread[thread]...), m.unread[thread][:0]
	return list
}
