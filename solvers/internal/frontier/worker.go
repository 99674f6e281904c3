package frontier

import (
	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Worker is one thread's part of the open nodes. It is not safe for concurrent use.
type Worker struct {
	// Focus is the node that is being solved, or is to be solved next. It may be nil.
	Focus *Node
	// Solved counts the worker's nodes, and Plunges the times that it has gone back to the queue.
	Solved  int64
	Plunges int
	// Remote is the part of the tree that other processes are searching.
	Remote Summary
	Seen   View

	shared    *frontier
	id, tree  int
	objective *objective.Objective
	monitor   *tree.Monitor // or nil
	// abandoned is the least bound of a node that was too small to split.
	abandoned  float64
	siblings   []sibling
	backtracks int
}

// Reset makes the Worker the only one of a search without nodes. The monitor may be nil.
func (w *Worker) Reset(o *objective.Objective, monitor *tree.Monitor) {
	if w.shared == nil {
		w.shared = new(frontier)
	}
	w.shared.reset()
	*w = Worker{Remote: Summary{Bound: infinity}, shared: w.shared, objective: o, monitor: monitor, abandoned: infinity, siblings: w.siblings[:0]}
}

// Join makes a Worker that has been Reset one more of another's search, before any is running. It gives its number.
func (w *Worker) Join(other *Worker) int {
	w.shared, w.id = other.shared, len(other.shared.held)
	w.shared.held = append(w.shared.held, Summary{Bound: infinity})
	return w.id
}

// Workers counts those of the search.
func (w *Worker) Workers() int { return len(w.shared.held) }

func (w *Worker) summary() Summary {
	own := Summary{min(w.leastSibling(), w.abandoned, w.objective.Floor), int64(len(w.siblings)), w.Solved}
	if w.Focus != nil {
		own.Bound, own.Open = min(own.Bound, w.Focus.Bound), own.Open+1
	}
	return own.Plus(w.Remote)
}

// Report tells the others what the Worker holds, and updates what it has Seen.
func (w *Worker) Report() {
	if w.Seen = w.shared.report(w); w.Seen.starving {
		w.endPlunge()
	}
}

// Push queues a node, unless it is cut off.
func (w *Worker) Push(n *Node) {
	if !w.objective.Discards(n.Bound) {
		w.shared.push(w, n)
	}
}

// Replace makes a node, which must cover all others, the only open one. The workers drop theirs at their next Report.
func (w *Worker) Replace(n *Node) { w.shared.replace(n) }

// Prune removes the queue's nodes that are cut off.
func (w *Worker) Prune() { w.shared.prune(w.objective, false) }

// CloseAll drops all nodes. The caller has proved that none holds a point below the objective's Limit, or searches them anew.
func (w *Worker) CloseAll() {
	w.shared.prune(w.objective, true)
	w.siblings, w.Focus = w.siblings[:0], nil
}

// Abandon keeps the bound of a node that can be neither closed nor split.
func (w *Worker) Abandon(l Leaf) {
	w.abandoned = min(w.abandoned, l.Bound)
	w.shared.Lock()
	defer w.shared.Unlock()
	if t := w.shared.tracker; t != nil {
		t.abandoned = append(t.abandoned, l) // a limit may be to blame, so a later run tries again
	}
}

// Abandoned is the least bound of those nodes, or +Inf.
func (w *Worker) Abandoned() float64 { return w.abandoned }

// Park puts all of the Worker's nodes into the queue.
func (w *Worker) Park() {
	if w.endPlunge(); w.Focus != nil {
		w.Push(w.Focus)
		w.Focus = nil
	}
}

// Drain parks the Worker's nodes and empties the queue. It gives the nodes, the best first. No other worker may be running.
func (w *Worker) Drain() []*Node {
	w.Park()
	w.shared.Lock()
	defer w.shared.Unlock()
	nodes := make([]*Node, w.shared.queue.Len())
	for k := range nodes {
		nodes[k] = w.shared.queue.Pop()
	}
	return nodes
}

// Forget drops the record of abandoned nodes, for a Worker that goes on with another part of the tree.
func (w *Worker) Forget() { w.abandoned = infinity }

// Finish tells all workers that the search has ended.
func (w *Worker) Finish() { w.shared.setDone(true) }

// Reopen undoes Finish.
func (w *Worker) Reopen() {
	w.shared.setDone(false)
	w.Report()
}
