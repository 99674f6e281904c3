package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
)

// Subsolver searches a restriction of the model with the given work, and offers its points.
// It gives the work spent, and reports whether the search was complete.
type Subsolver func(sub *expr.Model, work int64, source string) (spent int64, complete bool)

// SearchNeighbourhood fixes most integers, and has the rest searched as a problem of its own.
// The share left free adapts, so that such searches just about finish (Hendel 2022).
func (p *Primal) SearchNeighbourhood(x []float64, box []interval.Interval, solve Subsolver) {
	const minIntegers = 8
	if len(p.integers) < minIntegers || p.Host.Work() < warmUp {
		return
	}
	p.spend(&p.neighbourhoods, 0.12, func() {
		sub := p.Model.Clone()
		for j := range sub.Variables {
			sub.Variables[j].Lower, sub.Variables[j].Upper = box[j].Lo, box[j].Hi
		}
		p.Work += 100 + int64(sub.Len())/10
		best, turn := p.Host.Incumbent(), p.neighbourhoods.calls
		if best == nil || turn%8 == 0 {
			p.searchRoundings(sub, x, solve)
			return
		}
		free, source := p.disagreeing(x, best), "RINS"
		if turn%2 == 0 {
			free, source = nil, "vicinity"
		}
		p.fixOutside(sub, p.vicinity(free), best)
		spent, complete := solve(sub, p.subproblemWork(), source)
		if p.Work += spent; complete {
			p.freeShare = min(1.25*p.freeShare, 0.7)
		} else {
			p.freeShare = max(0.75*p.freeShare, 0.03)
		}
	})
}

func (p *Primal) subproblemWork() int64 { return warmUp/2 + p.Host.Work()/100 }

// searchRoundings searches the ways to round x (RENS, Berthold 2014), if enough of it is whole.
func (p *Primal) searchRoundings(sub *expr.Model, x []float64, solve Subsolver) {
	const minFixedShare = 0.4
	fixed := 0
	for _, j := range p.integers {
		v := &sub.Variables[j]
		near := min(max(x[j], v.Lower), v.Upper)
		v.Lower, v.Upper = math.Floor(near+tighten.IntegerTolerance), math.Ceil(near-tighten.IntegerTolerance)
		if v.Lower == v.Upper {
			fixed++
		}
	}
	if fixed < len(p.integers) && float64(fixed) >= minFixedShare*float64(len(p.integers)) {
		spent, _ := solve(sub, 2*p.subproblemWork(), "RENS")
		p.Work += spent
	}
}

// disagreeing lists, in random order, the integers on which the LP and the incumbent differ
// (RINS, Danna, Rothberg and Le Pape 2005).
func (p *Primal) disagreeing(x, best []float64) []int32 {
	var columns []int32
	for _, j := range p.integers {
		if math.Abs(x[j]-best[j]) > 0.1 {
			columns = append(columns, j)
		}
	}
	p.random.Shuffle(len(columns), func(a, b int) { columns[a], columns[b] = columns[b], columns[a] })
	return columns
}

// vicinity marks the free share of the integers: those nearest to the seeds, then those nearest to random ones.
func (p *Primal) vicinity(seeds []int32) []bool {
	const maxRowLength, maxWalks = 40, 50
	free := make([]bool, p.Problem.Variables)
	missing := int(math.Ceil(p.freeShare * float64(len(p.integers))))
	if len(seeds) > missing { // they do not fit: take one, so that what is freed belongs together
		seeds = seeds[:1]
	}
	for walk := 0; walk < maxWalks && missing > 0; walk++ {
		p.Domain.Near(seeds, maxRowLength, func(j int32) bool {
			if int(j) < len(free) && p.Problem.Integer[j] && !free[j] {
				free[j] = true
				missing--
			}
			return missing > 0
		})
		seeds = append(seeds[:0], p.integers[p.random.IntN(len(p.integers))])
	}
	return free
}

func (p *Primal) fixOutside(sub *expr.Model, free []bool, at []float64) {
	for _, j := range p.integers {
		if v := &sub.Variables[j]; !free[j] && v.Lower <= at[j] && at[j] <= v.Upper {
			v.Lower, v.Upper = at[j], at[j]
		}
	}
}
