package symmetry_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers/internal/symmetry"
)

// packing spreads points on a strip: the points can be renumbered, but x and y differ in their bounds.
func packing(points int, weight func(k int) float64) *expr.Model {
	m := new(expr.Model)
	var x, y []expr.ID
	var cost []expr.Term
	for k := range points {
		x, y = append(x, m.Continuous("", 0, 2)), append(y, m.Continuous("", 0, 1))
		cost = append(cost, expr.Term{Coef: weight(k), Node: m.Mul(x[k], y[k])})
		for i := range k {
			m.Constrain("", 0.1, m.Add(m.Square(m.Sub(x[i], x[k])), m.Square(m.Sub(y[i], y[k]))), math.Inf(1))
		}
	}
	m.Minimize(m.Linear(0, cost...))
	return m
}

func TestEqualPointsAreOrdered(t *testing.T) {
	var sizes []int
	for _, orbit := range symmetry.Orbits(packing(5, func(int) float64 { return 1 })) {
		sizes = append(sizes, len(orbit.Followers))
	}
	if want := []int{4, 3, 2, 1}; !slices.Equal(sizes, want) {
		t.Errorf("followers %v, want %v: the group of 5! permutations", sizes, want)
	}
}

func TestUnequalPointsAreNot(t *testing.T) {
	if orbits := symmetry.Orbits(packing(5, func(k int) float64 { return 1 + 1e-15*float64(k) })); len(orbits) > 0 {
		t.Errorf("found %v", orbits)
	}
}

// colouring colours a random graph: its colours can swap, and so can some of its vertices.
func colouring(t *rapid.T) *expr.Model {
	m := new(expr.Model)
	vertices, colours := rapid.IntRange(2, 5).Draw(t, "vertices"), rapid.IntRange(2, 3).Draw(t, "colours")
	var clashes []expr.ID
	for v := range vertices {
		var own []expr.ID
		for range colours {
			own = append(own, m.Integer("", 0, 1))
		}
		m.Constrain("", 1, m.Add(own...), 1)
		for u := range v {
			if rapid.Bool().Draw(t, "edge") {
				for c := range colours {
					clashes = append(clashes, m.Mul(own[c], m.Var(u*colours+c)))
				}
			}
		}
	}
	m.Minimize(m.Add(clashes...))
	return m
}

func TestArrangedPointsObeyAllOrbitsAndKeepTheirValue(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := colouring(t)
		x := make([]float64, len(m.Variables))
		for j := range x {
			x[j] = float64(rapid.IntRange(0, 1).Draw(t, "x"))
		}
		checker, orbits := expr.NewChecker(m), symmetry.Orbits(m)
		value, violations := checker.Check(x)
		count := len(violations)
		for _, orbit := range orbits {
			orbit.Arrange(x)
		}
		if after, violations := checker.Check(x); after != value || len(violations) != count || len(orbits) == 0 {
			t.Fatalf("%d orbits: value %g with %d violations became %g with %d", len(orbits), value, count, after, len(violations))
		}
		for _, orbit := range orbits {
			for _, j := range orbit.Followers {
				if x[j] > x[orbit.Leader] {
					t.Fatalf("x = %v breaks %v", x, orbit)
				}
			}
		}
	})
}

func TestTheSearchGrowsWithTheModel(t *testing.T) {
	const variables = 200_000
	m := new(expr.Model)
	var cost []expr.Term
	for j := range variables {
		cost = append(cost, expr.Term{Coef: float64(max(j, 1)), Node: m.Continuous("", 0, 1)})
	}
	m.Minimize(m.Linear(0, cost...))
	if orbits := symmetry.Orbits(m); len(orbits) != 1 || orbits[0].Leader != 0 || !slices.Equal(orbits[0].Followers, []int{1}) {
		t.Errorf("%d orbits, want that of the first two variables, which alone have the same cost", len(orbits))
	}
}
