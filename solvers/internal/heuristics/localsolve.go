package heuristics

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// localSolve solves locally from an LP solution whose integers are whole, but which does not close its node.
type localSolve struct{ plugin.Tools }

// NewLocalSolve returns the heuristic.
func NewLocalSolve(t plugin.Tools) plugin.Heuristic { return &localSolve{t} }

// Due gives ten times the share to a new assignment of the integers, or to the first point with nothing to branch on.
func (h *localSolve) Due(n plugin.Node) bool {
	if !h.NLP.Tried(n.Point()) && (isStuck(&h.Tools) || len(h.NLP.Integers) > 0) {
		return withinBudget(&h.Tools, n, 10)
	}
	return withinBudget(&h.Tools, n, 1)
}

func (h *localSolve) Run(n plugin.Node) { h.NLP.RoundAndSolve(n.Point(), "local solve") }
