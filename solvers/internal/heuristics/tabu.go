package heuristics

import (
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// tabu is a tabu search (Glover 1989): it makes the best move that does not undo a recent one.
type tabu struct {
	flipSearch
	// A binary may flip again from the iteration in freeFrom on.
	freeFrom  []int64
	iteration int64
	// best is the best point since the last restart, and stalled counts the iterations since it has changed.
	best      []float64
	bestValue float64
	stalled   int
	// cutoff is that of the search after the last call.
	cutoff float64
}

// NewTabu returns the heuristic.
func NewTabu(t plugin.Tools) plugin.Heuristic { return &tabu{flipSearch: flipSearch{Tools: t}} }

func (h *tabu) Due(n plugin.Node) bool { return h.isDue(n) }

// Run goes on from where the last call has ended, unless there is a new incumbent.
func (h *tabu) Run(n plugin.Node) {
	if h.Account.Calls == 0 || h.cutoff != h.Objective.Cutoff {
		if !h.startFrom(n.Incumbent()) {
			return
		}
		h.freeFrom = make([]int64, len(h.x))
		h.best, h.bestValue, h.stalled = append(h.best[:0], h.x...), h.table.value, 0
	}
	for limit := stepsPerWork * (2*h.Nonzeros + h.Meter.Work()/15); h.steps < limit && n.Context().Err() == nil; {
		h.step()
		h.keepIfBest()
	}
	if !h.finish(n, "tabu search") {
		h.cutoff = h.Objective.Cutoff
	}
}

// step makes the best move that is not tabu, or a few random ones from the best point if that has long been the same.
func (h *tabu) step() {
	const patience = 4 // iterations for each binary
	count := len(h.binaries)
	h.iteration++
	if h.stalled++; h.stalled > 100+patience*count {
		h.shake()
	} else if j := h.chooseMove(); j >= 0 {
		h.move(j)
	}
	if isBelow(h.table.value, h.bestValue) {
		h.best, h.bestValue, h.stalled = append(h.best[:0], h.x...), h.table.value, 0
		h.steps += int64(count) / 8
	}
}

func (h *tabu) shake() {
	h.flipTo(h.best)
	for range 2 + h.Random.IntN(1+min(len(h.binaries)/3, 50)) {
		h.move(h.binaries[h.Random.IntN(len(h.binaries))])
	}
	h.bestValue = infinity
}

func (h *tabu) move(j int32) {
	if !h.flipAndRepair(j) {
		h.undo()
		return
	}
	for _, flipped := range h.chain {
		h.freeFrom[flipped] = h.iteration + 2 + int64(h.Random.IntN(min(10, 1+len(h.binaries)/4))+min(len(h.binaries)/100, 20))
	}
}

// chooseMove gives −1 if there is none. Moves with repairs are dear to rate, so the first that gains is taken.
func (h *tabu) chooseMove() int32 {
	const sample = 1000
	best, bestValue, now, from := int32(-1), infinity, h.table.value, h.Random.IntN(len(h.binaries))
	for k := range min(sample, len(h.binaries)) {
		j := h.binaries[(from+k)%len(h.binaries)]
		value, repairs := now+(1-2*h.x[j])*h.table.slope[j], h.newlyViolated(j) > 0
		if repairs {
			if value = infinity; h.freeFrom[j] <= h.iteration {
				value = h.rate(j)
			}
		}
		if value < bestValue && (h.freeFrom[j] <= h.iteration || isBelow(value, h.bestValue)) {
			if best, bestValue = j, value; repairs && value < now {
				break
			}
		}
	}
	return best
}

// rate is the objective after a move with its repairs.
func (h *tabu) rate(j int32) float64 {
	defer h.undo()
	if h.flipAndRepair(j) {
		return h.table.value
	}
	return infinity
}
