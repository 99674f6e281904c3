// Package specimen draws random MINLPs for tests, each with feasible points that
// evaluation alone has found.
package specimen

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

var (
	times = flag.Int("specimen.times", 1, "multiplies the number of random models")
	first = flag.Int("specimen.first", 0, "the seed of the first random model")
)

// Case is a model and what is known of it.
type Case struct {
	Model *expr.Model
	// Points are feasible without any tolerance, the best first. There is at least one.
	Points [][]float64
	// Best is the objective at the first point, as a minimisation. Enumerated says that it is the optimum.
	Best       float64
	Enumerated bool
	// Random is for the test's own draws.
	Random *rand.Rand
}

// Each runs a subtest, named by its seed, for each of count cases. One that fails prints its model.
func Each(t *testing.T, count int, check func(*testing.T, *Case)) {
	t.Helper()
	for seed := *first; seed < *first+count**times; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := Draw(uint64(seed))
			t.Cleanup(func() {
				if t.Failed() {
					t.Logf("best point %v, value %v\n%s", c.Points[0], c.Best, Format(c.Model))
				}
			})
			check(t, c)
		})
	}
}

// Draw gives the tiny case of a seed.
func Draw(seed uint64) *Case {
	if seed%8 == 7 {
		return Family{draw: (*drawer).drawCombinatorial}.Draw(seed)
	}
	return Family{draw: (*drawer).drawModel}.Draw(seed)
}

// searchGrid tries the planted point, and all points of the grid or a sample of them.
func (c *Case) searchGrid(planted []float64, grids [][]float64) {
	const maxTries, maxKept = 3000, 40
	size := 1
	c.Enumerated = true
	for j, grid := range grids {
		v := &c.Model.Variables[j]
		size = min(size*len(grid), maxTries+1)
		c.Enumerated = c.Enumerated && size <= maxTries && v.Integer && v.Upper-v.Lower < 100
	}
	checker, x := expr.NewChecker(c.Model), slices.Clone(planted)
	value, _ := checker.Feasible(x, 0)
	c.Points, c.Best = [][]float64{planted}, c.Model.Sense()*value
	for try := range min(size, maxTries) {
		c.gridPoint(x, grids, try, size > maxTries)
		value, feasible := checker.Feasible(x, 0)
		switch value *= c.Model.Sense(); {
		case feasible && value < c.Best:
			c.Points, c.Best = slices.Insert(c.Points, 0, slices.Clone(x)), value
		case feasible && len(c.Points) < maxKept && c.Random.IntN(1+len(c.Points)) == 0:
			c.Points = append(c.Points, slices.Clone(x))
		}
	}
}

// gridPoint fills x with the point of an index or, for a sample, with a neighbour of the best.
func (c *Case) gridPoint(x []float64, grids [][]float64, index int, sample bool) {
	for j, grid := range grids {
		switch {
		case !sample:
			x[j], index = grid[index%len(grid)], index/len(grid)
		case c.Random.IntN(2) == 0:
			x[j] = c.Points[0][j]
		default:
			x[j] = grid[c.Random.IntN(len(grid))]
		}
	}
}

// Value is the objective at x, as a minimisation.
func (c *Case) Value(x []float64) float64 {
	value, _ := Judge(c.Model, x)
	return value
}

// Passes reports whether a bound is above a value by more than rounding.
func Passes(bound, value float64) bool { return !(bound <= value+1e-7*(1+math.Abs(value))) }

// Differ reports whether two values differ by more than rounding.
func Differ(a, b float64) bool { return Passes(a, b) || Passes(b, a) }

// Judge gives a model's objective at x, as a minimisation, and the largest violation of any kind.
func Judge(m *expr.Model, x []float64) (value, violation float64) {
	value, violations := expr.NewChecker(m).Check(x)
	for _, v := range violations {
		violation = max(violation, v.Amount)
	}
	return m.Sense() * value, violation
}
