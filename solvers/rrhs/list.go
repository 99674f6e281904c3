package rrhs

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// box is a part of the search space.
type box struct {
	// edges are nil once the box is chosen, or known to hold nothing of interest.
	edges []interval.Interval
	bound float64
	// slack is the greatest restriction that a point of the box may meet.
	slack float64
	// hint is a point that bounding has come across, or nil.
	hint []float64
}

// list holds the open boxes. Each is in all, and in one of the other two queues; one that is chosen
// is left in the others until it comes to the top. The restriction only shrinks, so boxes only move
// from waiting to eligible.
type list struct {
	all, eligible tree.Queue[*box] // by bound
	waiting       tree.Queue[*box] // by falling slack
	// restricts says whether there will be restricted selections.
	restricts bool
	cutoff    float64
}

func (l *list) add(b *box) {
	if b.hint = nil; b.edges == nil || b.bound >= l.cutoff {
		return
	}
	l.all.Push(b, b.bound)
	if l.restricts {
		l.waiting.Push(b, -b.slack)
	}
}

// choose removes the box with the least bound: of all, or of those that may hold a point of the
// problem restricted by delta. It gives nil if there is none.
func (l *list) choose(restricted bool, delta float64) *box {
	queue := &l.all
	if restricted {
		for queue = &l.eligible; l.waiting.Bound() <= -delta; {
			if b := l.waiting.Pop(); b.edges != nil && b.bound < l.cutoff {
				queue.Push(b, b.bound)
			}
		}
	}
	if dropChosen(queue); queue.Len() == 0 {
		return nil
	}
	b := queue.Pop()
	chosen := *b
	b.edges = nil
	return &chosen
}

func dropChosen(queue *tree.Queue[*box]) {
	for queue.Len() > 0 && queue.First().edges == nil {
		queue.Pop()
	}
}

// fathom removes the boxes that hold no point below the cutoff.
func (l *list) fathom(cutoff float64) {
	if cutoff < l.cutoff {
		l.cutoff = cutoff
		l.all.Prune(cutoff)
		l.eligible.Prune(cutoff)
	}
}

// bound holds for the open boxes and the fathomed ones.
func (l *list) bound() float64 {
	dropChosen(&l.all)
	return min(l.all.Bound(), l.cutoff)
}
