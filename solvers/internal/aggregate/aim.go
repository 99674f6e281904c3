package aggregate

import (
	"math"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const (
	// A stride below these is given up: for the next number of aggregations, or for none at all.
	coarseStride, finestStride = 0.01, 0.001
	// Fewer aggregations than wanted get this many stalls in a row.
	maxStalls = 2
)

// aim says which bound the next weights have to beat.
type aim struct {
	settings *Settings
	// reached is the largest optimum of a sub-problem, the paper's D.
	reached float64
	// stride is the share of the gap that a step is to close. It shrinks when no weights can.
	stride float64
	// runnerUp are the weights whose sub-problem the stride has ended at the highest value, which is promise.
	runnerUp weights
	promise  float64
	// modest says that the present sub-problem is the runner-up's, to be solved without a stride.
	modest bool
}

// note keeps the runner-up, after a sub-problem that has found a point of some value.
func (a *aim) note(w weights, value, level float64) {
	if !a.modest && value <= level && (a.runnerUp == nil || value > a.promise) {
		a.runnerUp, a.promise = w, value
	}
	a.modest = false
}

// settle gives the runner-up, once, if it may beat the bound by a tenth of a stride.
func (a *aim) settle(bound, cutoff float64) weights {
	w := a.runnerUp
	a.runnerUp, a.modest = nil, true
	floor := a.level(bound, cutoff)
	if a.modest = w != nil && a.stride > 0 && a.promise > floor+0.1*a.stride*a.gap(bound, cutoff); a.modest {
		return w
	}
	return nil
}

// gap is a guess where there is no incumbent.
func (a *aim) gap(bound, cutoff float64) float64 {
	if cutoff < infinity {
		return cutoff - bound
	}
	return 0.2 * max(1, math.Abs(bound))
}

// level is the value up to which a point shows its weights to be of no use.
func (a *aim) level(bound, cutoff float64) float64 {
	const depth = 1e3 // of the points that stand for an unbounded direction
	if bound == -infinity {
		near := min(cutoff, 0)
		return max(a.reached, near-depth*(1-near))
	}
	if !a.settings.StopEarly {
		return max(a.reached, bound)
	}
	if !a.modest {
		bound += a.stride * a.gap(bound, cutoff)
	}
	return max(a.reached, min(a.settings.Target, cutoff), bound)
}

// nextWeights takes the next start, or at a stall the runner-up, or else solves the master.
// Where that fails it asks for less, as long as it can.
func (s *Search) nextWeights() weights {
	if len(s.starts) > 0 {
		start := s.starts[:1]
		s.starts = s.starts[1:]
		return start
	}
	if s.stable.idle >= s.settings.Patience {
		runnerUp := s.aim.settle(s.bound, s.host.Cutoff())
		if s.stall(); runnerUp != nil {
			return runnerUp
		}
	}
	for effort := s.masterEffort(); s.goesOn(); {
		low := s.points.upTo(s.level())
		if len(low) == 0 {
			return s.last
		}
		if len(s.sub.sides) > 0 {
			last := s.last.padded(s.k, len(s.sub.sides))
			if w, ok := s.master.solve(low, s.stable.region(s.k), last, s.stable.center == nil, effort); ok {
				return w
			}
		}
		s.master.ceiling, s.stop = infinity, tree.StopOf(s.ctx)
		switch {
		case s.stop != "", s.stable.reset(), s.shortenStride():
		case s.k < s.settings.K:
			s.grow()
		case s.points.dismissStandIns(s.level()):
			s.limit *= 4
		case effort > 0 && s.settings.Work == 0:
			effort = 0
		default:
			s.stop = solvers.Exhausted
		}
	}
	return nil
}

// masterEffort is the work limit of a master MILP, which is that of a mean sub-problem.
func (s *Search) masterEffort() int64 {
	if s.settings.Alpha == 1 {
		return 0
	}
	return 5_000 + s.sub.work/int64(s.iterations)
}

// stall follows Patience iterations without a better bound. The first only frees the master, unless there is a runner-up:
// its small gains must not keep the stride long and the aggregations few.
func (s *Search) stall() {
	s.master.ceiling = infinity
	if s.stable.reset() && !s.aim.modest {
		return
	}
	if s.stalls++; s.k < s.settings.K && s.stalls >= maxStalls {
		s.grow()
	} else if s.aim.stride > coarseStride {
		s.aim.stride /= 2
	}
}

// shortenStride reports whether the level has fallen.
func (s *Search) shortenStride() bool {
	for level := s.level(); s.aim.stride > 0 && (s.k == s.settings.K || s.aim.stride > coarseStride); {
		if s.aim.stride /= 4; s.aim.stride < finestStride {
			s.aim.stride = 0
		}
		if s.level() < level {
			return true
		}
	}
	return false
}

// grow adds an aggregation to the best weights.
func (s *Search) grow() {
	s.k, s.stalls, s.aim.stride = s.k+1, 0, s.settings.Stride
	if best := s.best(); best != nil {
		s.last = best
		s.stable.centerOn(s.last)
	}
}
