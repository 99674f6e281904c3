// Package frontier holds the open nodes of a search, and selects the next one for each of its workers.
// A search on one thread has one worker.
package frontier

import (
	"math"
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

var infinity = math.Inf(1)

// Summary describes a part of a tree.
type Summary struct {
	// Bound holds for its open nodes, and for all that has been abandoned or discarded in it.
	Bound        float64
	Open, Solved int64
}

// Plus is the summary of two parts.
func (s Summary) Plus(other Summary) Summary {
	return Summary{min(s.Bound, other.Bound), s.Open + other.Open, s.Solved + other.Solved}
}

// View is the state of the whole search, as one worker has last seen it.
type View struct {
	Summary
	// Done says that some worker has seen the end of the search.
	Done bool

	queueBound float64
	// starving says that some worker waits for a node.
	starving bool
}

// frontier is what the workers of one search share.
type frontier struct {
	sync.Mutex
	changed sync.Cond
	queue   tree.Queue[*Node]
	// pruned is a bound on the nodes that have left the queue unsolved.
	pruned float64
	// held has what each worker holds outside the queue.
	held    []Summary
	waiting int
	done    bool
	// tree counts the times that all nodes were replaced. A worker's nodes of an earlier tree no longer count.
	tree    int
	tracker *Tracker // nil unless the search is to be saved
}

func (f *frontier) reset() {
	f.changed.L = f
	f.queue.Clear()
	f.held, f.done, f.pruned, f.tree = append(f.held[:0], Summary{}), false, infinity, 0
}

func (f *frontier) push(w *Worker, n *Node) {
	f.Lock()
	defer f.Unlock()
	if w.tree == f.tree {
		f.queue.Push(n, n.Bound)
		f.changed.Signal()
	}
}

func (f *frontier) replace(n *Node) {
	f.Lock()
	defer f.Unlock()
	f.tree++
	f.queue.Clear()
	f.queue.Push(n, n.Bound)
	f.changed.Signal()
}

// prune removes all nodes, or those that a worker's objective discards.
func (f *frontier) prune(o *objective.Objective, all bool) {
	f.Lock()
	defer f.Unlock()
	if all {
		f.queue.Clear()
	}
	for n := range f.queue.All() {
		o.Discards(n.Bound)
	}
	f.queue.Prune(o.Cutoff)
	f.pruned = min(f.pruned, o.Floor)
}

// take gives a worker that holds no node the best one, or nil if none will come.
func (f *frontier) take(w *Worker) *Node {
	f.Lock()
	defer f.Unlock()
	for f.record(w); f.queue.Len() == 0; f.waiting-- {
		if f.done || f.total().Open == 0 {
			return nil
		}
		f.waiting++
		f.changed.Wait()
	}
	w.Focus, w.tree = f.queue.Pop(), f.tree
	f.record(w)
	return w.Focus
}

func (f *frontier) report(w *Worker) View {
	f.Lock()
	defer f.Unlock()
	f.record(w)
	return View{f.total(), f.done, f.queue.Bound(), f.waiting > f.queue.Len()}
}

// record needs the lock held.
func (f *frontier) record(w *Worker) {
	if w.tree != f.tree {
		w.tree, w.Focus, w.siblings = f.tree, nil, w.siblings[:0]
	}
	if f.held[w.id] = w.summary(); f.tracker != nil {
		f.tracker.record(w)
	}
}

func (f *frontier) total() Summary {
	sum := Summary{Bound: min(f.queue.Bound(), f.pruned), Open: int64(f.queue.Len())}
	for _, held := range f.held {
		sum = sum.Plus(held)
	}
	return sum
}

func (f *frontier) setDone(done bool) {
	f.Lock()
	defer f.Unlock()
	f.done = done
	f.changed.Broadcast()
}
