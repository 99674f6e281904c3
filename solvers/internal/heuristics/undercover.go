package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// covering is what the heuristics share that fix a cover of the nonconvex terms, and search the convex problem that is left.
type covering struct {
	plugin.Tools
	covers *covers
}

func (h *covering) applies(n plugin.Node) bool {
	return n.Goal().IsFullSearch() && h.covers.exist() && withinBudget(&h.Tools, n, 1)
}

// search fixes a cover other than the last at the values of x, or as near to them as propagation allows.
func (h *covering) search(n plugin.Node, x []float64, propagate bool, source string) {
	cover, d, sub := h.covers.next(true), h.NLP.Scratch(), h.Reduction.Model.Clone()
	for j := range sub.Variables {
		box := h.NLP.Box[j]
		if cover[j] {
			value := d.Box[j].Clamp(x[j])
			if h.Problem.Integer[j] {
				value = math.Round(value)
			}
			if box = interval.Point(value); propagate && !d.Try(int32(j), box) {
				box = h.NLP.Box[j] // the search may find another value
			}
		}
		sub.Variables[j].Lower, sub.Variables[j].Upper = box.Lo, box.Hi
	}
	cutoff := h.Objective.Cutoff
	if n.SubSolve(sub, warmUp+5*h.Nonzeros+h.Meter.Work()/30, source); h.Objective.Cutoff < cutoff && n.Incumbent() != nil {
		h.NLP.RoundAndSolve(n.Incumbent(), source) // frees the cover again
	}
}

// undercover fixes the cover at the solution of a relaxation (Berthold and Gleixner 2014).
type undercover struct{ covering }

// NewUndercover returns the heuristic.
func NewUndercover(t plugin.Tools) plugin.Heuristic { return &undercover{covering{t, newCovers(&t)}} }

func (h *undercover) Due(n plugin.Node) bool {
	return (isLong(&h.Tools, n) || n.Incumbent() == nil && isWarm(&h.Tools, n)) && (guideOf(&h.Tools, n) != nil || h.Account.Calls == 0) && h.applies(n)
}

func (h *undercover) Run(n plugin.Node) {
	guide := guideOf(&h.Tools, n)
	if relaxation := h.NLP.Relaxation(); relaxation != nil && h.Account.Calls%4 >= 2 {
		guide = relaxation.X
	}
	if guide != nil {
		h.search(n, guide, true, "undercover")
	}
	if guide != nil && n.Incumbent() == nil { // often only one side can be fixed at any values
		h.search(n, guide, true, "undercover")
	}
	if n.Incumbent() == nil && h.Account.Calls == 0 { // or else doing nothing is feasible
		h.search(n, make([]float64, h.Problem.Variables), true, "undercover")
	}
}

// alternating fixes one side of the products at the incumbent and optimises the other, and then the other way round.
// Unlike a local solve, each step may change all integers.
type alternating struct {
	covering
	// cutoff is that of the search at the last call, and repeats counts the calls since it has changed.
	cutoff  float64
	repeats int
}

// NewAlternating returns the heuristic.
func NewAlternating(t plugin.Tools) plugin.Heuristic {
	return &alternating{covering: covering{t, newCovers(&t)}}
}

func (h *alternating) Due(n plugin.Node) bool {
	const sides = 2
	return n.Incumbent() != nil && (h.cutoff != h.Objective.Cutoff || h.repeats < sides) && isLong(&h.Tools, n) && h.applies(n)
}

// Run goes on for as long as each step gains.
func (h *alternating) Run(n plugin.Node) {
	const minGain = 1e-4
	for limit := h.Meter.Work() + longSearch + h.Meter.Work()/4; h.Meter.Work() < limit; {
		if h.cutoff != h.Objective.Cutoff {
			h.cutoff, h.repeats = h.Objective.Cutoff, 0
		}
		h.repeats++
		if h.search(n, n.Incumbent(), false, "alternating"); h.Objective.Cutoff > h.cutoff-minGain*math.Abs(h.cutoff) {
			return
		}
	}
}
