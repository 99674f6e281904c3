package engine

import (
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// frontier is what the workers of one search share: the open nodes and the best point.
// A search on one thread is a team of one.
type frontier struct {
	sync.Mutex
	changed sync.Cond
	queue   tree.Queue[*node]
	// pruned is a bound on the nodes that have left the queue unsolved.
	pruned  float64
	workers []holding
	waiting int
	// done says that some worker has seen the end of the search.
	done bool

	value         float64
	best, reduced []float64
	// mail has, by worker, the observations of the others that it has not yet got.
	mail [][]observation
}

// holding is a worker's account of the part of the tree that it has outside the queue.
type holding struct {
	// bound holds for its open nodes, and for all that it has abandoned or discarded.
	bound       float64
	open, nodes int64
}

// view is the state of the whole search, as one worker has last seen it.
type view struct {
	holding
	// queueBound is the least bound in the queue.
	queueBound     float64
	starving, done bool
}

func (f *frontier) reset() {
	f.changed.L = f
	f.queue.Clear()
	f.mail = append(f.mail[:0], nil)
	f.workers, f.done, f.value, f.pruned = append(f.workers[:0], holding{}), false, infinity, infinity
}

// enlist makes room for one more worker, before any is running.
func (f *frontier) enlist() {
	f.workers, f.mail = append(f.workers, holding{bound: infinity}), append(f.mail, nil)
}

func (f *frontier) push(n *node) {
	f.Lock()
	defer f.Unlock()
	f.queue.Push(n, n.bound)
	f.changed.Signal()
}

// prune removes the nodes from cutoff on, whose points are known to be no better than proved.
func (f *frontier) prune(cutoff, proved float64) {
	f.Lock()
	defer f.Unlock()
	f.queue.Prune(cutoff)
	f.pruned = min(f.pruned, proved)
}

// take gives a worker that holds no node the best one, or nil if none will come. Rest is the
// bound on what the worker has abandoned or discarded. Taken sees the node while the lock is held.
func (f *frontier) take(worker int, rest float64, taken func(*node)) *node {
	f.Lock()
	defer f.Unlock()
	own := &f.workers[worker]
	own.bound, own.open = rest, 0
	for f.queue.Len() == 0 {
		if f.done || f.total().open == 0 {
			return nil
		}
		f.waiting++
		f.changed.Wait()
		f.waiting--
	}
	n := f.queue.Pop()
	taken(n)
	own.bound, own.open = min(rest, n.bound), 1
	return n
}

// report takes a worker's account, and gives the sum of all.
func (f *frontier) report(worker int, own holding) view {
	f.Lock()
	defer f.Unlock()
	f.workers[worker] = own
	return view{f.total(), f.queue.Bound(), f.waiting > f.queue.Len(), f.done}
}

func (f *frontier) total() holding {
	sum := holding{bound: min(f.queue.Bound(), f.pruned), open: int64(f.queue.Len())}
	for _, w := range f.workers {
		sum = holding{min(sum.bound, w.bound), sum.open + w.open, sum.nodes + w.nodes}
	}
	return sum
}

func (f *frontier) finish() {
	f.Lock()
	defer f.Unlock()
	f.done = true
	f.changed.Broadcast()
}

// exchange leaves the frontier and a worker with the better of their points, and reports whether the worker's has changed.
func (f *frontier) exchange(own *incumbent) bool {
	f.Lock()
	defer f.Unlock()
	if own.value < f.value {
		f.value, f.best, f.reduced = own.value, append(f.best[:0], own.best...), append(f.reduced[:0], own.reduced...)
	}
	if f.value == own.value {
		return false
	}
	own.value, own.best, own.reduced = f.value, append(own.best[:0], f.best...), append(own.reduced[:0], f.reduced...)
	return true
}

// trade sends a worker's news to the others, and gives it theirs in return for an empty buffer.
func (f *frontier) trade(worker int, news, empty []observation) (heard []observation) {
	const maxMail = 4096 // a worker may be away for hours, with an Aide
	f.Lock()
	defer f.Unlock()
	for k := range f.mail {
		if k != worker && len(f.mail[k]) < maxMail {
			f.mail[k] = append(f.mail[k], news...)
		}
	}
	heard, f.mail[worker] = f.mail[worker], empty
	return heard
}
