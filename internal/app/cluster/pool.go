package cluster

import (
	"math"
	"time"

	"github.com/sunder-solver/sunder/internal/model/subtree"
)

// maxLosses is the number of workers that may die in a row on one subtree, before it is taken to be the cause.
const maxLosses = 8

// subtreePool accounts for every point of interest: it lies in an open subtree, or is no better than the Tally says.
// It is stored with its exported fields.
type subtreePool struct {
	Open map[string]*poolEntry // by ID
	subtree.Tally
	// X is the incumbent when the pool was stored.
	X []float64
}

// poolEntry is an open subtree.
type poolEntry struct {
	subtree.Subtree
	// Ticket is empty unless the subtree is on the work queue, or has descended from one that is.
	Ticket string
	Losses int

	// asked is when its holder was last asked for parts, and requested for how many.
	asked     time.Time
	requested int
	// missed counts the reconciliations that have not found its ticket.
	missed int
}

func newSubtreePool(s subtree.Search) *subtreePool {
	pool := &subtreePool{Open: map[string]*poolEntry{}, Tally: s.Tally}
	for _, p := range newParts(s.Subtrees) {
		pool.Open[p.ID] = &poolEntry{Subtree: p.Subtree}
	}
	return pool
}

// replace enters a result, and reports whether it is the first for its subtree.
func (pool *subtreePool) replace(r *report) bool {
	old := pool.Open[r.Replaces]
	if old == nil {
		return false
	}
	delete(pool.Open, r.Replaces)
	for k, p := range r.Parts {
		e := &poolEntry{Subtree: p.Subtree}
		if e.Bound = max(e.Bound, old.Bound); k == 0 && r.Keeps {
			e.Ticket = r.Ticket
		}
		pool.Open[p.ID] = e
	}
	pool.Floor, pool.Abandoned = min(pool.Floor, r.Floor), min(pool.Abandoned, max(r.Abandoned, old.Bound))
	pool.Unbounded, pool.Effort = pool.Unbounded || r.Unbounded, pool.Plus(1, r.Effort)
	return true
}

// reopen takes back the subtree under a ticket, as it was last reported. It reports whether there
// is one, and whether it has been abandoned.
func (pool *subtreePool) reopen(ticket string, expired bool) (found, abandoned bool) {
	for id, e := range pool.Open {
		if e.Ticket != ticket || ticket == "" {
			continue
		}
		if e.Ticket = ""; expired {
			e.Losses++
		}
		if e.Losses >= maxLosses {
			pool.Abandoned = min(pool.Abandoned, e.Bound)
			delete(pool.Open, id)
		}
		return true, e.Losses >= maxLosses
	}
	return false, false
}

// prune closes the subtrees that nobody works on, and that the cutoff has overtaken.
func (pool *subtreePool) prune(cutoff float64) {
	for id, e := range pool.Open {
		if e.Ticket == "" && e.Bound >= cutoff {
			pool.Floor = min(pool.Floor, e.Bound)
			delete(pool.Open, id)
		}
	}
}

// bound holds for all points.
func (pool *subtreePool) bound() float64 {
	if pool.Unbounded {
		return math.Inf(-1)
	}
	least := min(pool.Floor, pool.Abandoned)
	for _, e := range pool.Open {
		least = min(least, e.Bound)
	}
	return least
}
