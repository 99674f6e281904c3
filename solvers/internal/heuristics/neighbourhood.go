package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

// Subsolver searches a restriction of the model with the given work, offers its points, and gives the work spent.
type Subsolver func(sub *expr.Model, work int64, source string) int64

// SearchNeighbourhood fixes most integers, and has the rest searched as a problem of its own:
// those on which the LP solution x and the incumbent agree (RINS, Danna, Rothberg and Le Pape 2005)
// or, without an incumbent and every third time, those that are whole in x (RENS, Berthold 2014).
func (p *Primal) SearchNeighbourhood(x []float64, box []interval.Interval, solve Subsolver) {
	const minFixedShare, minIntegers = 0.4, 8
	if len(p.integers) < minIntegers || p.Host.Work() < warmUp {
		return
	}
	p.spend(&p.neighbourhoods, 0.1, func() {
		best, source := p.Host.Incumbent(), "RINS"
		if best == nil || p.neighbourhoods.calls%3 == 0 {
			best, source = nil, "RENS"
		}
		sub := p.Model.Clone()
		for j := range sub.Variables {
			sub.Variables[j].Lower, sub.Variables[j].Upper = box[j].Lo, box[j].Hi
		}
		fixed := 0
		for _, j := range p.integers {
			v, near := &sub.Variables[j], box[j].Clamp(x[j])
			if best == nil || math.Abs(best[j]-near) < 0.1 {
				v.Lower, v.Upper = math.Floor(near+tighten.IntegerTolerance), math.Ceil(near-tighten.IntegerTolerance)
			}
			if v.Lower == v.Upper {
				fixed++
			}
		}
		p.Work += 100 + int64(sub.Len())/10
		if share := float64(fixed) / float64(len(p.integers)); share >= minFixedShare && share < 1 {
			work := solve(sub, warmUp+p.Host.Work()/20, source)
			p.Work += work
		}
	})
}
