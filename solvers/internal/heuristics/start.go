package heuristics

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// starts tries the given points, as they are and as starts of local solves.
type starts struct{ plugin.Tools }

// NewStarts returns the heuristic.
func NewStarts(t plugin.Tools) plugin.Heuristic { return &starts{t} }

func (*starts) Due(n plugin.Node) bool { return len(n.Goal().Starts) > 0 }

// Run leaves the solve of a large continuous model to the techniques that can pause it.
func (h *starts) Run(n plugin.Node) {
	continuous := len(h.NLP.Integers) == 0 && len(h.Problem.Terms) > 0 && n.Goal().IsFullSearch()
	for _, start := range n.Goal().Starts {
		x := h.Reduction.Reduce(start)
		if n.Offer(x, "start"); continuous && h.IsLarge() && h.Original.Suffix(local.ScalingSuffix, expr.OnVariables) == nil {
			continue
		}
		if len(h.NLP.Integers) > 0 && h.IsLarge() && h.isDefault(start) {
			continue
		}
		if h.NLP.RoundAndSolve(x, "start"); continuous && n.Incumbent() == nil {
			h.solveOriginal(n, start)
		}
	}
}

// isDefault reports whether each value is as near to zero as its bounds allow. Modelling systems write that for a start that nobody has chosen.
func (h *starts) isDefault(start []float64) bool {
	for j, v := range h.Original.Variables {
		if start[j] != min(max(0, v.Lower), v.Upper) {
			return false
		}
	}
	return true
}

// solveOriginal solves the model as its author wrote it. A start that was made for that model, as by the
// initialisation of a flowsheet, may not suit the presolved one, and only the original has the author's scaling.
func (h *starts) solveOriginal(n plugin.Node, start []float64) {
	choices, solver := local.Choose(h.Original, start), local.New(h.Original)
	if choices.Contradictory() {
		return
	}
	r := choices.Request(start, 0)
	r.Tolerance, r.MaxWork, r.Thorough = h.Tolerance()/10, h.NLP.MaxWork(), true
	end := solver.Solve(n.Context(), r)
	if h.Meter.Add(end.Work); end.Violation <= h.Tolerance() {
		n.OfferOriginal(end.X, "start")
	}
}
