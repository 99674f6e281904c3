package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

// divingRule rates the rounding of column j from its fractional value; the least rating is taken.
type divingRule func(p *Primal, j int32, value float64) (up bool, rating float64)

// Dives take these rules in turn (Berthold 2006).
var divingRules = []divingRule{largestFirst, guided, leastFractional, randomized}

// largestFirst rounds up, which in an assignment or a design settles the most.
func largestFirst(_ *Primal, _ int32, value float64) (bool, float64) {
	return true, math.Ceil(value) - value
}

func leastFractional(_ *Primal, _ int32, value float64) (bool, float64) {
	return math.Round(value) > value, math.Abs(math.Round(value) - value)
}

// guided rounds toward the incumbent.
func guided(p *Primal, j int32, value float64) (bool, float64) {
	best := p.Host.Incumbent()
	if best == nil {
		return randomized(p, j, value)
	}
	return best[j] > value, math.Abs(best[j] - value)
}

func randomized(p *Primal, _ int32, value float64) (bool, float64) {
	fraction := value - math.Floor(value)
	if p.random.Float64() < fraction {
		return true, (1 - fraction) * p.random.Float64()
	}
	return false, 0.2 + fraction*p.random.Float64()
}

// dive rounds one integer after the other, and follows with the LP.
func (p *Primal) dive(from []float64) {
	r, mark := p.Relaxation, p.Domain.Mark()
	r.Save(&p.saved)
	defer r.Restore(&p.saved)
	defer p.Domain.Undo(mark)
	rule := divingRules[p.diving.calls%int64(len(divingRules))]
	limit := p.Host.Work() + 50_000 + p.Host.Work()/2
	for x := from; p.Host.Work() < limit && p.ctx.Err() == nil; x = r.X {
		j, up := p.pickForDive(x, rule)
		if j == lift.None {
			if !p.Host.Offer(x, "diving") || r.Bound < p.Host.Cutoff() {
				p.roundAndSolve(x, "diving")
			}
			return
		}
		if value := x[j]; !p.descend(j, value, up) && !p.descend(j, value, !up) {
			return
		}
	}
}

func (p *Primal) pickForDive(x []float64, rule divingRule) (column int32, up bool) {
	column, least := lift.None, math.Inf(1)
	for _, j := range p.integers {
		if math.Abs(x[j]-math.Round(x[j])) > tighten.IntegerTolerance {
			if wantsUp, rating := rule(p, j, x[j]); rating < least {
				column, up, least = j, wantsUp, rating
			}
		}
	}
	return column, up
}

// descend rounds one integer and solves the LP. If that fails, it undoes the rounding.
func (p *Primal) descend(j int32, value float64, up bool) bool {
	r, mark := p.Relaxation, p.Domain.Mark()
	to := interval.Interval{Lo: math.Inf(-1), Hi: math.Floor(value)}
	if up {
		to = interval.Interval{Lo: math.Ceil(value), Hi: math.Inf(1)}
	}
	if tryRestricting(p.Domain, j, to) && r.Solve(p.ctx, p.Host.Cutoff(), 1000) == relax.Solved {
		r.Separate(1e-3)
		return true
	}
	p.Domain.Undo(mark)
	return false
}
