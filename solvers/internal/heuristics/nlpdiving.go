package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// nlpDiving rounds many integers at a time, and follows with a local solve of the relaxation (Bonami and Gonçalves 2012).
// It serves the models whose LP says little of their nonlinear constraints, or takes too long.
type nlpDiving struct{ plugin.Tools }

// A dive goes on from a relaxed solution with at most this violation.
const nearlyFeasible = 1e-4

// NewNLPDiving returns the heuristic.
func NewNLPDiving(t plugin.Tools) plugin.Heuristic { return &nlpDiving{t} }

// Due waits for the relaxation. In a small model the tree and the other dives find the same points sooner.
func (h *nlpDiving) Due(n plugin.Node) bool {
	const solvesPerDive = 4
	relaxation := h.NLP.Relaxation()
	if !h.FavoursPoints(n) || len(h.NLP.Integers) == 0 || relaxation == nil || relaxation.Violation > nearlyFeasible {
		return false
	}
	wanted := n.Incumbent() == nil || isLong(&h.Tools, n) && !h.Convex()
	return wanted && solvesPerDive*h.NLP.RelaxationWork() <= h.Meter.Work() && withinBudget(&h.Tools, n, 1)
}

func (h *nlpDiving) Run(n plugin.Node) {
	const maxFailures = 4
	x, d := slices.Clone(h.NLP.Relaxation().X), h.NLP.Scratch()
	limit := h.Meter.Work() + warmUp + diveWork(&h.Tools, n)
	for share, failures := 0.4, 0; failures < maxFailures && h.Meter.Work() < limit && n.Context().Err() == nil; {
		fractional, mark := fractionalIntegers(&h.Tools, d, x), d.Mark()
		if len(fractional) == 0 {
			break
		}
		batch := fractional[:int(math.Ceil(share*float64(len(fractional))))]
		if roundBatch(d, batch, x, failures > 0 && len(batch) == 1) {
			r := h.NLP.Request(d.Box, x)
			r.MaxIterations, r.MaxWork = 100, min(r.MaxWork, max(limit-h.Meter.Work(), 1))
			if end := h.NLP.Run(r, "NLP diving"); end.Violation <= nearlyFeasible {
				copy(x, end.X)
				continue
			}
		}
		d.Undo(mark)
		share, failures = share/4, failures+1
	}
	for j := range x {
		x[j] = d.Box[j].Clamp(x[j])
	}
	h.NLP.RoundAndSolve(x, "NLP diving")
}
