package bundle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// draw gives a master problem that the point 1 is feasible for.
func draw(random *rand.Rand) (*Master, Request) {
	n := 2 + random.IntN(6)
	r, cost := Request{Size: 1, Precision: 1e-7}, make([]float64, n)
	for j := range cost {
		cost[j], r.Box = random.NormFloat64(), append(r.Box, interval.Interval{Lo: 1 - 3*random.Float64(), Hi: 1 + 9*random.Float64()})
	}
	r.Box[0] = [2]interval.Interval{r.Box[0], interval.Point(1)}[random.IntN(2)]
	var rows []*lp.Row
	for range random.IntN(4) {
		row := new(lp.Row)
		for _, j := range random.Perm(n)[:2] {
			row.Index, row.Coef = append(row.Index, int32(j)), append(row.Coef, random.NormFloat64())
		}
		at := row.Coef[0] + row.Coef[1]
		row.Lower, row.Upper = at-[]float64{0, 1, math.Inf(1)}[random.IntN(3)], at+[]float64{0, 1, math.Inf(1)}[random.IntN(3)]
		rows = append(rows, row)
	}
	links := make([][]int, 1+random.IntN(5))
	for k := range links {
		links[k] = random.Perm(n)[:random.IntN(n)]
		columns := []Column{{slices.Repeat([]float64{1}, len(links[k])), 5}}
		for range random.IntN(12) {
			c := Column{Value: 3 * random.NormFloat64()}
			for _, j := range links[k] {
				c.Z = append(c.Z, r.Box[j].Lo+random.Float64()*r.Box[j].Width())
			}
			columns = append(columns, c)
		}
		r.Columns = append(r.Columns, columns)
	}
	return New(cost, rows, links, func(do func(int)) {
		for k := range links {
			do(k)
		}
	}), r
}

// bySimplex solves the Dantzig-Wolfe master problem.
func bySimplex(t *testing.T, m *Master, r Request) (value float64) {
	t.Helper()
	p := lp.Problem{Cost: slices.Clone(m.Cost), Box: slices.Clone(r.Box), Rows: slices.Clone(m.Rows)}
	for k, columns := range r.Columns {
		rows := []*lp.Row{{Lower: 1, Upper: 1}}
		for _, j := range m.Links[k] {
			rows = append(rows, &lp.Row{Index: []int32{int32(j)}, Coef: []float64{-1}})
		}
		for _, c := range columns {
			for l, coef := range append([]float64{1}, c.Z...) {
				rows[l].Index, rows[l].Coef = append(rows[l].Index, int32(len(p.Cost))), append(rows[l].Coef, coef)
			}
			p.Cost, p.Box = append(p.Cost, c.Value), append(p.Box, interval.Interval{Hi: 1})
		}
		p.Rows = append(p.Rows, rows...)
	}
	basis := lp.SlackBasis(&p)
	solution := new(simplex.Solver).Solve(t.Context(), &p, &basis, lp.Limits{Cutoff: math.Inf(1)})
	if solution.Status != lp.Optimal {
		t.Fatalf("the simplex method ends with status %d", solution.Status)
	}
	return dot(p.Cost, solution.X)
}

func TestStepsRiseToTheValueOfTheLinearProgram(t *testing.T) {
	for seed := range uint64(300) {
		m, r := draw(rand.New(rand.NewPCG(seed, 1)))
		want, value := bySimplex(t, m, r), math.Inf(-1)
		r.Centre = m.Zero()
		for range 14 {
			step, ok := m.Solve(t.Context(), r)
			if !ok || step.Value > want+1e-7 || step.Value < value-1e-3 {
				t.Fatalf("seed %d: from %v to %v (%v) at the size %v, and the LP has %v", seed, value, step.Value, ok, r.Size, want)
			}
			value, r.Centre, r.Size = step.Value, step.Multipliers, 5*r.Size
			if r.Precision = 1e-5; value > want-1e-3 {
				break
			}
		}
		if value < want-1e-3 {
			t.Errorf("seed %d: %v, but the LP has %v", seed, value, want)
		}
	}
}
