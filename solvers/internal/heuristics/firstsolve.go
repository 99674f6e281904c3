package heuristics

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// firstSolve solves the continuous relaxation locally, and rounds the result. It needs no LP, and takes turns with it.
type firstSolve struct {
	plugin.Tools
	rounded bool
}

// NewFirstSolve returns the heuristic.
func NewFirstSolve(t plugin.Tools) plugin.Heuristic { return &firstSolve{Tools: t} }

// Due leaves linear problems to the LP.
func (h *firstSolve) Due(n plugin.Node) bool {
	if h.Account.Calls > 0 && (h.rounded || float64(h.NLP.RelaxationWork()) > h.share(n)*float64(h.Meter.Work())) {
		return false
	}
	wanted := len(h.NLP.Integers) == 0 || h.IsLarge() || n.Incumbent() == nil && isLong(&h.Tools, n)
	return wanted && !isNearlyLinear(&h.Tools) && isOpen(&h.Tools, n) && isWarm(&h.Tools, n)
}

// share is the solve's part of the work. It is less if the result has still to be rounded, and if the search has other things to go by.
func (h *firstSolve) share(n plugin.Node) float64 {
	continuous := len(h.NLP.Integers) == 0
	switch {
	case continuous && (n.Incumbent() == nil || n.When() == plugin.WhileRelaxing), failsOnNonlinearRows(&h.Tools, n):
		return 1.0 / 2
	case continuous || n.Incumbent() == nil || !n.HasPoint():
		return 1.0 / 6
	}
	return 1.0 / 12
}

func (h *firstSolve) Run(n plugin.Node) {
	const workPerNonzero, workPerNonzeroWithIntegers = 20, 3
	var start []float64
	work := workPerNonzeroWithIntegers * h.Nonzeros
	if starts := n.Goal().Starts; len(h.NLP.Integers) == 0 {
		if work = workPerNonzero * h.Nonzeros; len(starts) > 0 && h.IsLarge() { // a small model has had its solve from there
			start = h.Reduction.Reduce(starts[len(starts)-1])
		}
	}
	if h.Account.Calls > 0 {
		work = h.Nonzeros + h.Meter.Work()/8
	}
	end := h.NLP.Relax(start, warmUp+work)
	if h.rounded = h.NLP.Relaxation() != nil; h.rounded && len(h.NLP.Integers) > 0 {
		h.NLP.RoundAndSolve(end.X, "rounding")
	}
}
