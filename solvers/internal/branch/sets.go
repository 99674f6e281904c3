package branch

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// sets branches on a row that makes exactly one of many binaries 1. Each child rules out those on one side of the LP's mean
// (Beale and Tomlin 1970), where the child x = 0 of a single one would hardly differ from its parent. The rule solves
// both children, and takes them if they beat what the best single binary promises.
type sets struct {
	strong
	// of has, by column, the longest such row that it is in, or nil.
	of []*lp.Row
}

// NewSets returns the rule.
func NewSets(t plugin.Tools) plugin.Brancher { return &sets{strong: strong{pseudocost: pseudocost{t}}} }

func (b *sets) Due(n plugin.Node) bool {
	if b.of == nil {
		b.findSets()
	}
	return len(b.of) > 0 && b.strong.Due(n) && !b.Candidates.Integral() && !n.Goal().Light && b.Priorities == nil && b.Account.Within(b.Account.Budget)
}

func (b *sets) findSets() {
	const minMembers = 5
	b.of = []*lp.Row{}
	for _, row := range b.Plan.Rows {
		isMember := func(k int) bool {
			j := row.Index[k]
			return row.Coef[k] == row.Upper && b.Problem.Integer[j] && b.Bounds[j].Lo == 0
		}
		members := 0
		for members < len(row.Index) && isMember(members) {
			members++
		}
		if row.Lower != row.Upper || members < len(row.Index) || members < minMembers {
			continue
		}
		if len(b.of) == 0 {
			b.of = make([]*lp.Row, len(b.Bounds))
		}
		for _, j := range row.Index {
			if b.of[j] == nil || len(b.of[j].Index) < members {
				b.of[j] = row
			}
		}
	}
}

func (b *sets) Choose(n plugin.Node, _ bool) (c candidates.Candidate, _ plugin.Verdict) {
	const margin = 2 // a set has no pseudo-costs, so each such branching needs its two LPs
	single := b.rank()[0]
	halves, ok := b.divide(b.of[single.Column], n.Point())
	if !ok || b.History.Observations(&single) == 0 {
		return c, plugin.Undecided
	}
	began, from := b.Meter.Total(), b.Candidates.From
	c = candidates.New(single.Column, operator.Split{Left: infinity, Right: -infinity})
	c.Share = single.Share
	b.LP.Save(&b.saved)
	var gains [2]float64
	for d, half := range halves {
		c.Steps[d], c.Bounds[d] = b.boundWithout(n.Context(), half)
		gains[d] = min(max(c.Bounds[d]-from, 0), num.Vast)
	}
	better := b.score(&c, gains) > margin*single.Score
	b.Account.Record(began, better)
	if n.RaiseBound(min(c.Bounds[0], c.Bounds[1])); n.Bound() >= b.Objective.Cutoff {
		return c, plugin.Closed
	}
	if better {
		return c, plugin.Split
	}
	return c, plugin.Undecided
}

// divide cuts a set's open members in two, at the mean of their places as the LP's solution weighs them. Each part must have two.
func (b *sets) divide(set *lp.Row, x []float64) (halves [2][]int32, ok bool) {
	if set == nil {
		return halves, false
	}
	var mean float64
	for place, j := range set.Index {
		mean += float64(place) * x[j]
	}
	for place, j := range set.Index {
		switch {
		case b.Domain.Box[j].IsPoint():
		case float64(place) <= mean:
			halves[0] = append(halves[0], j)
		default:
			halves[1] = append(halves[1], j)
		}
	}
	return halves, min(len(halves[0]), len(halves[1])) >= 2
}

// boundWithout gives the steps to the child in which some members are 0, and its bound. It leaves the node as it was.
func (b *sets) boundWithout(ctx context.Context, members []int32) (*domain.Steps, float64) {
	d, mark := b.Domain, b.Domain.Mark()
	defer d.Undo(mark)
	if slices.ContainsFunc(members, func(j int32) bool { return !d.Restrict(j, interval.Point(0)) }) || !d.Propagate() {
		return nil, infinity
	}
	defer b.LP.Restore(&b.saved)
	steps := d.StepsSince(mark)
	b.LP.Solve(ctx, b.Objective.Cutoff, b.iterationLimit())
	return &steps, b.LP.Bound
}
