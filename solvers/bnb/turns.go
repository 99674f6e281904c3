package bnb

import (
	"context"
	"iter"

	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

const (
	// A method's work stays within its share of the tree's. A turn that pays doubles the share, and any other shrinks it.
	minShare, maxShare, shrink = 1.0 / 32, 4, 0.7
	// A turn pays if it closes this much of the gap, and more for its work than the tree has of late.
	minGain = 0.05
)

// turns runs a method beside the tree, as a coroutine. Since they alternate by counted work, one thread gives the same run each time.
type turns struct {
	share       float64
	work, limit int64
	// paid counts the turns that have.
	paid   int
	err    error
	resume func() (struct{}, bool)
	stop   func()
}

// newTurns prepares a method that calls pause, with its work so far, between its steps. Pause
// returns once the method may go on, and gives the work that a step should not exceed.
func newTurns(ctx context.Context, monitor *tree.Monitor, share float64, method func(_ context.Context, pause func(work int64) int64) error) *turns {
	ctx, cancel := context.WithCancel(ctx)
	t := &turns{share: share}
	resume, stop := iter.Pull(func(yield func(struct{}) bool) {
		t.err = method(ctx, func(work int64) int64 {
			if t.work = work; ctx.Err() == nil && (work >= t.limit || monitor.Closed()) {
				yield(struct{}{})
			}
			return t.limit
		})
	})
	t.resume, t.stop = resume, func() { cancel(); stop() }
	return t
}

// take runs the method up to its share of the tree's work, and on for as long as it pays.
func (t *turns) take(ctx context.Context, monitor *tree.Monitor, s treesearch.Standing) {
	for alive := true; alive && ctx.Err() == nil && !monitor.Closed(); {
		gap, work := monitor.Gap(), t.work
		if t.limit = int64(t.share * float64(s.Work)); work >= t.limit {
			return
		}
		_, alive = t.resume()
		gain := tree.Gain(gap, monitor.Gap())
		if gain < minGain || gain*float64(s.Work/2) < s.Gain*float64(t.work-work) {
			t.share = max(shrink*t.share, minShare)
			return
		}
		t.share, t.paid = min(2*t.share, maxShare), t.paid+1
	}
}
