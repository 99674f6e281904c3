package separate

import (
	"cmp"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

const maxPetals = 5

// factors are the distinct variables of a monomial, each plus one, ascending. Zeros fill it up.
type factors [maxPetals]int32

// flower relates the multilinear monomials of variables in [0, 1] that share factors. If some monomials cover the factors of
// another, their shortfalls from 1 add up to at least its own (the flower inequalities; Del Pia and Khajavirad 2018).
// A monomial is also at most each that divides it.
type flower struct {
	plugin.Tools
	monomials []multilinear
	// column has, by the number of a set of factors, the column of just that product, or −1.
	column []int32
	setUp  sync.Once
}

type multilinear struct {
	column int32
	// subsets has the number of each set of its factors, by their bits.
	subsets []int32
}

// NewFlower returns the separator.
func NewFlower(t plugin.Tools) plugin.Separator { return &flower{Tools: t} }

func (s *flower) Due(n plugin.Node) bool {
	if !n.Goal().Light {
		s.setUp.Do(s.findMonomials)
	}
	return len(s.monomials) > 0
}

func (s *flower) findMonomials() {
	of, needed := make([][]int32, len(s.Problem.Box)), make([]bool, len(s.Problem.Box))
	for _, side := range s.Plan.Sides {
		needed[s.Problem.Terms[side.Term].Result] = true
	}
	var columns []int32
	long := 0
	for j := range int32(len(of)) {
		if t := s.Problem.TermOf(j); int(j) < s.Problem.Variables && s.Nonlinear[j] && s.Bounds[j].Lo >= 0 && s.Bounds[j].Hi <= 1 {
			of[j], columns = []int32{j + 1}, append(columns, j)
		} else if t != nil && t.Op == expr.OpMul && needed[j] && of[t.Args[0]] != nil && of[t.Args[1]] != nil {
			all := slices.Sorted(slices.Values(slices.Concat(of[t.Args[0]], of[t.Args[1]])))
			if len(all) <= maxPetals && len(slices.Compact(slices.Clone(all))) == len(all) {
				of[j], columns, long = all, append(columns, j), long+min(1, len(all)-2)
			}
		}
	}
	numbers := map[factors]int32{}
	for k := 0; k < len(columns) && long > 1; k++ {
		s.number(columns[k], of[columns[k]], numbers)
	}
}

func (s *flower) number(column int32, variables []int32, numbers map[factors]int32) {
	m := multilinear{column, make([]int32, 1<<len(variables))}
	for bits := range m.subsets {
		var subset factors
		for k, count := 0, 0; k < len(variables); k++ {
			if bits>>k&1 == 1 {
				subset[count], count = variables[k], count+1
			}
		}
		if _, found := numbers[subset]; !found {
			numbers[subset], s.column = int32(len(numbers)), append(s.column, -1)
		}
		m.subsets[bits] = numbers[subset]
	}
	s.column[m.subsets[len(m.subsets)-1]], s.monomials = column, append(s.monomials, m)
	s.Meter.Add(int64(len(m.subsets) / 8))
}

func (s *flower) Separate(n plugin.Node) {
	const leastViolation, rootCuts, nodeCuts = 0.01, 500, 50
	x, largest := s.LP.X, slices.Repeat([]int32{-1}, len(s.column)) // by set of factors: the largest monomial that has them
	for _, m := range s.monomials {
		for _, subset := range m.subsets {
			if largest[subset] < 0 || x[m.column] > x[largest[subset]] {
				largest[subset] = m.column
			}
		}
	}
	var found []lp.Row
	for _, m := range s.monomials {
		whole := m.subsets[len(m.subsets)-1]
		if above := largest[whole]; x[above]-x[m.column] > leastViolation {
			found = append(found, lp.Row{Index: []int32{above, m.column}, Coef: []float64{1, -1}, Lower: interval.Entire().Lo})
		}
		if row := m.cheapestCover(x, largest); row.Violation(x) > leastViolation {
			found = append(found, row)
		}
	}
	s.Meter.Add(int64(len(s.monomials)))
	slices.SortStableFunc(found, func(a, b lp.Row) int { return cmp.Compare(b.Violation(x), a.Violation(x)) })
	limit := nodeCuts
	if n.Depth() == 0 {
		limit = rootCuts
	}
	for _, row := range found[:min(limit, len(found))] {
		s.LP.AddOnTrial(row, s.Meter.Running())
	}
}

// cheapestCover splits the factors into parts whose largest monomials have the least shortfall together, by dynamic programming.
func (m multilinear) cheapestCover(x []float64, largest []int32) lp.Row {
	var cost [1 << maxPetals]float64
	var first [1 << maxPetals]int
	for bits := 1; bits < len(m.subsets); bits++ {
		cost[bits] = maxPetals + 1
		for part := bits; part > 0; part = (part - 1) & bits {
			if c := 1 - x[largest[m.subsets[part]]] + cost[bits^part]; c < cost[bits] && largest[m.subsets[part]] != m.column {
				cost[bits], first[bits] = c, part
			}
		}
	}
	row := lp.Row{Index: []int32{m.column}, Coef: []float64{-1}, Lower: interval.Entire().Lo, Upper: -1}
	for bits := len(m.subsets) - 1; bits > 0; bits ^= first[bits] {
		if first[bits] == 0 {
			return lp.Row{}
		}
		if petal := largest[m.subsets[first[bits]]]; !slices.Contains(row.Index, petal) {
			row.Index, row.Coef, row.Upper = append(row.Index, petal), append(row.Coef, 1), row.Upper+1
		}
	}
	return row
}
