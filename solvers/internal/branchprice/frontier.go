package branchprice

import (
	"cmp"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// frontier holds the open nodes. It gives out the one with the least bound. Once they fill their
// memory, further nodes go on a stack, which grows only with the depth.
type frontier struct {
	budget, bytes int
	queue         tree.Queue[*node]
	stack         []*node
	// taken has the nodes that were given up unsettled, and then the one in process.
	taken []*node
	// mutex lets a checkpoint read while the search changes the frontier.
	mutex sync.Mutex
}

// frontierBudget leaves room, under a memory limit, for the model and the garbage collector.
func frontierBudget(options solvers.Options) int {
	const bytes = 256 << 20
	if limit := options.MemoryLimit; limit > 0 {
		return int(min(bytes, limit<<20/4))
	}
	return bytes
}

func (f *frontier) len() int { return f.queue.Len() + len(f.stack) }

func (f *frontier) bound() float64 {
	bound := f.queue.Bound()
	for _, n := range f.stack {
		bound = min(bound, n.bound)
	}
	return bound
}

func (f *frontier) push(n *node) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.bytes += n.inherited.bytes; f.bytes <= f.budget && len(f.stack) == 0 {
		f.queue.Push(n, n.bound)
	} else {
		f.stack = append(f.stack, n)
	}
}

func (f *frontier) pop() (next *node) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if last := len(f.stack) - 1; last >= 0 {
		next, f.stack[last] = f.stack[last], nil
		f.stack = f.stack[:last]
	} else {
		next = f.queue.Pop()
	}
	f.bytes, f.taken = f.bytes-next.inherited.bytes, append(f.taken, next)
	return next
}

// release ends the processing of the last node that pop gave. Keep says that it is still unsettled.
func (f *frontier) release(keep bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if !keep {
		f.taken = f.taken[:len(f.taken)-1]
	}
}

// update replaces the node in process by what has become of it.
func (f *frontier) update(n *node) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.taken[len(f.taken)-1] = n
}

// waiting lists the open nodes, the best first.
func (f *frontier) waiting() []*node {
	nodes := slices.AppendSeq(slices.Clone(f.stack), f.queue.All())
	slices.SortStableFunc(nodes, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	return nodes
}

// unsettled lists nodes that together hold every point of interest. Any goroutine may call it.
func (f *frontier) unsettled() []*node {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return slices.Concat(f.taken, f.waiting())
}
