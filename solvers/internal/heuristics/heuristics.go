// Package heuristics has the techniques that look for feasible points, a file each.
package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

var infinity = math.Inf(1)

const (
	// The costlier heuristics wait until the search has done this much work.
	warmUp = 30_000
	// Those that only improve a point wait until the search is long, also for the size of its model.
	longSearch, longSearchPerNonzero = 300_000, 15
)

// isWarm reports whether the search is costly enough for a heuristic that a quick one can do without.
func isWarm(t *plugin.Tools, n plugin.Node) bool {
	return !n.Goal().Light && (t.Meter.Work() >= warmUp || t.IsLarge())
}

func isLong(t *plugin.Tools, n plugin.Node) bool {
	return !n.Goal().Light && t.Meter.Work() >= max(longSearch, longSearchPerNonzero*t.Nonzeros)
}

// isNearlyLinear reports whether the model has so few terms for its integers that a local solve would tell no more than the LP.
func isNearlyLinear(t *plugin.Tools) bool {
	const integersPerTerm = 50
	return integersPerTerm*len(t.Problem.Terms) <= len(t.NLP.Integers)
}

// withinBudget reports whether a heuristic may run with its share of the work scaled by urgency. The share is three times
// as large while there is no incumbent, and else twice as large while a long search favours points. It doubles again in the root's LPs.
func withinBudget(t *plugin.Tools, n plugin.Node, urgency float64) bool {
	if n.Incumbent() == nil {
		urgency *= 3
	} else if t.FavoursPoints(n) && isLong(t, n) {
		urgency *= 2
	}
	if n.When() == plugin.WhileRelaxing && isLong(t, n) {
		urgency *= 2
	}
	return t.Account.Within(t.Account.Budget.Times(urgency)) && isOpen(t, n) && n.Context().Err() == nil
}

// diveWork is what one dive may take. It is less where the heuristics that improve a point compete for the work.
func diveWork(t *plugin.Tools, n plugin.Node) int64 {
	if n.Incumbent() != nil && t.FavoursPoints(n) {
		return t.Meter.Work() / 4
	}
	return t.Meter.Work() / 2
}

// lacksIntegerPoint says when the heuristics are due that look only for a first assignment of the integers.
func lacksIntegerPoint(t *plugin.Tools, n plugin.Node) bool {
	urgency := 1.0
	if failsOnNonlinearRows(t, n) { // they see only the linear ones
		if n.When() == plugin.AfterRootLP {
			return false
		}
		urgency = 0.3
	}
	return n.Incumbent() == nil && len(t.NLP.Integers) > 0 && isWarm(t, n) && withinBudget(t, n, urgency)
}

// failsOnNonlinearRows reports whether a large model has no point, and local solves have refused several assignments of its integers.
func failsOnNonlinearRows(t *plugin.Tools, n plugin.Node) bool {
	return n.Incumbent() == nil && t.IsLarge() && t.NLP.Infeasible >= 2
}

// guideOf is the solution of the node's LP or, while there is none, that of the local solve with the integers free, or nil.
func guideOf(t *plugin.Tools, n plugin.Node) []float64 {
	if n.When() != plugin.WhileRelaxing || n.HasPoint() {
		return n.Point()
	}
	if relaxation := t.NLP.Relaxation(); relaxation != nil {
		return relaxation.X
	}
	return nil
}

// withinRootBox is a copy of the presolved model, with the bounds that the root has proved.
func withinRootBox(t *plugin.Tools, n plugin.Node) *expr.Model {
	sub, box := t.Reduction.Model.Clone(), n.RootBox()
	if n.Depth() == 0 {
		box = t.Domain.Box
	}
	for j := range sub.Variables {
		sub.Variables[j].Lower, sub.Variables[j].Upper = box[j].Lo, box[j].Hi
	}
	t.Meter.Add(100 + int64(sub.Len())/10)
	return sub
}

func isOpen(t *plugin.Tools, n plugin.Node) bool { return n.Bound() < t.Objective.Cutoff }

// isStuck reports whether the LP's solution is integral, and leaves no violated term to branch on.
func isStuck(t *plugin.Tools) bool { return len(t.Candidates.Items) == 0 }
