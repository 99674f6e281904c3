package heuristics

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// nlpDiving rounds many integers at a time, and follows with a local solve of the relaxation (Bonami and Gonçalves 2012).
// It serves the models whose LP says little of their nonlinear constraints, or takes too long.
type nlpDiving struct{ plugin.Tools }

// A dive goes on from a relaxed solution with at most this violation.
const nearlyFeasible = 1e-4

// NewNLPDiving returns the heuristic.
func NewNLPDiving(t plugin.Tools) plugin.Heuristic { return &nlpDiving{t} }

func (h *nlpDiving) Due(n plugin.Node) bool {
	const solvesPerDive, laterIfSmall = 4, 10
	if len(h.NLP.Integers) == 0 || isNearlyLinear(&h.Tools) || solvesPerDive*h.NLP.RelaxationWork() > h.Meter.Work() {
		return false
	}
	if known := h.NLP.Relaxation(); known == nil && h.IsLarge() || known != nil && known.Violation > nearlyFeasible {
		return false
	}
	return (isLong(&h.Tools, n) && !h.Convex() && (h.IsLarge() || h.Meter.Work() > laterIfSmall*longSearch) || n.Incumbent() == nil && isWarm(&h.Tools, n)) && withinBudget(&h.Tools, n, 1)
}

func (h *nlpDiving) Run(n plugin.Node) {
	const maxFailures = 4
	if h.NLP.Relax(nil, h.NLP.MaxWork()/4).Violation > nearlyFeasible || h.NLP.Relaxation() == nil {
		return
	}
	x, d := slices.Clone(h.NLP.Relaxation().X), h.NLP.Scratch()
	limit := h.Meter.Work() + warmUp + h.Meter.Work()/2
	for share, failures := 0.4, 0; failures < maxFailures && h.Meter.Work() < limit && n.Context().Err() == nil; {
		fractional, mark := h.candidates(d, x), d.Mark()
		if len(fractional) == 0 {
			break
		}
		batch := fractional[:int(math.Ceil(share*float64(len(fractional))))]
		if h.round(d, batch, x, failures > 0 && len(batch) == 1) {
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

// candidates lists the fractional integers, the nearest to their ceiling first. Later dives disturb that order.
func (h *nlpDiving) candidates(d *domain.Domain, x []float64) (fractional []int32) {
	const whole = 1e-3 // an interior point stops short of its bounds
	rating := map[int32]float64{}
	for _, j := range h.NLP.Integers {
		if part := x[j] - math.Floor(x[j]); !d.Box[j].IsPoint() && whole < part && part < 1-whole {
			if fractional, rating[j] = append(fractional, j), part; h.Account.Calls > 0 {
				rating[j] *= 1 + h.Random.Float64()
			}
		}
	}
	slices.SortStableFunc(fractional, func(a, b int32) int { return cmp.Compare(rating[b], rating[a]) })
	return fractional
}

// round rounds the first up, or on request down, and the others up as long as their fractions are not far below the first's.
func (h *nlpDiving) round(d *domain.Domain, batch []int32, x []float64, down bool) bool {
	const leastShare = 0.3
	first := x[batch[0]] - math.Floor(x[batch[0]])
	for _, j := range batch {
		if x[j]-math.Floor(x[j]) < leastShare*first {
			continue
		}
		wanted, other := interval.Point(math.Ceil(x[j])), interval.Point(math.Floor(x[j]))
		if down {
			wanted, other = other, wanted
		}
		if !d.Box[j].IsPoint() && !d.Try(j, wanted) && !d.Try(j, other) {
			return false
		}
	}
	return true
}
