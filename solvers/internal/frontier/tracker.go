package frontier

import "slices"

// Tracker follows the nodes that the workers hold outside the queue, so that all open nodes can be listed at
// any moment without the workers' help. A node stays in it until its children are there too.
type Tracker struct {
	shared    *frontier
	held      [][]Leaf // by worker
	abandoned []Leaf
	floor     float64
	// final has the leaves once the Tracker is frozen.
	final  []Leaf
	frozen bool
}

// Track starts a Tracker for the Worker's search.
func (w *Worker) Track() *Tracker {
	t := &Tracker{shared: w.shared, floor: infinity}
	w.shared.Lock()
	defer w.shared.Unlock()
	w.shared.tracker = t
	t.record(w)
	return t
}

// Freeze keeps the present nodes as those of the search's Tracker, if it has one. It comes before any step
// after which the workers' nodes no longer cover all that is open, such as a restart.
func (w *Worker) Freeze() {
	w.shared.Lock()
	defer w.shared.Unlock()
	if t := w.shared.tracker; t != nil {
		t.final, t.floor = t.leaves()
		t.frozen, w.shared.tracker = true, nil
	}
}

// Leaves lists the open nodes. Floor is a bound on all other points. Any goroutine may call it.
func (t *Tracker) Leaves() (leaves []Leaf, floor float64) {
	t.shared.Lock()
	defer t.shared.Unlock()
	return t.leaves()
}

func (t *Tracker) leaves() ([]Leaf, float64) {
	if t.frozen {
		return t.final, t.floor
	}
	leaves := slices.Grow(slices.Clone(t.abandoned), t.shared.queue.Len())
	for n := range t.shared.queue.All() {
		leaves = append(leaves, n.Leaf)
	}
	return append(leaves, slices.Concat(t.held...)...), min(t.floor, t.shared.pruned)
}

func (t *Tracker) record(w *Worker) {
	for len(t.held) <= w.id {
		t.held = append(t.held, nil)
	}
	held := t.held[w.id][:0]
	for _, passed := range w.siblings {
		held = append(held, passed.Leaf)
	}
	if w.Focus != nil {
		held = append(held, w.Focus.Leaf)
	}
	t.held[w.id], t.floor = held, min(t.floor, w.objective.Floor)
}
