package cuts

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
)

// conflictGraph walks the cliques: two literals are neighbours if they cannot both be true.
type conflictGraph struct {
	*domain.ImplicationTable
	// seen marks, by literal, those met in the present visit.
	seen  []int32
	visit int32
}

// neighbours appends the literals in conflict with l, and marks them as seen.
func (s *Separator) neighbours(list []int32, l int32) []int32 {
	g := &s.conflicts
	g.visit++
	for _, c := range g.MemberOf[l] {
		for _, other := range g.Cliques[c] {
			if other/2 != l/2 && g.seen[other] != g.visit {
				g.seen[other], list = g.visit, append(list, other)
			}
		}
		s.spend(1 + len(g.Cliques[c])/2)
	}
	return list
}

// truth is the value of a literal at the LP's optimum.
func (s *Separator) truth(l int32) float64 {
	if l%2 == 0 {
		return 1 - s.value[l/2]
	}
	return s.value[l/2]
}

// separateCliques grows a clique greedily from each fractional literal. At most one literal of a clique is true.
func (s *Separator) separateCliques() {
	g := &s.conflicts
	var starts []ranked
	for l := range 2 * s.columns {
		if len(g.MemberOf[l]) > 0 && s.isFractional(l/2) {
			starts = append(starts, ranked{l, s.truth(l) * (1 + scatter(l, s.round))})
		}
	}
	sortBestFirst(starts)
	covered := map[int32]bool{}
	var grower cliqueGrower
	for _, start := range starts {
		if s.exhausted() {
			return
		}
		if covered[start.index] || !grower.grow(s, start.index) {
			continue
		}
		s.builder.Reset()
		s.builder.AddConstant(interval.Point(-1))
		for _, l := range grower.clique {
			covered[l] = true
			s.builder.Add(l/2, float64(2*(l%2)-1))
			s.builder.AddConstant(interval.Point(float64(1 - l%2)))
		}
		s.offer()
	}
}

type cliqueGrower struct{ clique, open, scratch []int32 }

// grow adds the truest literal that fits until the clique is maximal, and reports whether it is violated.
func (c *cliqueGrower) grow(s *Separator, start int32) bool {
	const minViolation = 0.01
	c.clique, c.open = append(c.clique[:0], start), s.neighbours(c.open[:0], start)
	total := s.truth(start)
	for len(c.open) > 0 && len(c.clique) < s.maxLength() {
		best, reach := c.open[0], total
		for _, l := range c.open {
			if reach += s.truth(l); s.truth(l) > s.truth(best) {
				best = l
			}
		}
		if s.spend(2 * len(c.open)); reach < 1+minViolation {
			return false
		}
		c.clique, total = append(c.clique, best), total+s.truth(best)
		c.scratch = s.neighbours(c.scratch[:0], best)
		c.open = slices.DeleteFunc(c.open, func(l int32) bool { return s.conflicts.seen[l] != s.conflicts.visit })
	}
	return total >= 1+minViolation
}
