package branch

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/disjunction"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// indicators judges the binaries of big-M rows by what the LP's solution violates, and not by their values, which say little.
// A choice that has an alternative which the solution already satisfies is not worth a branching. If all choices have one,
// the solution can be rounded for nothing. The rule only prepares the candidates for those that follow it.
type indicators struct {
	plugin.Tools
	choices []disjunction.Choice
	of      []int32
	setUp   sync.Once

	violations, rounded []float64
	kept                []candidates.Candidate
}

// NewIndicators returns the rule.
func NewIndicators(t plugin.Tools) plugin.Brancher { return &indicators{Tools: t} }

func (b *indicators) Due(n plugin.Node) bool {
	b.setUp.Do(func() { b.choices, b.of = disjunction.Find(b.Problem, b.Bounds, b.Nonlinear, b.Network) })
	return len(b.choices) > 0 && !b.Candidates.Integral() && n.Goal().Cost == nil
}

func (b *indicators) Choose(n plugin.Node, _ bool) (none candidates.Candidate, _ plugin.Verdict) {
	list := b.Candidates
	b.kept, b.rounded = b.kept[:0], append(b.rounded[:0], n.Point()...)
	last := int32(lift.None)
	for k := range list.Items {
		c := &list.Items[k]
		if choice := b.of[c.Column]; choice == lift.None || !b.isSatisfied(c, &b.choices[choice], n.Point(), choice != last) {
			b.kept = append(b.kept, *c)
		}
		last = b.of[c.Column]
	}
	if len(b.kept) > 0 {
		list.Items = append(list.Items[:0], b.kept...)
		return none, plugin.Undecided
	}
	if !n.Offer(b.rounded, "indicators") && b.Account.Within(b.Account.Budget) {
		began, cutoff := b.Meter.Total(), b.Objective.Cutoff
		b.NLP.RoundAndSolve(b.rounded, "indicators")
		b.Account.Record(began, b.Objective.Cutoff < cutoff)
	}
	if n.Bound() >= b.Objective.Cutoff {
		return none, plugin.Closed
	}
	return none, plugin.Undecided
}

// isSatisfied reports whether x satisfies an alternative of a candidate's choice, and if so rounds the choice to that.
// Fresh says that the choice is another than in the last call.
func (b *indicators) isSatisfied(c *candidates.Candidate, choice *disjunction.Choice, x []float64, fresh bool) bool {
	if fresh {
		var steps int
		b.violations, steps = choice.Violations(b.violations, b.Domain.Box, x)
		b.Domain.Spend(int64(steps))
	}
	best := floats.MinIdx(b.violations)
	if b.violations[best] <= num.Integrality {
		for k, j := range choice.Binaries {
			b.rounded[j] = float64(choice.Alternatives[best] >> k & 1)
		}
		c.Units = [2]float64{} // it is taken only if there is no other, and then teaches nothing
		return true
	}
	return false
}
