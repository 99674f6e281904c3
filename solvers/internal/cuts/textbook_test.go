package cuts

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

func boxes(n int, upper float64) []interval.Interval {
	return slices.Repeat([]interval.Interval{{Hi: upper}}, n)
}

// atMost is the row coef·x ≤ upper.
func atMost(upper float64, coef ...float64) *lp.Row {
	r := &lp.Row{Lower: -infinity, Upper: upper}
	for j, c := range coef {
		if c != 0 {
			r.Index, r.Coef = append(r.Index, int32(j)), append(r.Coef, c)
		}
	}
	return r
}

func newMILP(integers int, box []interval.Interval, rows ...*lp.Row) *milp {
	return &milp{Problem: lp.Problem{Box: box, Rows: rows}, integers: integers}
}

// addProduct adds a column for the product of two binaries, and its McCormick rows.
func (m *milp) addProduct(u, v int32) int32 {
	w := int32(len(m.Box))
	m.Box, m.Cost, m.integers = append(m.Box, interval.Interval{Hi: 1}), append(m.Cost, 0), len(m.Box)+1
	m.products = append(m.products, Product{w, [2]int32{u, v}})
	m.Rows = append(m.Rows,
		&lp.Row{Index: []int32{w, u}, Coef: []float64{1, -1}, Lower: -infinity},
		&lp.Row{Index: []int32{w, v}, Coef: []float64{1, -1}, Lower: -infinity},
		&lp.Row{Index: []int32{u, v, w}, Coef: []float64{1, 1, -1}, Lower: -infinity, Upper: 1})
	return w
}

// sameHalfSpace compares two rows up to a positive factor.
func sameHalfSpace(a, b *lp.Row) bool {
	difference := map[int32]float64{-1: a.Upper/length(a.Coef) - b.Upper/length(b.Coef)}
	for sign, r := range map[float64]*lp.Row{1: a, -1: b} {
		for k, j := range r.Index {
			difference[j] += sign * r.Coef[k] / length(r.Coef)
		}
	}
	for _, d := range difference {
		if math.Abs(d) > 1e-9 {
			return false
		}
	}
	return true
}

// onFirstRow applies one kind of cut to the knapsack of the first row.
func onFirstRow(separate func(*Separator)) func(*Separator) {
	return func(s *Separator) {
		s.equation.reset(len(s.box))
		if s.aggregate(0, 1); s.substituteBounds(1) {
			separate(s)
		}
	}
}

func TestTextbookCuts(t *testing.T) {
	triangle := newMILP(3, boxes(3, 1))
	for u := range int32(3) {
		triangle.addProduct(u, (u+1)%3)
	}
	bigM := newMILP(1, []interval.Interval{{Hi: 1}, {Hi: 100}})
	bigM.implications = []domain.Implication{{Switch: 0, Column: 1, If: [2]interval.Interval{{Hi: 2}, {Hi: 7}}}}
	const third = 1.0 / 3
	for name, c := range map[string]struct {
		*milp
		x        []float64
		separate func(*Separator)
		want     *lp.Row
	}{
		"rounding of x − s ≤ 2.5": {
			newMILP(1, boxes(2, infinity), atMost(2.5, 1, -1)),
			[]float64{2.5, 0}, (*Separator).separatePaths, atMost(2, 1, -2),
		},
		"rounding through a free column": {
			newMILP(1, []interval.Interval{{Hi: infinity}, {Hi: infinity}, interval.Entire()}, atMost(0, 1, 0, -1), atMost(2.5, 0, -1, 1)),
			[]float64{2.5, 0, 2.5}, (*Separator).separatePaths, atMost(2, 1, -2),
		},
		"lifted cover": {
			newMILP(7, boxes(7, 1), atMost(19, 11, 6, 6, 5, 5, 4, 1)),
			[]float64{0, 0, 0.95, 0.95, 0.95, 0.95, 0}, onFirstRow((*Separator).separateCover), atMost(3, 2, 1, 1, 1, 1, 1),
		},
		"flow cover x₁ + x₂ + 4(1 − y₁) + 3(1 − y₂) ≤ 10": {
			newMILP(2, append(boxes(2, 1), boxes(2, infinity)...), atMost(10, 0, 0, 1, 1), atMost(0, -7, 0, 1), atMost(0, 0, -6, 0, 1)),
			[]float64{1, 0.5, 7, 3}, onFirstRow((*Separator).separateFlowCover), atMost(3, -4, -3, 1, 1),
		},
		"clique": {
			newMILP(4, boxes(4, 1), atMost(1, 1, 1, 1), atMost(1, 1, 0, 0, 1), atMost(1, 0, 1, 0, 1), atMost(5, 0, 0, 3, 4)),
			[]float64{third, third, third, third}, (*Separator).separateCliques, atMost(1, 1, 1, 1, 1),
		},
		"odd hole": {
			newMILP(5, boxes(5, 1), atMost(1, 1, 1), atMost(1, 0, 1, 1), atMost(1, 0, 0, 1, 1), atMost(1, 0, 0, 0, 1, 1), atMost(1, 1, 0, 0, 0, 1)),
			[]float64{0.5, 0.5, 0.5, 0.5, 0.5}, (*Separator).separateZeroHalf, atMost(2, 1, 1, 1, 1, 1),
		},
		"triangle by parity": {triangle, []float64{0.5, 0.5, 0.5, 0, 0, 0}, (*Separator).separateZeroHalf, atMost(1, 1, 1, 1, -1, -1, -1)},
		"triangle by paths":  {triangle, []float64{0.5, 0.5, 0.5, 0, 0, 0}, (*Separator).separateCycles, atMost(1, 1, 1, 1, -1, -1, -1)},
		"implied bound":      {bigM, []float64{0.5, 50}, (*Separator).separateImpliedBounds, atMost(2, -5, 1)},
	} {
		s := c.separator()
		s.begin(Context{Problem: &c.Problem, ModelRows: len(c.Rows), X: c.x, Duals: make([]float64, len(c.Rows))})
		s.limit = math.MaxInt64
		c.separate(s)
		if !slices.ContainsFunc(s.candidates, func(found candidate) bool { return sameHalfSpace(&found.Row, c.want) }) {
			t.Errorf("%s: got %v, want %v", name, s.candidates, c.want)
		}
	}
}

// Maximising y over 3x + 2y ≤ 6 and −3x + 2y ≤ 0 ends at (1, 1.5), where Gomory's cut is y ≤ 1.
func TestGomoryCut(t *testing.T) {
	m := newMILP(2, boxes(2, infinity), atMost(6, 3, 2), atMost(0, -3, 2))
	s := m.separator()
	s.begin(Context{Problem: &m.Problem, X: []float64{1, 1.5}, Tableau: fixedTableau{0.25, 0.25}})
	s.limit = math.MaxInt64
	if s.separateGomory(); len(s.candidates) != 1 || !sameHalfSpace(&s.candidates[0].Row, atMost(1, 0, 1)) {
		t.Errorf("got %v", s.candidates)
	}
}

type fixedTableau []float64

func (f fixedTableau) Multipliers(_ int, weights []float64) bool { return copy(weights, f) > 0 }

// In binary, 0.1 + 0.2 is above 0.3, but whoever writes that row means (1, 1, 0) to be feasible.
func TestRoundedDataLoseNoPoint(t *testing.T) {
	m := newMILP(3, boxes(3, 1), atMost(0.3, 0.1, 0.2, 0.25))
	m.Cost = []float64{-1, -2, -2.6}
	cuts := m.allCandidates(5)
	if len(cuts) == 0 {
		t.Fatal("no cuts")
	}
	for _, cut := range cuts {
		if cut.Violation([]float64{1, 1, 0}) > 1e-12 {
			t.Errorf("%v removes (1, 1, 0)", cut)
		}
	}
}
