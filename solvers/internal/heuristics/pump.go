package heuristics

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// pump is the feasibility pump: it takes turns at rounding, and at finding the LP's point that is nearest to the rounded one.
// The objective fades out of the distance (Achterberg and Berthold 2007), and the rounding propagates (Fischetti and Salvagnin 2009).
type pump struct {
	plugin.Tools
	saved relax.Snapshot
}

// NewPump returns the heuristic.
func NewPump(t plugin.Tools) plugin.Heuristic { return &pump{Tools: t} }

func (h *pump) Due(n plugin.Node) bool {
	return lacksIntegerPoint(&h.Tools, n) && h.Problem.HasFractional(n.Point())
}

func (h *pump) Run(n plugin.Node) {
	const maxRounds, fading = 100, 0.7
	h.LP.Save(&h.saved)
	defer h.LP.Restore(&h.saved)
	x, cost := slices.Clone(n.Point()), make([]float64, len(h.Bounds))
	limit, weight, seen := h.Meter.Work()+warmUp+h.Meter.Work()/2, 1.0, map[uint64]bool{}
	for round := 0; round < maxRounds && h.Meter.Work() < limit && n.Context().Err() == nil; round++ {
		target := h.round(x)
		if seen[h.NLP.Assignment(target)] {
			h.flipFarthest(target, x)
		}
		seen[h.NLP.Assignment(target)], weight = true, fading*weight
		h.distance(cost, x, target, weight)
		_, nearest, _ := h.LP.Minimize(n.Context(), cost, 1000+len(h.LP.LP.Rows))
		if nearest == nil {
			break
		}
		if copy(x, nearest); !h.Problem.HasFractional(x) {
			break
		}
	}
	n.Offer(x, "feasibility pump")
	h.NLP.RoundAndSolve(x, "feasibility pump")
}

// round takes the least fractional integers first, at random thresholds. Where propagation fails, it goes on without.
func (h *pump) round(x []float64) []float64 {
	d, target, order := h.NLP.Scratch(), slices.Clone(x), slices.Clone(h.NLP.Integers)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(num.Fractionality(x[a]), num.Fractionality(x[b])) })
	h.Meter.Add(int64(len(order)) / 5)
	feasible := true
	for _, j := range order {
		target[j] = d.Box[j].Clamp(math.Floor(x[j] + 0.3 + 0.4*h.Random.Float64()))
		feasible = feasible && (d.Box[j].IsPoint() || d.Try(j, interval.Point(target[j])))
	}
	return target
}

// flipFarthest leaves a cycle, by rounding the other way some of the integers that are farthest from their targets.
func (h *pump) flipFarthest(target, x []float64) {
	order := slices.Clone(h.NLP.Integers)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(math.Abs(x[b]-target[b]), math.Abs(x[a]-target[a])) })
	for _, j := range order[:min(len(order), 1+h.Random.IntN(20))] {
		if math.Abs(x[j]-target[j]) > num.Integrality {
			target[j] += math.Copysign(1, x[j]-target[j])
		}
	}
}

// distance sets cost to the slope at x of the distance from the target, mixed with the objective at the given weight.
func (h *pump) distance(cost, x, target []float64, weight float64) {
	var squares float64
	for _, c := range h.Objective.Cost {
		squares += c * c
	}
	for j, c := range h.Objective.Cost {
		cost[j] = weight * c * math.Sqrt(float64(len(h.NLP.Integers))/max(squares, 1e-100))
	}
	for _, j := range h.NLP.Integers {
		switch box := h.Domain.Box[j]; {
		case target[j] <= box.Lo:
			cost[j] += 1 - weight
		case target[j] >= box.Hi:
			cost[j] -= 1 - weight
		case num.IsFractional(x[j]):
			cost[j] += math.Copysign(1-weight, x[j]-target[j])
		}
	}
}
