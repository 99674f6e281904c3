package propagate

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/symmetry"
)

// orbital is orbital fixing (Margot 2003; Ostrowski, Linderoth, Rossi and Smriglio 2011), for variables of any kind. Take the
// symmetries that keep all branchings x ≥ a of the node. If one maps a variable that has been branched x ≤ b to another, that
// one can have the same bound: each point with more has an image of the same value in a sibling higher up, where x was above b.
type orbital struct {
	plugin.Tools
	groups []symmetry.Group
	// raised has, by variable, the greatest lower bound from a branching.
	raised     []float64
	variables  []int32
	branchings []domain.Change
}

// NewOrbital returns the propagator.
func NewOrbital(t plugin.Tools) plugin.Propagator {
	p := &orbital{Tools: t}
	if t.Symmetries != nil {
		p.groups, p.raised = t.Symmetries.Groups(), slices.Repeat([]float64{math.Inf(-1)}, t.Problem.Variables)
	}
	return p
}

// Due needs all of the node's branchings, and those upward must be on variables, since no other column has a known image.
func (p *orbital) Due(n plugin.Node) (known bool) {
	if len(p.groups) == 0 || !p.Account.Within(p.Account.Budget) {
		return false
	}
	p.branchings, known = n.Branchings(p.branchings[:0])
	return known && !slices.ContainsFunc(p.branchings, func(c domain.Change) bool { return isUpward(c) && int(c.Column) >= len(p.raised) })
}

func isUpward(c domain.Change) bool { return !math.IsInf(c.Box.Lo, -1) }

func (p *orbital) Propagate(n plugin.Node) bool {
	d, began, mark := p.Domain, p.Meter.Total(), p.Domain.Mark()
	for _, j := range p.variables {
		p.raised[j] = math.Inf(-1)
	}
	p.variables = p.variables[:0]
	for _, c := range p.branchings {
		if isUpward(c) {
			p.raised[c.Column], p.variables = max(p.raised[c.Column], c.Box.Lo), append(p.variables, c.Column)
		}
	}
	open := !slices.ContainsFunc(p.groups, func(g symmetry.Group) bool { return !p.fixOrbits(n, g) })
	d.Book()
	p.Account.Record(began, !open || d.Mark() > mark)
	return open && (d.Mark() == mark || n.Propagate())
}

func (p *orbital) fixOrbits(n plugin.Node, g symmetry.Group) bool {
	defer func() { p.Domain.Spend(g.Steps()) }()
	g.Stabilise(p.raised, p.variables)
	for _, c := range p.branchings {
		if isUpward(c) || int(c.Column) >= len(p.raised) {
			continue
		}
		for _, k := range g.Orbit(c.Column) {
			if x := n.DebugPoint(); x != nil && x[k] > c.Box.Hi+num.Integrality {
				image := slices.Clone(x[:len(p.raised)])
				g.Carry(image, c.Column, k)
				n.ReplaceDebugPoint(image)
			}
			if !p.Domain.Deduce(k, c.Box) {
				return false
			}
		}
	}
	return true
}
