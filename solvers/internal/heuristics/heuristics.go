// Package heuristics has the techniques that look for feasible points, a file each.
package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

var infinity = math.Inf(1)

// The costlier heuristics wait until the search has done this much work.
const warmUp = 30_000

// withinBudget reports whether a heuristic may run with its share of the work scaled by urgency.
// The share is three times as large while there is no incumbent.
func withinBudget(t *plugin.Tools, n plugin.Node, urgency float64) bool {
	if n.Incumbent() == nil {
		urgency *= 3
	}
	return t.Account.Within(t.Account.Budget.Times(urgency)) && n.Context().Err() == nil
}

func isOpen(t *plugin.Tools, n plugin.Node) bool { return n.Bound() < t.Objective.Cutoff }

// isStuck reports whether the LP's solution is integral, and leaves no violated term to branch on.
func isStuck(t *plugin.Tools) bool { return len(t.Candidates.Items) == 0 }
