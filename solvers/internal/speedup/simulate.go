package main

import (
	"slices"
	"time"

	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const (
	// The coordinator moves one subtree in a tick. That takes latency, from its order until the other worker begins.
	tick, latency = time.Millisecond, 10 * time.Millisecond
	rampUp        = subtree.RampUpWork * time.Microsecond
)

// worker searches its nodes best first.
type worker struct {
	open tree.Queue[*node]
	// solving is the node in hand, or nil, and clock the time until which the worker is busy.
	solving *node
	clock   time.Duration
}

func (w *worker) idle() bool { return w.solving == nil && w.open.Len() == 0 }

func (w *worker) workUntil(now time.Duration) {
	for w.clock <= now && !w.idle() {
		if w.solving != nil {
			for _, child := range w.solving.children {
				w.open.Push(child, child.bound)
			}
		}
		if w.solving = nil; w.open.Len() > 0 {
			w.solving = w.open.Pop()
			w.clock += w.solving.cost
		}
	}
}

// share deals every second open node to an idle worker.
func (w *worker) share(with *worker, now time.Duration) {
	nodes := make([]*node, w.open.Len())
	for k := range nodes {
		nodes[k] = w.open.Pop()
	}
	for k, n := range nodes {
		[2]*worker{with, w}[k%2].open.Push(n, n.bound)
	}
	with.clock = now + latency
}

// simulate gives the time that a cluster takes for a tree. The coordinator solves the root and
// ramps up, each worker solves the root again, and from then on the idle ones get half of the richest one's nodes.
func simulate(root *node, size int) time.Duration {
	first := &worker{solving: root, clock: root.cost}
	now := root.cost + rampUp
	if first.workUntil(now); first.idle() {
		return first.clock
	}
	now += root.cost + latency
	first.clock += root.cost + latency
	workers := []*worker{first}
	for len(workers) < size {
		workers = append(workers, new(worker))
	}
	for ; ; now += tick {
		richest, busy := first, false
		for _, w := range workers {
			w.workUntil(now)
			if busy = busy || !w.idle(); w.spare() > richest.spare() {
				richest = w
			}
		}
		if !busy {
			return now
		}
		if k := slices.IndexFunc(workers, (*worker).idle); k >= 0 && richest.spare() > 0 {
			richest.share(workers[k], now)
		}
	}
}

// spare counts the nodes that a worker can give away. One whose subtree is still on the way has none.
func (w *worker) spare() int {
	if w.solving == nil {
		return 0
	}
	return w.open.Len()
}
