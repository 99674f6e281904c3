package musebb

import (
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// frontierBytes is the memory of the open nodes from which on the search goes depth first.
const frontierBytes = 128 << 20

// frontier holds the open nodes. It gives out the one with the least bound until they fill their
// memory. Further nodes go on a stack, which grows only with the depth.
type frontier[N any] struct {
	budget, bytes int
	queue         tree.Queue[sized[N]]
	stack         []sized[N]
	// taken has the nodes that were given up unsettled, and then the one in process.
	taken []N
	// mutex lets a checkpoint read while the search changes the frontier.
	mutex sync.Mutex
}

type sized[N any] struct {
	node  N
	bytes int
	// least is, on the stack, the least bound of this node and those under it.
	least float64
}

func (f *frontier[N]) len() int { return f.queue.Len() + len(f.stack) }

func (f *frontier[N]) bound() float64 {
	if n := len(f.stack); n > 0 {
		return min(f.queue.Bound(), f.stack[n-1].least)
	}
	return f.queue.Bound()
}

func (f *frontier[N]) push(node N, bound float64, bytes int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.bytes += bytes; f.bytes <= f.budget && len(f.stack) == 0 {
		f.queue.Push(sized[N]{node: node, bytes: bytes}, bound)
	} else {
		f.stack = append(f.stack, sized[N]{node, bytes, min(bound, f.bound())})
	}
}

func (f *frontier[N]) pop() N {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	var next sized[N]
	if last := len(f.stack) - 1; last >= 0 {
		next, f.stack[last] = f.stack[last], next
		f.stack = f.stack[:last]
	} else {
		next = f.queue.Pop()
	}
	f.bytes, f.taken = f.bytes-next.bytes, append(f.taken, next.node)
	return next.node
}

// release ends the processing of the last node that pop gave. Keep says that it is still unsettled.
func (f *frontier[N]) release(keep bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if !keep {
		f.taken = f.taken[:len(f.taken)-1]
	}
}

// unsettled lists nodes that together hold every point of interest. Any goroutine may call it.
func (f *frontier[N]) unsettled() []N {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return append(slices.Clone(f.taken), f.waiting()...)
}

// waiting lists the open nodes.
func (f *frontier[N]) waiting() (nodes []N) {
	for _, s := range slices.AppendSeq(slices.Clone(f.stack), f.queue.All()) {
		nodes = append(nodes, s.node)
	}
	return nodes
}

// frontierBudget leaves room, under a memory limit, for the model and the garbage collector.
func (s *search) frontierBudget() int {
	if limit := s.options.MemoryLimit; limit > 0 {
		return int(min(frontierBytes, limit<<20/4))
	}
	return frontierBytes
}
