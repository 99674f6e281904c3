package candidates

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// List holds the candidates of the node that is being solved.
type List struct {
	Items []Candidate
	// From is the bound of the node's LP.
	From float64

	program *program.Program
	domain  *domain.Domain
	x       []float64
	rootBox []interval.Interval
	place   []int32 // by column: its place in Items, plus one
}

// NewList returns an empty List for the nodes of a Domain.
func NewList(p *program.Program, d *domain.Domain) *List {
	return &List{program: p, domain: d, place: make([]int32, len(d.Box))}
}

// Integral reports whether the point that the candidates were collected for has no fractional integer.
func (l *List) Integral() bool { return len(l.Items) == 0 || l.Items[0].Spatial }

// Collect lists the integers that are fractional in the LP's solution or, if there are none, the operands of the violated terms.
func (l *List) Collect(r *relax.Relaxation, rootBox []interval.Interval) {
	l.Items, l.From, l.x, l.rootBox = l.Items[:0], r.Bound, r.X, rootBox
	if l.collectFractional(); len(l.Items) == 0 {
		l.collectOperands(r.Misses())
	}
}

// collectFractional splits at the LP's value. But an operand with very many values is split like a continuous one:
// its estimators may be too flat for the LP, whose solution would then creep along the range in small steps.
func (l *List) collectFractional() {
	const manyValues = 1e5
	p, highest := l.program, -infinity
	for j, v := range l.x[:p.Problem.Variables] {
		if p.Problem.Integer[j] && num.IsFractional(v) {
			c := New(int32(j), operator.Split{Left: math.Floor(v), Right: math.Ceil(v)})
			c.Units, c.Share = [2]float64{v - c.Split.Left, c.Split.Right - v}, num.Fractionality(v)
			if box := l.domain.Box[j]; p.Nonlinear[j] && box.Width() > manyValues {
				c.Split = SplitNear(box, v, true)
			}
			if l.Items = append(l.Items, c); p.Priorities != nil {
				highest = max(highest, p.Priorities[j])
			}
		}
	}
	if p.Priorities != nil {
		l.Items = slices.DeleteFunc(l.Items, func(c Candidate) bool { return p.Priorities[c.Column] < highest })
	}
}

// collectOperands weighs each violation mostly by what it costs in the objective, and a little by its size.
func (l *List) collectOperands(misses []relax.Miss) {
	var amounts, costs float64
	for k := range misses {
		m := &misses[k]
		m.Amount = min(m.Amount, num.Vast)
		amounts, costs = amounts+m.Amount, costs+m.Amount*m.Price
	}
	for _, m := range misses {
		share := m.Amount / amounts
		if costs > 0 {
			share = 0.1*share + 0.9*m.Amount*m.Price/costs
		}
		l.blame(m, share)
	}
	for _, c := range l.Items {
		l.place[c.Column] = 0
	}
}

// blame passes a violation on to the columns whose splitting would reduce it.
func (l *List) blame(m relax.Miss, share float64) {
	if j, split, ok := Break(l.domain, m.Term, l.x); ok {
		l.charge(j, m.Amount, share).Split = split
		return
	}
	var widest float64
	for _, j := range m.Operands {
		widest = max(widest, l.relativeWidth(j))
	}
	for _, j := range m.Operands {
		width := l.relativeWidth(j)
		if width == 0 {
			continue
		}
		if sum, ok := l.program.Problem.SumOf(j); ok && len(sum.Index) == 1 {
			j = sum.Index[0]
		}
		part := width / widest
		l.charge(j, m.Amount*part, share*part)
	}
}

func (l *List) relativeWidth(j int32) float64 { return RelativeWidth(l.domain.Box[j], l.rootBox[j]) }

// charge adds a violation to the column's candidate.
func (l *List) charge(j int32, amount, share float64) *Candidate {
	if l.place[j] == 0 {
		c := New(j, SplitNear(l.domain.Box[j], l.x[j], l.program.Problem.Integer[j]))
		c.Spatial = true
		l.Items = append(l.Items, c)
		l.place[j] = int32(len(l.Items))
	}
	c := &l.Items[l.place[j]-1]
	c.Units[tree.Down] += amount
	c.Units[tree.Up] += amount
	c.Share += share
	return c
}

// DropSettled removes the candidates whose split no longer divides the box.
func (l *List) DropSettled() {
	l.Items = slices.DeleteFunc(l.Items, func(c Candidate) bool { return !Separates(l.domain.Box[c.Column], c.Split) })
}
