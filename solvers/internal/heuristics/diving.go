package heuristics

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// diving rounds integers, and follows with the LP.
type diving struct {
	plugin.Tools
	saved   relax.Snapshot
	choices []rounded
}

// NewDiving returns the heuristic.
func NewDiving(t plugin.Tools) plugin.Heuristic { return &diving{Tools: t} }

// Due has the root dive once while its LP is still small and fast, before the cuts, unless a large model has its point, or its LP is no guide to one.
func (h *diving) Due(n plugin.Node) bool {
	if n.When() == plugin.AfterRootLP {
		hasPoint := h.IsLarge() && n.Incumbent() != nil
		return h.Account.Calls == 0 && !hasPoint && !failsOnNonlinearRows(&h.Tools, n) && isOpen(&h.Tools, n) && !n.Goal().Light && h.Problem.HasFractional(n.Point())
	}
	return withinBudget(&h.Tools, n, 1)
}

// Run rounds as many integers at a time as it takes to finish within its work, and fewer after each failure.
func (h *diving) Run(n plugin.Node) {
	const minWork = 50_000
	h.LP.Save(&h.saved)
	defer h.LP.Restore(&h.saved)
	defer h.Domain.Undo(h.Domain.Mark())
	rule := divingRules[h.Account.Calls%int64(len(divingRules))]
	limit := h.Meter.Work() + minWork + diveWork(&h.Tools, n)
	var stepWork int64
	for x, most := n.Point(), math.MaxInt; h.Meter.Work() < limit && n.Context().Err() == nil; x = h.LP.X {
		choices, began := h.rate(n, x, rule), h.Meter.Work()
		if len(choices) == 0 {
			if !n.Offer(x, "diving") || h.LP.Bound < h.Objective.Cutoff {
				h.NLP.RoundAndSolve(x, "diving")
			}
			return
		}
		batch := min(most, int(int64(len(choices))*stepWork/(limit-began)), len(choices)/2)
		for ; batch > 1 && !h.roundMany(n, choices, batch); batch /= 4 {
			most = batch / 2
		}
		if batch <= 1 {
			first := slices.MinFunc(choices, byRating)
			if !h.round(n, first) && !h.round(n, rounded{column: first.column, up: !first.up, value: first.value}) {
				return
			}
			stepWork = (stepWork + h.Meter.Work() - began) / 2
		} else {
			stepWork = max(stepWork, (h.Meter.Work()-began)/int64(batch))
		}
	}
}

// rounded is a way to round a fractional integer.
type rounded struct {
	column        int32
	up            bool
	value, rating float64
}

func byRating(a, b rounded) int { return cmp.Compare(a.rating, b.rating) }

func (r rounded) box() interval.Interval {
	if r.up {
		return interval.Interval{Lo: math.Ceil(r.value), Hi: math.Inf(1)}
	}
	return interval.Interval{Lo: math.Inf(-1), Hi: math.Floor(r.value)}
}

func (h *diving) rate(n plugin.Node, x []float64, rule divingRule) []rounded {
	incumbent := n.Incumbent()
	h.choices = h.choices[:0]
	for _, j := range h.NLP.Integers {
		if num.IsFractional(x[j]) {
			up, rating := rule(h.Random, incumbent, j, x[j])
			h.choices = append(h.choices, rounded{j, up, x[j], rating})
		}
	}
	return h.choices
}

// roundMany rounds the best choices as far as propagation allows, and solves the LP. If that fails, it undoes them.
func (h *diving) roundMany(n plugin.Node, choices []rounded, count int) bool {
	mark := h.Domain.Mark()
	slices.SortStableFunc(choices, byRating)
	for _, c := range choices[:count] {
		h.Domain.Try(c.column, c.box())
	}
	return h.Domain.Mark() > mark && h.follow(n, mark, count)
}

// round rounds one integer and solves the LP. If that fails, it undoes the rounding.
func (h *diving) round(n plugin.Node, c rounded) bool {
	mark := h.Domain.Mark()
	return h.Domain.Try(c.column, c.box()) && h.follow(n, mark, 1)
}

// follow solves the LP after so many roundings, or else goes back to the mark.
func (h *diving) follow(n plugin.Node, mark, roundings int) bool {
	const iterations, iterationsPerRounding, minViolation = 1000, 20, 1e-3
	if h.LP.Solve(n.Context(), h.Objective.Cutoff, iterations+iterationsPerRounding*roundings) != relax.Solved {
		h.Domain.Undo(mark)
		return false
	}
	h.LP.Separate(minViolation)
	return true
}

// divingRule rates the rounding of column j from its fractional value; the least rating is taken.
type divingRule func(random *rand.Rand, incumbent []float64, j int32, value float64) (up bool, rating float64)

// Dives take these rules in turn (Berthold 2006).
var divingRules = []divingRule{largestFirst, guided, leastFractional, randomized}

// largestFirst rounds up, which in an assignment or a design settles the most.
func largestFirst(_ *rand.Rand, _ []float64, _ int32, value float64) (bool, float64) {
	return true, math.Ceil(value) - value
}

func leastFractional(_ *rand.Rand, _ []float64, _ int32, value float64) (bool, float64) {
	return math.Round(value) > value, num.Fractionality(value)
}

// guided rounds toward the incumbent.
func guided(random *rand.Rand, incumbent []float64, j int32, value float64) (bool, float64) {
	if incumbent == nil {
		return randomized(random, nil, j, value)
	}
	return incumbent[j] > value, math.Abs(incumbent[j] - value)
}

func randomized(random *rand.Rand, _ []float64, _ int32, value float64) (bool, float64) {
	fraction := value - math.Floor(value)
	if random.Float64() < fraction {
		return true, (1 - fraction) * random.Float64()
	}
	return false, 0.2 + fraction*random.Float64()
}
