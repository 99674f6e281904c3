package branch

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// strong is reliability branching (Achterberg, Koch and Martin 2005), for integer and spatial candidates
// alike: it solves the children of the candidates whose pseudo-costs have too few observations.
type strong struct {
	pseudocost
	saved relax.Snapshot
}

// NewStrong returns the rule.
func NewStrong(t plugin.Tools) plugin.Brancher { return &strong{pseudocost: pseudocost{t}} }

func (b *strong) Due(n plugin.Node) bool { return b.pseudocost.Due(n) && len(b.Candidates.Items) > 1 }

func (b *strong) Choose(n plugin.Node, mayTighten bool) (candidates.Candidate, plugin.Verdict) {
	const lookahead = 6 // trials without a better candidate
	list, best, idle := b.rank(), 0, 0
	for k := 0; k < len(list) && idle < lookahead; k++ {
		c := &list[k]
		if b.wantsTrial(n, c) {
			idle++
			if verdict := b.try(n, c, mayTighten); verdict != plugin.Split {
				return *c, verdict
			}
		}
		if c.Score > list[best].Score {
			best, idle = k, 0
		}
	}
	return list[best], plugin.Split
}

func (b *strong) wantsTrial(n plugin.Node, c *candidates.Candidate) bool {
	const lightAllowance, spareShare = 6_000, 0.08
	budget, reliable, seen := b.Account.Budget, 4, b.History.Observations(c)
	if n.Goal().Light {
		budget.Allowance, reliable = lightAllowance, 1
	}
	if b.FavoursPoints(n) {
		budget = budget.Times(0.25)
	}
	if seen == 0 {
		budget.Allowance *= 4
	}
	if seen >= reliable { // more observations still help, if they come cheaply
		budget, reliable = effort.Budget{Floor: spareShare}, 8*reliable
	}
	return seen < reliable && b.Account.Within(budget) && n.Context().Err() == nil
}

// try solves both children of a candidate. If one is closed, the node becomes the other.
func (b *strong) try(n plugin.Node, c *candidates.Candidate, mayTighten bool) plugin.Verdict {
	const minGain, maxGain = 1e-7, 1e100
	began, from, cutoff := b.Meter.Total(), b.Candidates.From, b.Objective.Cutoff
	b.LP.Save(&b.saved)
	var gains [2]float64
	for _, d := range []tree.Direction{tree.Down, tree.Up} {
		c.Bounds[d] = b.boundChild(n.Context(), c, d)
		b.History.Learn(c.Branching(d, from), min(c.Bounds[d], cutoff))
		gains[d] = min(max(c.Bounds[d]-from, 0), maxGain)
	}
	b.Account.Record(began, max(gains[0], gains[1]) > minGain*(1+math.Abs(from)))
	c.Score = b.score(c, gains)
	if n.RaiseBound(min(c.Bounds[tree.Down], c.Bounds[tree.Up])); n.Bound() >= cutoff {
		return plugin.Closed
	}
	for d, bound := range c.Bounds {
		if other := c.Change(tree.Direction(1 - d)); mayTighten && b.Objective.Discards(bound) {
			if !b.Domain.Restrict(other.Column, other.Box) || !n.Propagate() {
				return plugin.Closed
			}
			return plugin.Tightened
		}
	}
	return plugin.Split
}

// boundChild gives a quick bound for a child, and leaves the node as it was.
func (b *strong) boundChild(ctx context.Context, c *candidates.Candidate, d tree.Direction) float64 {
	r, change, cutoff := b.LP, c.Change(d), b.Objective.Cutoff
	defer b.Domain.Undo(b.Domain.Mark())
	if !b.Domain.Try(change.Column, change.Box) {
		return infinity
	}
	defer r.Restore(&b.saved)
	iterations := b.iterationLimit()
	if c.Spatial {
		r.Refresh()
	}
	outcome := r.Solve(ctx, cutoff, iterations)
	bound := r.Bound
	if outcome == relax.Solved && r.Optimal() && c.Spatial && r.Separate(num.CutViolation) > 0 {
		r.Solve(ctx, cutoff, iterations)
	}
	return max(bound, r.Bound)
}

// iterationLimit is about twice what an LP has taken so far.
func (b *strong) iterationLimit() int {
	return int(min(500, 20+2*b.LP.Stats.Iterations/max(b.LP.Stats.Solves, 1)))
}
