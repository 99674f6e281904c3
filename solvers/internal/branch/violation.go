package branch

import (
	"cmp"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// mostViolated takes the candidate with the largest share in the violations. It serves nodes without a finite bound, where gains mean nothing.
type mostViolated struct{ plugin.Tools }

// NewMostViolated returns the rule.
func NewMostViolated(t plugin.Tools) plugin.Brancher { return &mostViolated{t} }

func (b *mostViolated) Due(plugin.Node) bool { return len(b.Candidates.Items) > 0 }

func (b *mostViolated) Choose(plugin.Node, bool) (candidates.Candidate, plugin.Verdict) {
	return slices.MaxFunc(b.Candidates.Items, func(x, y candidates.Candidate) int { return cmp.Compare(x.Share, y.Share) }), plugin.Split
}
