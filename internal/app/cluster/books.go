package cluster

import (
	"math"
	"time"

	"github.com/sunder-solver/sunder/internal/app/subtree"
)

// maxLosses is the number of workers that may die in a row on one subtree, before it is taken to be the cause.
const maxLosses = 8

// books account for every point of interest: it lies in an open subtree, or is no better than the Tally says.
// They are stored with their exported fields.
type books struct {
	Open map[string]*entry // by ID
	subtree.Tally
	// X is the incumbent when the books were stored.
	X []float64
}

// entry is an open subtree.
type entry struct {
	subtree.Subtree
	// Ticket is empty unless the subtree is on the work queue, or has descended from one that is.
	Ticket string
	Losses int

	// asked is when its holder was last asked for promised parts.
	asked    time.Time
	promised int
	// missed counts the audits that have not found its ticket.
	missed int
}

func newBooks(s subtree.Search) *books {
	b := &books{Open: map[string]*entry{}, Tally: s.Tally}
	for _, p := range newParts(s.Subtrees) {
		b.Open[p.ID] = &entry{Subtree: p.Subtree}
	}
	return b
}

// replace enters a result, and reports whether it is the first for its subtree.
func (b *books) replace(r *report) bool {
	old := b.Open[r.Replaces]
	if old == nil {
		return false
	}
	delete(b.Open, r.Replaces)
	for k, p := range r.Parts {
		e := &entry{Subtree: p.Subtree}
		if e.Bound = max(e.Bound, old.Bound); k == 0 && r.Keeps {
			e.Ticket = r.Ticket
		}
		b.Open[p.ID] = e
	}
	b.Floor, b.Abandoned = min(b.Floor, r.Floor), min(b.Abandoned, max(r.Abandoned, old.Bound))
	b.Unbounded, b.Effort = b.Unbounded || r.Unbounded, b.Plus(1, r.Effort)
	return true
}

// reopen takes back the subtree under a ticket, as it was last reported. It reports whether there
// is one, and whether it has been abandoned.
func (b *books) reopen(ticket string, expired bool) (found, abandoned bool) {
	for id, e := range b.Open {
		if e.Ticket != ticket || ticket == "" {
			continue
		}
		if e.Ticket = ""; expired {
			e.Losses++
		}
		if e.Losses >= maxLosses {
			b.Abandoned = min(b.Abandoned, e.Bound)
			delete(b.Open, id)
		}
		return true, e.Losses >= maxLosses
	}
	return false, false
}

// prune closes the subtrees that nobody works on, and that the cutoff has overtaken.
func (b *books) prune(cutoff float64) {
	for id, e := range b.Open {
		if e.Ticket == "" && e.Bound >= cutoff {
			b.Floor = min(b.Floor, e.Bound)
			delete(b.Open, id)
		}
	}
}

// bound holds for all points.
func (b *books) bound() float64 {
	if b.Unbounded {
		return math.Inf(-1)
	}
	least := min(b.Floor, b.Abandoned)
	for _, e := range b.Open {
		least = min(least, e.Bound)
	}
	return least
}
