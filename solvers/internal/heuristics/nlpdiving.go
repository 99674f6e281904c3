package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// nlpDiving rounds many integers at a time, and follows with a local solve of the relaxation (Bonami and Gonçalves 2012).
// It serves the models whose LP says little of their nonlinear constraints, or takes too long.
type nlpDiving struct{ plugin.Tools }

// A dive goes on from a relaxed solution with at most this violation.
const nearlyFeasible = 1e-5

// NewNLPDiving returns the heuristic.
func NewNLPDiving(t plugin.Tools) plugin.Heuristic { return &nlpDiving{t} }

// Due waits for the relaxation. In a small model the tree and the other dives find the same points sooner.
func (h *nlpDiving) Due(n plugin.Node) bool {
	const solvesPerDive = 4
	if !h.FavoursPoints(n) || len(h.NLP.Integers) == 0 || h.NLP.Relaxation() == nil || h.NLP.RelaxedPoint() == nil {
		return false
	}
	if failsOnNonlinearRows(&h.Tools, n) {
		return withinBudget(&h.Tools, n, 4)
	}
	wanted := n.Incumbent() == nil || isLong(&h.Tools, n) && !h.Convex()
	return wanted && solvesPerDive*h.NLP.RelaxationWork() <= h.Meter.Work() && withinBudget(&h.Tools, n, 1)
}

// Run rounds fewer at a time after a failure, and at last one the other way.
func (h *nlpDiving) Run(n plugin.Node) {
	const maxFailures, largestShare = 4, 0.4
	x, d := slices.Clone(h.NLP.Relaxation().X), h.NLP.Scratch()
	limit := h.Meter.Work() + warmUp + diveWork(&h.Tools, n)
	for share, failures, down := largestShare, 0, false; failures < maxFailures && h.Meter.Work() < limit && n.Context().Err() == nil; {
		fractional, mark := fractionalIntegers(&h.Tools, d, x), d.Mark()
		if len(fractional) == 0 {
			break
		}
		batch := fractional[:int(math.Ceil(share*float64(len(fractional))))]
		if roundBatch(d, batch, x, down) {
			r := h.NLP.Request(d.Box, x)
			r.MaxIterations, r.MaxWork = 100, min(r.MaxWork, max(limit-h.Meter.Work(), 1))
			if end := h.NLP.Run(r, "NLP diving"); end.Violation <= nearlyFeasible && end.Status != local.Infeasible {
				copy(x, end.X)
				share, failures, down = min(2*share, largestShare), 0, false
				continue
			}
		}
		if d.Undo(mark); down {
			break
		}
		share, failures, down = share/4, failures+1, len(batch) == 1
	}
	for j := range x {
		x[j] = d.Box[j].Clamp(x[j])
	}
	h.NLP.RoundAndSolve(x, "NLP diving")
}
