package heuristics

import (
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// diving rounds one integer after the other, and follows with the LP.
type diving struct {
	plugin.Tools
	saved relax.Snapshot
}

// NewDiving returns the heuristic.
func NewDiving(t plugin.Tools) plugin.Heuristic { return &diving{Tools: t} }

// Due has the root dive once while its LP is still small and fast, before the cuts.
func (h *diving) Due(n plugin.Node) bool {
	if n.When() == plugin.AfterRootLP {
		return h.Account.Calls == 0 && isOpen(&h.Tools, n) && !n.Goal().Light && h.Problem.HasFractional(n.Point())
	}
	return withinBudget(&h.Tools, n, 1)
}

func (h *diving) Run(n plugin.Node) {
	const minWork = 50_000
	h.LP.Save(&h.saved)
	defer h.LP.Restore(&h.saved)
	defer h.Domain.Undo(h.Domain.Mark())
	rule := divingRules[h.Account.Calls%int64(len(divingRules))]
	limit := h.Meter.Work() + minWork + h.Meter.Work()/2
	for x := n.Point(); h.Meter.Work() < limit && n.Context().Err() == nil; x = h.LP.X {
		j, up := h.pick(n, x, rule)
		if j == lift.None {
			if !n.Offer(x, "diving") || h.LP.Bound < h.Objective.Cutoff {
				h.NLP.RoundAndSolve(x, "diving")
			}
			return
		}
		if value := x[j]; !h.round(n, j, value, up) && !h.round(n, j, value, !up) {
			return
		}
	}
}

func (h *diving) pick(n plugin.Node, x []float64, rule divingRule) (column int32, up bool) {
	column, least, incumbent := lift.None, math.Inf(1), n.Incumbent()
	for _, j := range h.NLP.Integers {
		if num.IsFractional(x[j]) {
			if wantsUp, rating := rule(h.Random, incumbent, j, x[j]); rating < least {
				column, up, least = j, wantsUp, rating
			}
		}
	}
	return column, up
}

// round rounds one integer and solves the LP. If that fails, it undoes the rounding.
func (h *diving) round(n plugin.Node, j int32, value float64, up bool) bool {
	const maxIterations, minViolation = 1000, 1e-3
	mark, to := h.Domain.Mark(), interval.Interval{Lo: math.Inf(-1), Hi: math.Floor(value)}
	if up {
		to = interval.Interval{Lo: math.Ceil(value), Hi: math.Inf(1)}
	}
	if h.Domain.Try(j, to) && h.LP.Solve(n.Context(), h.Objective.Cutoff, maxIterations) == relax.Solved {
		h.LP.Separate(minViolation)
		return true
	}
	h.Domain.Undo(mark)
	return false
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
