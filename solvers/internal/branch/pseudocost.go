// Package branch has the branching rules, a file each.
package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

var infinity = math.Inf(1)

// pseudocost takes the candidate from which past branchings promise the most (Bénichou et al. 1971).
type pseudocost struct{ plugin.Tools }

// NewPseudocost returns the rule.
func NewPseudocost(t plugin.Tools) plugin.Brancher { return &pseudocost{t} }

func (b *pseudocost) Due(plugin.Node) bool {
	return len(b.Candidates.Items) > 0 && b.Candidates.From > -infinity
}

func (b *pseudocost) Choose(plugin.Node, bool) (candidates.Candidate, plugin.Verdict) {
	return b.rank()[0], plugin.Split
}

// rank sorts the candidates by the score of their expected gains, the best first.
func (b *pseudocost) rank() []candidates.Candidate {
	list := b.Candidates.Items
	for k := range list {
		list[k].Score = b.score(&list[k], b.History.ExpectedGains(&list[k]))
	}
	slices.SortStableFunc(list, func(x, y candidates.Candidate) int { return cmp.Compare(y.Score, x.Score) })
	return list
}

// score is the product of the children's gains. Where these are negligible, the violations decide, with an integer's conflicts and inferences.
// Violations always count for a spatial candidate, whose pseudo-costs say less.
func (b *pseudocost) score(c *candidates.Candidate, gains [2]float64) float64 {
	const integerNoise, spatialNoise = 1e-6, 1e-3 // as shares of the gap
	const tiny = 1e-100                           // its square is still a positive number
	negligible, weight, from := integerNoise, 1.0, b.Candidates.From
	if c.Spatial {
		negligible, weight = spatialNoise, c.Share
	}
	floor := num.Negligible * (1 + math.Abs(from))
	if gap := b.Objective.Cutoff - from; gap < infinity {
		gains[0], gains[1], floor = min(gains[0], gap), min(gains[1], gap), max(negligible*gap, tiny)
	}
	conflicts, inferences := b.History.Scores(c.Column)
	floor *= 0.01 + c.Share + conflicts + 0.3*inferences
	return weight * (gains[0] + floor) * (gains[1] + floor)
}
