package heuristics

import (
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// multistart solves locally from random points, at first with the integers free.
type multistart struct {
	plugin.Tools
	rootStarts int64
}

// NewMultistart returns the heuristic.
func NewMultistart(t plugin.Tools) plugin.Heuristic { return &multistart{Tools: t} }

// Due gives the root a few starts. In the tree it serves continuous nonconvex models, and searches without a point.
func (h *multistart) Due(n plugin.Node) bool {
	const rootWork = 40_000
	if !h.NLP.AffordsWholeSolve() {
		return false
	}
	switch warm := h.Meter.Work() > warmUp; n.When() {
	case plugin.WhileRelaxing:
		return len(h.NLP.Integers) == 0 && !h.Convex() && isLong(&h.Tools, n) && withinBudget(&h.Tools, n, 1.5)
	case plugin.AtIntegralPoint:
		return len(h.NLP.Integers) == 0 && !h.Convex() && warm && withinBudget(&h.Tools, n, 1.5)
	case plugin.AtFractionalPoint:
		return n.Incumbent() == nil && warm && withinBudget(&h.Tools, n, 1)
	}
	if h.Account.Calls == 0 {
		h.rootStarts = h.startsAtRoot(n)
	}
	return h.Account.Calls < h.rootStarts && h.Account.Spent < rootWork && n.Context().Err() == nil
}

func (h *multistart) startsAtRoot(n plugin.Node) (starts int64) {
	const maxFreeIntegers = 40
	switch {
	case len(h.NLP.Integers) > maxFreeIntegers, n.When() == plugin.AfterRootLP && (h.Convex() || !isOpen(&h.Tools, n)):
		return 0
	case n.Goal().Light:
		starts = 1
	default:
		starts = 12
	}
	if n.Incumbent() != nil {
		starts /= 2
	}
	return starts
}

func (h *multistart) Run(plugin.Node) {
	start := make([]float64, h.Problem.Variables)
	for j := range start {
		start[j] = randomIn(h.Random, h.NLP.Box[j], int(h.Account.Calls))
	}
	if len(h.NLP.Integers) > 0 {
		copy(start, h.NLP.Solve(h.NLP.Box, start, "multistart").X)
	}
	h.NLP.RoundAndSolve(start, "multistart")
}

// randomIn is the middle of the box for the first try. Of a wide box, later tries reach further.
func randomIn(random *rand.Rand, box interval.Interval, try int) float64 {
	const wide = 1e4
	near := box.Clamp(0)
	reach := (1 + math.Abs(near)) * math.Pow(10, float64(try%4))
	if box.Width() > wide*(1+math.Abs(near)) {
		box = box.Intersect(interval.Interval{Lo: near - reach, Hi: near + reach})
	}
	if try == 0 {
		return box.Mid()
	}
	return box.Lo + random.Float64()*box.Width()
}
