package branch

import (
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// widest splits when no violation says where: an integer that is not quite whole, or else the widest variable.
type widest struct{ plugin.Tools }

// NewWidest returns the rule.
func NewWidest(t plugin.Tools) plugin.Brancher { return &widest{t} }

func (*widest) Due(plugin.Node) bool { return true }

func (b *widest) Choose(n plugin.Node, _ bool) (best candidates.Candidate, verdict plugin.Verdict) {
	const integersFirst = 1e4 // above any relative width
	verdict = plugin.Undecided
	for j, box := range b.Domain.Box[:b.Problem.Variables] {
		integer, value := b.Problem.Integer[j], n.Point()[j]
		score := candidates.RelativeWidth(box, n.RootBox()[j])
		if integer && score > 0 {
			score += integersFirst + num.Vast*num.Fractionality(box.Clamp(value))
		} else if !b.Nonlinear[j] {
			continue
		}
		if split := candidates.SplitNear(box, value, integer); score > best.Score && candidates.Separates(box, split) {
			best, verdict = candidates.New(int32(j), split), plugin.Split
			best.Spatial, best.Score = !integer, score
		}
	}
	return best, verdict
}
