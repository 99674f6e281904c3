package heuristics

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// starts tries the given points, as they are and as starts of local solves.
type starts struct{ plugin.Tools }

// NewStarts returns the heuristic.
func NewStarts(t plugin.Tools) plugin.Heuristic { return &starts{t} }

func (*starts) Due(n plugin.Node) bool { return len(n.Goal().Starts) > 0 }

func (h *starts) Run(n plugin.Node) {
	for _, start := range n.Goal().Starts {
		x := h.Reduction.Reduce(start)
		n.Offer(x, "start")
		h.NLP.RoundAndSolve(x, "start")
	}
}
