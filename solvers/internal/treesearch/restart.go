package treesearch

import (
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// restartLargeTrees is the Task that starts the tree again from its root, if it is young and promises to be far larger. Its first
// branchings were chosen when nothing was known, and they decide its size. The new tree has the pseudo-costs, the conflicts and
// the incumbent of the old (Anderson, Hendel, Le Bodic and Viernickel 2019).
func restartLargeTrees() engine.Task {
	const (
		// The first tree is looked at from this size on, and each later one from growth times that of the last.
		firstLook, growth, maxRestarts = 500, 4, 2
		// A tree starts again if it seems to need this many more doublings, and is still young.
		minDoublings, maxDoublingsSoFar = 4, 3
	)
	looks := 0
	var next, start int64 // the size at which to look next, and the nodes of earlier trees
	var before float64    // the tree's bound at half that size
	restarts := 0
	return func(s *engine.Solver, at engine.Moment) bool {
		seen := &s.Worker().Seen
		if at == engine.TreeStarted {
			next, start, before, looks = firstLook, s.Worker().Solved, -infinity, 0
		}
		size := seen.Solved - start
		if at != engine.BetweenNodes || size < next || restarts == maxRestarts || !s.MayRestartTree() {
			return false
		}
		// The bound tends to rise by the same amount with each doubling of the tree.
		gain, gap, known := seen.Bound-before, s.Tools().Objective.Enough-seen.Bound, before > -infinity
		if next, before, looks = 2*size, seen.Bound, looks+1; !known || gap < minDoublings*gain || looks > maxDoublingsSoFar {
			return false
		}
		s.RestartTree()
		restarts, next, start, before, looks = restarts+1, growth*size/2, seen.Solved, -infinity, 0
		return true
	}
}
