package heuristics

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// restriction steps in when nearly feasible points keep failing. It restricts the right-hand side of each nonlinear
// inequality by δ, and searches only the boxes that can meet that (the restricted selection of Kirst and Füllner 2025).
// A point that nearly meets the restricted inequalities meets the true ones. δ shrinks from call to call.
type restriction struct {
	plugin.Tools
	delta float64
}

// NewRestriction returns the heuristic.
func NewRestriction(t plugin.Tools) plugin.Heuristic { return &restriction{Tools: t} }

// Due takes for a sign the local solves that end nearly feasible, or a deep node without a point: its LP solution is nearly feasible.
func (h *restriction) Due(n plugin.Node) bool {
	const minMisses, deep = 3, 30
	failing := h.NLP.NearMisses >= minMisses && isLong(&h.Tools, n) || n.Incumbent() == nil && n.Depth() >= deep
	return failing && n.Goal().IsFullSearch() && (h.Account.Calls == 0 || h.delta > h.Tolerance()) && withinBudget(&h.Tools, n, 1)
}

func (h *restriction) Run(n plugin.Node) {
	const firstDelta, gamma = 1e-2, 0.1
	if h.Account.Calls == 0 {
		h.delta = firstDelta
	}
	sub, restricted, p := withinRootBox(&h.Tools, n), false, h.Problem
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		original := h.Reduction.Model.Constraints[h.ConstraintOf(i)]
		if index := p.Rows[i].Index; len(index) > 0 && int(slices.Max(index)) >= p.Variables && original.Lower < original.Upper {
			by, c := min(h.delta, (original.Upper-original.Lower)/4), &sub.Constraints[h.ConstraintOf(i)]
			c.Lower, c.Upper, restricted = original.Lower+by, original.Upper-by, true
		}
	}
	if h.delta *= gamma; !restricted {
		h.delta = 0
		return
	}
	n.SubSolve(sub, warmUp+h.Nonzeros+h.Meter.Work()/20, "restriction")
	h.NLP.NearMisses = 0
}
