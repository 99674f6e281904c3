package propagate

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// reducedCosts removes the values at which the LP's duals prove the objective to pass its limit.
type reducedCosts struct{ plugin.Tools }

// NewReducedCosts returns the propagator.
func NewReducedCosts(t plugin.Tools) plugin.Propagator { return &reducedCosts{t} }

func (p *reducedCosts) Due(plugin.Node) bool { return p.Objective.Row != nil && p.LP.Optimal() }

func (p *reducedCosts) Propagate(n plugin.Node) bool {
	proof, ok := p.LP.Certificate()
	limit := p.Objective.Limit
	return !ok || proof.Bound < limit && proof.Tighten(p.Domain, limit) && n.Propagate()
}
