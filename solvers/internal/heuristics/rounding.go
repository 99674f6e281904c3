package heuristics

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// rounding rounds the LP's solution with propagation, and solves locally for the continuous variables.
type rounding struct{ plugin.Tools }

// NewRounding returns the heuristic.
func NewRounding(t plugin.Tools) plugin.Heuristic { return &rounding{t} }

func (h *rounding) Due(n plugin.Node) bool {
	if n.When() == plugin.AfterRootLP {
		return h.Account.Calls == 0 && isOpen(&h.Tools, n)
	}
	return withinBudget(&h.Tools, n, 1)
}

func (h *rounding) Run(n plugin.Node) { h.NLP.RoundAndSolve(n.Point(), "rounding") }
