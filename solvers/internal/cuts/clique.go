package cuts

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// A literal 2·j + v is true where the binary column j has the value v.
func literal(j int32, value int) int32 { return 2*j + int32(value) }

// conflictGraph joins the literals that cannot both be true. Its edges are kept as cliques.
type conflictGraph struct {
	cliques  [][]int32
	memberOf [][]int32 // by literal
	// seen marks, by literal, those met in the present visit.
	seen  []int32
	visit int32
}

func (g *conflictGraph) add(clique ...int32) {
	for _, l := range clique {
		g.memberOf[l] = append(g.memberOf[l], int32(len(g.cliques)))
	}
	g.cliques = append(g.cliques, clique)
}

// findConflicts builds the graph, from the box of the first call: later ones must lie within it.
func (s *Separator) findConflicts() {
	g := &s.conflicts
	g.memberOf, g.seen = make([][]int32, 2*s.columns), make([]int32, 2*s.columns)
	for _, r := range s.rows[:s.ModelRows] {
		s.addRowConflicts(r.Row, 1, r.Upper)
		s.addRowConflicts(r.Row, -1, -r.Lower)
	}
	for _, implied := range s.implications {
		if !s.isBinary(implied.Switch) || !s.isBinary(implied.Column) {
			continue
		}
		for value, box := range implied.If {
			if box = integerHull(box); box.Hi < 1 {
				g.add(literal(implied.Switch, value), literal(implied.Column, 1))
			} else if box.Lo > 0 {
				g.add(literal(implied.Switch, value), literal(implied.Column, 0))
			}
		}
		s.spend(15)
	}
}

// addRowConflicts adds the clique of the heaviest literals of sign·row ≤ side.
func (s *Separator) addRowConflicts(r *lp.Row, sign, side float64) {
	if side == infinity {
		return
	}
	var weights []ranked
	mass := math.Abs(side)
	for k, j := range r.Index {
		coef := sign * r.Coef[k]
		least := s.box[j].Scale(coef).Lo
		side, mass = interval.SubUp(side, least), mass+math.Abs(least)
		if s.isBinary(j) && coef > 0 {
			weights = append(weights, ranked{literal(j, 1), coef})
		} else if s.isBinary(j) {
			weights = append(weights, ranked{literal(j, 0), -coef})
		}
	}
	s.spend(10 * len(r.Index))
	sortBestFirst(weights)
	var clique []int32
	for k, w := range weights {
		if k > 0 && !(interval.AddDown(w.score, weights[k-1].score) > side+tolerance+1e-9*mass) {
			break
		}
		clique = append(clique, w.index)
	}
	if len(clique) > 1 {
		s.conflicts.add(clique...)
	}
}

// neighbours appends the literals in conflict with l, and marks them as seen.
func (s *Separator) neighbours(list []int32, l int32) []int32 {
	g := &s.conflicts
	g.visit++
	for _, c := range g.memberOf[l] {
		for _, other := range g.cliques[c] {
			if other/2 != l/2 && g.seen[other] != g.visit {
				g.seen[other], list = g.visit, append(list, other)
			}
		}
		s.spend(1 + len(g.cliques[c])/2)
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
		if len(g.memberOf[l]) > 0 && s.isFractional(l/2) {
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
