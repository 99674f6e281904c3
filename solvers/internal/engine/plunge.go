package engine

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
	*node
	least float64
}

func (s *Solver) leastPlungeBound() float64 {
	if len(s.plunge) == 0 {
		return infinity
	}
	return s.plunge[len(s.plunge)-1].least
}

// descend opens two children, and gives the first if the plunge goes on with it.
func (s *Solver) descend(first, second *node) *node {
	if second.bound < s.cutoff {
		s.plunge = append(s.plunge, sibling{second, min(second.bound, s.leastPlungeBound())})
	}
	if s.plungesInto(first) {
		return first
	}
	s.push(first)
	return nil
}

// selectNode takes an open node, or gives nil if none is left.
func (s *Solver) selectNode() *node {
	allowed := maxBacktracks
	if s.cutoff == infinity {
		allowed = maxBlindBacktracks
	}
	if last := len(s.plunge) - 1; last >= 0 && (s.backtracks < allowed || s.crowded()) && s.plungesInto(s.plunge[last].node) {
		n := s.plunge[last].node
		s.plunge, s.backtracks = s.plunge[:last], s.backtracks+1
		return n
	}
	s.endPlunge()
	s.plunges++
	return s.takeNode()
}

func (s *Solver) endPlunge() {
	for _, passed := range s.plunge {
		s.push(passed.node)
	}
	s.plunge, s.backtracks = s.plunge[:0], 0
}

func (s *Solver) push(n *node) {
	if n.bound < s.cutoff {
		s.open.push(n)
	}
}

func (s *Solver) plungesInto(n *node) bool {
	least := min(s.seen.queueBound, s.leastPlungeBound())
	switch {
	case s.crowded():
		return n.bound < s.cutoff
	case n.bound <= least:
		return n.bound > -infinity || n.depth < blindDepth
	case least == -infinity:
		return false
	case s.cutoff == infinity:
		return !n.origin.spatial || n.depth < blindDepth
	}
	return n.bound-least <= plungeShare*(s.cutoff-least)
}

// crowded reports whether memory is short. Each plunge then goes on to the end of its subtree, so the queue only shrinks.
func (s *Solver) crowded() bool { return s.query.Monitor != nil && s.query.Monitor.Crowded() }

func (s *Solver) closeAll() {
	s.open.prune(-infinity, s.proved)
	s.plunge = s.plunge[:0]
}
