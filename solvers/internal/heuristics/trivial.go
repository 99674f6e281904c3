package heuristics

import (
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// trivial tries the points with all variables nearest to zero, at their lower bounds, at their upper bounds and in the middle.
type trivial struct{ plugin.Tools }

// NewTrivial returns the heuristic.
func NewTrivial(t plugin.Tools) plugin.Heuristic { return &trivial{t} }

func (h *trivial) Due(n plugin.Node) bool {
	return h.Account.Calls == 0 && (h.IsLarge() || n.When() == plugin.WhileRelaxing)
}

func (h *trivial) Run(n plugin.Node) {
	x := make([]float64, h.Problem.Variables)
	for _, place := range []func(interval.Interval) float64{
		func(box interval.Interval) float64 { return box.Clamp(0) },
		func(box interval.Interval) float64 { return box.Lo },
		func(box interval.Interval) float64 { return box.Hi },
		interval.Interval.Mid,
	} {
		for j, box := range h.NLP.Box[:len(x)] {
			if x[j] = place(box); !(-num.Far < x[j] && x[j] < num.Far) {
				x[j] = box.Clamp(0)
			}
		}
		n.Offer(x, "trivial")
	}
}
