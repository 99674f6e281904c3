package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// annealing is simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983). It rates one move for each step, where
// tabu search rates all. So it suits orderings and assignments, whose moves need repairs and are dear to rate.
type annealing struct{ flipSearch }

// NewAnnealing returns the heuristic.
func NewAnnealing(t plugin.Tools) plugin.Heuristic { return &annealing{flipSearch{Tools: t}} }

func (h *annealing) Due(n plugin.Node) bool {
	return len(h.Reduction.Model.Constraints) > 0 && isLong(&h.Tools, n) && h.isDue(n)
}

// Run cools geometrically as it uses up its work, from a temperature that differs from call to call.
func (h *annealing) Run(n plugin.Node) {
	const cooling = 0.05
	if !h.startFrom(n.Incumbent()) {
		return
	}
	limit := stepsPerWork * (2*h.Nonzeros + h.Meter.Work()/8)
	hottest := h.typicalChange() * math.Pow(0.1, h.Random.Float64())
	for h.steps < limit && n.Context().Err() == nil {
		temperature, before := hottest*math.Pow(cooling, float64(h.steps)/float64(limit)), h.table.value
		if h.randomMove() && h.table.value-before <= temperature*h.Random.ExpFloat64() {
			h.keepIfBest()
		} else {
			h.undo()
		}
	}
	h.finish(n, "annealing")
}

func (h *annealing) randomMove() bool {
	h.steps += 20
	return h.flipAndRepair(h.binaries[h.Random.IntN(len(h.binaries))])
}

// typicalChange is the mean change of the objective over some random moves.
func (h *annealing) typicalChange() float64 {
	const sample = 50
	var sum, moves float64
	for range sample {
		if before := h.table.value; h.randomMove() {
			sum, moves = sum+math.Abs(h.table.value-before), moves+1
		}
		h.undo()
	}
	return sum / max(moves, 1)
}
