package heuristics

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// firstSolve solves the continuous relaxation locally, and rounds the result. It needs no LP, and takes turns with it.
type firstSolve struct {
	plugin.Tools
	rounded bool
}

// NewFirstSolve returns the heuristic.
func NewFirstSolve(t plugin.Tools) plugin.Heuristic { return &firstSolve{Tools: t} }

// Due leaves linear problems to the LP. The solve gets half of the work, or a sixth if there are integers, or if the tree has begun with a point.
func (h *firstSolve) Due(n plugin.Node) bool {
	share := int64(2)
	if len(h.NLP.Integers) > 0 || n.When() != plugin.WhileRelaxing && n.Incumbent() != nil {
		share = 6
	}
	if h.Account.Calls > 0 && (h.rounded || share*h.NLP.RelaxationWork() > h.Meter.Work()) {
		return false
	}
	return !isNearlyLinear(&h.Tools) && isOpen(&h.Tools, n) && isWarm(&h.Tools, n) && (len(h.NLP.Integers) == 0 || h.IsLarge() || n.Incumbent() == nil && isLong(&h.Tools, n))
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
