package heuristics

import (
	"math"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// basinHopping disturbs the incumbent and solves locally from there (Leary 2000). In packings and
// other models with a great many local optima, the good ones lie close together, where random starts seldom get.
type basinHopping struct {
	plugin.Tools
	// movable lists the continuous variables that some term depends on.
	movable []int
	setUp   sync.Once
}

// NewBasinHopping returns the heuristic.
func NewBasinHopping(t plugin.Tools) plugin.Heuristic { return &basinHopping{Tools: t} }

func (h *basinHopping) Due(n plugin.Node) bool {
	if h.Convex() || n.Incumbent() == nil || !isLong(&h.Tools, n) {
		return false
	}
	h.setUp.Do(h.findMovable)
	return len(h.movable) > len(h.NLP.Integers) && (len(h.NLP.Integers) > 0 || h.NLP.AffordsWholeSolve()) && withinBudget(&h.Tools, n, 1)
}

func (h *basinHopping) findMovable() {
	for j := range h.Problem.Variables {
		if h.Nonlinear[j] && !h.Problem.Integer[j] {
			h.movable = append(h.movable, j)
		}
	}
}

// Run takes turns at shaking all variables a little, and at moving a few anywhere.
func (h *basinHopping) Run(n plugin.Node) {
	x := slices.Clone(n.Incumbent())
	moved, reach := 1.0, 0.3*math.Pow(0.1, h.Random.Float64())
	if h.Account.Calls%2 == 1 {
		moved, reach = max(2/float64(len(h.movable)), 0.2*math.Pow(0.1, h.Random.Float64())), 1
	}
	for _, j := range h.movable {
		if h.Random.Float64() < moved {
			x[j] = randomNear(h.Random, h.NLP.Box[j], x[j], reach)
		}
	}
	box := slices.Clone(h.NLP.Box)
	for _, j := range h.NLP.Integers {
		box[j].Lo, box[j].Hi = x[j], x[j]
	}
	r := h.NLP.Request(box, x)
	r.Warm = h.Account.Calls%4 < 2 // a cold start moves toward the centre first, and may leave the neighbourhood
	h.NLP.Run(r, "basin hopping")
}
