package presolve

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

// cliqueOf reads a row as "at most one of these literals", where 2·j + v stands for x[j] = v.
func (a *matrix) cliqueOf(i int) (literals []int, ok bool) {
	row, body := &a.model.Constraints[i], a.rows[i]
	if len(body.terms) < 2 {
		return nil, false
	}
	unit, side := math.Abs(body.terms[0].Coef), row.Upper
	if side == infinity {
		unit, side = -unit, row.Lower
	}
	room := (side - body.constant) / unit
	for _, t := range body.terms {
		j, isVariable := a.variable(t)
		if !isVariable || !isBinary(&a.model.Variables[j]) || math.Abs(t.Coef) != math.Abs(unit) {
			return nil, false
		}
		if t.Coef == unit {
			literals = append(literals, 2*j+1)
		} else {
			literals, room = append(literals, 2*j), room+1
		}
	}
	return literals, room == 1
}

// cliqueMerger has the rows that are cliques.
type cliqueMerger struct {
	*matrix
	cliques  [][]int // by row, or nil
	memberOf [][]int // by literal
	// extended marks the rows that have become more than their entry in cliques says.
	extended map[int]bool
	// adjacent counts, by literal, the members of the growing clique that it conflicts with. Met keeps one from being counted twice.
	adjacent, met []int
	touched       []int
	visit         int
}

// mergeCliques extends each row of the kind "at most one" by the literals that conflict with all of its own, and drops the rows
// that it then contains. That makes the LP both smaller and stronger.
func (s *state) mergeCliques() (changed bool) {
	n := 2 * len(s.model.Variables)
	c := cliqueMerger{matrix: s.newMatrix(), extended: map[int]bool{}, memberOf: make([][]int, n), adjacent: make([]int, n), met: make([]int, n)}
	for i := range c.rows {
		literals, ok := c.cliqueOf(i)
		if !ok {
			literals = nil
		}
		for _, l := range literals {
			c.memberOf[l] = append(c.memberOf[l], i)
		}
		c.cliques = append(c.cliques, literals)
	}
	for i, clique := range c.cliques {
		if clique != nil && c.isOneSided(i) && c.budget > 0 {
			changed = c.replace(i, c.extend(clique)) || changed
		}
	}
	return changed
}

func (c *cliqueMerger) isOneSided(i int) bool {
	row := &c.model.Constraints[i]
	return (row.Lower == -infinity) != (row.Upper == infinity)
}

func (c *cliqueMerger) extend(clique []int) []int {
	clique = slices.Clone(clique)
	for _, l := range clique {
		c.countNeighbours(l)
	}
	for _, l := range slices.Clone(c.touched) {
		if c.adjacent[l] == len(clique) && !slices.Contains(clique, l) && !slices.Contains(clique, l^1) {
			clique = append(clique, l)
			c.countNeighbours(l)
		}
	}
	for _, l := range c.touched {
		c.adjacent[l] = 0
	}
	c.touched = c.touched[:0]
	return clique
}

func (c *cliqueMerger) countNeighbours(l int) {
	c.visit++
	for _, i := range c.memberOf[l] {
		for _, other := range c.cliques[i] {
			if other == l || c.met[other] == c.visit {
				continue
			}
			if c.met[other], c.adjacent[other] = c.visit, c.adjacent[other]+1; c.adjacent[other] == 1 {
				c.touched = append(c.touched, other)
			}
		}
		c.budget -= len(c.cliques[i])
	}
}

// replace makes row i the clique, if that contains other rows. They are freed, and stay known as conflicts.
func (c *cliqueMerger) replace(i int, clique []int) bool {
	m, shared, freed := c.model, map[int]int{}, false
	var body form
	for _, l := range clique {
		for _, other := range c.memberOf[l] {
			if shared[other]++; other != i && shared[other] == len(c.cliques[other]) && c.isOneSided(other) && !c.extended[other] {
				m.Constraints[other].Lower, m.Constraints[other].Upper, freed = -infinity, infinity, true
			}
		}
		c.budget -= len(c.memberOf[l])
		body.add(1, form{constant: float64(1 - l%2), terms: []expr.Term{{Coef: float64(2*(l%2) - 1), Node: m.Var(l / 2)}}})
	}
	if freed {
		row := &m.Constraints[i]
		c.extended[i] = true
		row.Lower, row.Body, row.Upper = -infinity, body.node(&m.Graph), 1
		for _, l := range clique { // the new row holds the old ones only within these bounds
			c.stated[l/2] = interval.Interval{Hi: 1}
		}
	}
	return freed
}
