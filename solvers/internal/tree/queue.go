// Package tree holds what every branch-and-bound method shares: the queue of open nodes,
// pseudo-costs, and the monitor of incumbent, gap and limits.
package tree

import (
	"iter"
	"math"
)

// Queue is a priority queue that gives out the item with the least bound and,
// among equal bounds, the latest. The zero value is empty.
type Queue[T any] struct {
	heap   []entry[T]
	pushed int64
}

type entry[T any] struct {
	bound  float64
	serial int64
	item   T
}

func (e *entry[T]) before(other *entry[T]) bool {
	return e.bound < other.bound || e.bound == other.bound && e.serial > other.serial
}

// Len is the number of items.
func (q *Queue[T]) Len() int { return len(q.heap) }

// Bound is the least bound of any item, or +Inf.
func (q *Queue[T]) Bound() float64 {
	if len(q.heap) == 0 {
		return math.Inf(1)
	}
	return q.heap[0].bound
}

// First is the item that Pop would give. The queue must not be empty.
func (q *Queue[T]) First() T { return q.heap[0].item }

// Push adds an item.
func (q *Queue[T]) Push(item T, bound float64) {
	q.pushed++
	q.heap = append(q.heap, entry[T]{bound, q.pushed, item})
	for k := len(q.heap) - 1; k > 0 && q.heap[k].before(&q.heap[(k-1)/2]); k = (k - 1) / 2 {
		q.heap[k], q.heap[(k-1)/2] = q.heap[(k-1)/2], q.heap[k]
	}
}

// Pop removes the first item. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	first, last := q.heap[0].item, len(q.heap)-1
	q.heap[0], q.heap[last] = q.heap[last], entry[T]{}
	q.heap = q.heap[:last]
	q.sink(0)
	return first
}

// Prune removes the items whose bound is at least cutoff.
func (q *Queue[T]) Prune(cutoff float64) {
	kept := q.heap[:0]
	for _, e := range q.heap {
		if e.bound < cutoff {
			kept = append(kept, e)
		}
	}
	clear(q.heap[len(kept):])
	q.heap = kept
	for k := len(kept)/2 - 1; k >= 0; k-- {
		q.sink(k)
	}
}

// Clear removes all items.
func (q *Queue[T]) Clear() { q.Prune(math.Inf(-1)) }

func (q *Queue[T]) sink(k int) {
	for {
		first := k
		for child := 2*k + 1; child <= 2*k+2 && child < len(q.heap); child++ {
			if q.heap[child].before(&q.heap[first]) {
				first = child
			}
		}
		if first == k {
			return
		}
		q.heap[k], q.heap[first] = q.heap[first], q.heap[k]
		k = first
	}
}

// All gives the items in no particular order.
func (q *Queue[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for k := range q.heap {
			if !yield(q.heap[k].item) {
				return
			}
		}
	}
}
