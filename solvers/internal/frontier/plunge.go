package frontier

// Node selection is best bound with plunging: the search follows a child, or steps back to a
// sibling, while that is not much worse than the best open node. That is cheaper, and finds points.

const (
	// A plunge goes on while a node's bound is within this share of the gap from the best.
	plungeShare   = 0.25
	maxBacktracks = 3
	// Without an incumbent it steps back more often, but spatial branching must not lead it down for ever.
	maxBlindBacktracks, blindDepth = 100, 40
)

// sibling is a child that the plunge has passed by. Least is the least bound of it and those before it.
type sibling struct {
	*Node
	least float64
}

func (w *Worker) leastSibling() float64 {
	if len(w.siblings) == 0 {
		return infinity
	}
	return w.siblings[len(w.siblings)-1].least
}

// Open takes the two children of the Focus. It gives the first if the plunge goes on with that, or else nil.
func (w *Worker) Open(first, second *Node) *Node {
	if !w.objective.Discards(second.Bound) {
		w.siblings = append(w.siblings, sibling{second, min(second.Bound, w.leastSibling())})
	}
	if w.plungesInto(first) {
		return first
	}
	w.Push(first)
	return nil
}

// Select makes an open node the Focus, and gives it. That is nil if none is left. It waits while other workers have nodes.
func (w *Worker) Select() *Node {
	allowed := maxBacktracks
	if w.objective.Cutoff == infinity {
		allowed = maxBlindBacktracks
	}
	if last := len(w.siblings) - 1; last >= 0 && (w.backtracks < allowed || w.crowded()) && w.plungesInto(w.siblings[last].Node) {
		w.Focus, w.siblings, w.backtracks = w.siblings[last].Node, w.siblings[:last], w.backtracks+1
		return w.Focus
	}
	w.endPlunge()
	w.Plunges++
	return w.shared.take(w)
}

func (w *Worker) endPlunge() {
	for _, passed := range w.siblings {
		w.Push(passed.Node)
	}
	w.siblings, w.backtracks = w.siblings[:0], 0
}

func (w *Worker) plungesInto(n *Node) bool {
	least, cutoff := min(w.Seen.queueBound, w.leastSibling()), w.objective.Cutoff
	switch {
	case w.crowded():
		return n.Bound < cutoff
	case n.Bound <= least:
		return n.Bound > -infinity || n.Depth < blindDepth
	case least == -infinity:
		return false
	case cutoff == infinity:
		return !n.Origin.Spatial || n.Depth < blindDepth
	}
	return n.Bound-least <= plungeShare*(cutoff-least)
}

// crowded reports whether memory is short. Each plunge then goes on to the end of its subtree, so the queue only shrinks.
func (w *Worker) crowded() bool { return w.monitor != nil && w.monitor.Crowded() }
