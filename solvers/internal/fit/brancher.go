package fit

import (
	"math"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// brancher bounds a node by the projection, and splits the nonlinear parameters for as long as that is what the bound needs.
type brancher struct {
	plugin.Tools
	// projection gives nil if the objective is no such sum of squares.
	projection func() *projection
}

// NewBrancher returns the rule.
func NewBrancher(t plugin.Tools) plugin.Brancher {
	return &brancher{t, sync.OnceValue(func() *projection {
		if m := newModel(t.Reduction.Model); m != nil {
			return &projection{matrix: newMatrix(m, t.Problem.Variables)}
		}
		return nil
	})}
}

func (b *brancher) Due(n plugin.Node) bool {
	return n.Goal().HasOwnObjective() && b.Candidates.Integral() && b.projection() != nil
}

func (b *brancher) Choose(n plugin.Node, _ bool) (none candidates.Candidate, _ plugin.Verdict) {
	p, box := b.projection(), b.Domain.Box[:b.Problem.Variables]
	b.Meter.Add(int64(5 + len(p.entries)*(4+p.width)*(1+len(p.nonlinear))/40))
	bound := interval.AddDown(p.bound(box), p.constant)
	if n.RaiseBound(bound); b.Objective.Discards(bound) {
		return none, plugin.Closed
	}
	atMiddle := p.atMiddle + p.constant
	if atMiddle < b.Objective.Cutoff && !p.rescaled {
		b.offerMiddle(n)
	}
	for k, x := range p.linearBox(interval.SubUp(b.Objective.Limit, p.constant)) {
		if !b.Domain.Deduce(int32(p.linear[k]), x) {
			return none, plugin.Closed
		}
	}
	if !n.Propagate() {
		return none, plugin.Closed
	}
	b.Candidates.DropSettled()
	// If the middle is far below the cutoff, then the constraints matter, which the projection does not know.
	if b.Objective.Cutoff-atMiddle > atMiddle-bound && !p.rescaled {
		return none, plugin.Undecided
	}
	// Where it sees nothing for dependent columns or many parameters, the LP may do better, if that has bounds.
	isFree := func(j int) bool { return !box[j].IsBounded() }
	blind := len(p.gram) == 0 || len(p.nonlinear) > 2 && bound <= p.constant
	if blind && !slices.ContainsFunc(p.linear, isFree) && !slices.ContainsFunc(p.nonlinear, isFree) {
		return none, plugin.Undecided
	}
	return b.split(n)
}

// offerMiddle tries the middle of the box, with the best linear parameters.
func (b *brancher) offerMiddle(n plugin.Node) {
	p, x := b.projection(), slices.Clone(n.Point()[:b.Problem.Variables])
	for _, j := range p.nonlinear {
		x[j] = p.middle[j].Lo
	}
	for k, j := range p.linear {
		x[j] = b.Domain.Box[j].Clamp(p.basis[len(p.linear)*p.width+k])
	}
	if began := b.Meter.Total(); n.Offer(x, "projection") || b.Account.Within(b.Account.Budget) {
		b.NLP.RoundAndSolve(x, "projection")
		b.Account.Record(began, false)
	}
}

func (b *brancher) split(n plugin.Node) (best candidates.Candidate, verdict plugin.Verdict) {
	p, highest := b.projection(), -1.0
	verdict = plugin.Undecided
	for l, j := range p.nonlinear {
		box := b.Domain.Box[j]
		score := candidates.RelativeWidth(box, n.RootBox()[j])
		if score == 0 {
			continue
		}
		if spread := p.spread(l); spread < 1 && len(p.gram) > 0 && p.gram[0].Lo > 0 && box.IsBounded() {
			score *= math.Sqrt(spread) + 1e-3
		}
		middle := box.Mid()
		if !box.IsBounded() {
			middle = 2 * box.Clamp(0)
		}
		if split := candidates.SplitNear(box, middle, b.Problem.Integer[j]); score > highest && candidates.Separates(box, split) {
			best, verdict, highest = candidates.New(int32(j), split), plugin.Split, score
			best.Spatial = true
		}
	}
	return best, verdict
}
