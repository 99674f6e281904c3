package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// neighbourhoods fixes most integers, and has the rest searched as a problem of its own.
// The share left free adapts, so that such searches just about finish (Hendel 2022).
type neighbourhoods struct {
	plugin.Tools
	freeShare float64
}

// NewNeighbourhoods returns the heuristic.
func NewNeighbourhoods(t plugin.Tools) plugin.Heuristic { return &neighbourhoods{Tools: t} }

// Due leaves out the searches whose goal is not the model's own, since a sub-problem is made from that model.
func (h *neighbourhoods) Due(n plugin.Node) bool {
	const minIntegers = 8
	if g := n.Goal(); g.Light || g.DropObjective || g.Cost != nil || len(g.Rows) > 0 {
		return false
	}
	return len(h.NLP.Integers) >= minIntegers && h.Meter.Work() >= warmUp && isOpen(&h.Tools, n) && withinBudget(&h.Tools, n, 1)
}

func (h *neighbourhoods) Run(n plugin.Node) {
	sub := h.Reduction.Model.Clone()
	for j, box := range n.RootBox()[:len(sub.Variables)] {
		sub.Variables[j].Lower, sub.Variables[j].Upper = box.Lo, box.Hi
	}
	h.Meter.Add(100 + int64(sub.Len())/10)
	best, turn := n.Incumbent(), h.Account.Calls
	if turn == 0 {
		h.freeShare = 0.3
	}
	if best == nil || turn%8 == 0 {
		h.searchRoundings(n, sub)
		return
	}
	free, source := h.disagreeing(n.Point(), best), "RINS"
	if turn%2 == 0 {
		free, source = nil, "vicinity"
	}
	h.fixOutside(sub, h.vicinity(free), best)
	if n.SubSolve(sub, h.subproblemWork(), source) {
		h.freeShare = min(1.25*h.freeShare, 0.7)
	} else {
		h.freeShare = max(0.75*h.freeShare, 0.03)
	}
}

func (h *neighbourhoods) subproblemWork() int64 { return warmUp/2 + h.Meter.Work()/100 }

// searchRoundings searches the ways to round the LP's solution (RENS, Berthold 2014), if enough of it is whole.
func (h *neighbourhoods) searchRoundings(n plugin.Node, sub *expr.Model) {
	const minFixedShare = 0.4
	fixed, integers := 0, h.NLP.Integers
	for _, j := range integers {
		v := &sub.Variables[j]
		near := min(max(n.Point()[j], v.Lower), v.Upper)
		v.Lower, v.Upper = math.Floor(near+num.Integrality), math.Ceil(near-num.Integrality)
		if v.Lower == v.Upper {
			fixed++
		}
	}
	if fixed < len(integers) && float64(fixed) >= minFixedShare*float64(len(integers)) {
		n.SubSolve(sub, 2*h.subproblemWork(), "RENS")
	}
}

// disagreeing lists, in random order, the integers on which the LP and the incumbent differ
// (RINS, Danna, Rothberg and Le Pape 2005).
func (h *neighbourhoods) disagreeing(x, best []float64) []int32 {
	var columns []int32
	for _, j := range h.NLP.Integers {
		if math.Abs(x[j]-best[j]) > 0.1 {
			columns = append(columns, j)
		}
	}
	h.Random.Shuffle(len(columns), func(a, b int) { columns[a], columns[b] = columns[b], columns[a] })
	return columns
}

// vicinity marks the free share of the integers: those nearest to the seeds, then those nearest to random ones.
func (h *neighbourhoods) vicinity(seeds []int32) []bool {
	const maxRowLength, maxWalks = 40, 50
	free, integers := make([]bool, h.Problem.Variables), h.NLP.Integers
	missing := int(math.Ceil(h.freeShare * float64(len(integers))))
	if len(seeds) > missing { // they do not fit: take one, so that what is freed belongs together
		seeds = seeds[:1]
	}
	for walk := 0; walk < maxWalks && missing > 0; walk++ {
		h.Domain.Near(seeds, maxRowLength, func(j int32) bool {
			if int(j) < len(free) && h.Problem.Integer[j] && !free[j] {
				free[j] = true
				missing--
			}
			return missing > 0
		})
		seeds = append(seeds[:0], integers[h.Random.IntN(len(integers))])
	}
	return free
}

func (h *neighbourhoods) fixOutside(sub *expr.Model, free []bool, at []float64) {
	for _, j := range h.NLP.Integers {
		if v := &sub.Variables[j]; !free[j] && v.Lower <= at[j] && at[j] <= v.Upper {
			v.Lower, v.Upper = at[j], at[j]
		}
	}
}
