package decompose

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// outsideBall is the unit cube without the open unit ball. Variable j is alone in a linking row with the j-th sides.
func outsideBall(sides ...interval.Interval) *block {
	b := &block{model: new(expr.Model), root: new(cell), options: solvers.DefaultOptions(), cost: make([]float64, len(sides))}
	var squares []expr.ID
	for j, side := range sides {
		squares = append(squares, b.model.Square(b.model.Continuous("", 0, 1)))
		b.variables, b.box = append(b.variables, j), append(b.box, interval.Interval{Hi: 1})
		b.uses = append(b.uses, use{j, lp.Row{Index: []int32{int32(j)}, Coef: []float64{1}, Lower: side.Lo, Upper: side.Hi}})
	}
	b.model.Constrain("", 1, b.model.Add(squares...), infinity)
	b.compile(context.Background())
	b.idealPoint(context.Background())
	return b
}

var inequalityRow, equalityRow = interval.Interval{Lo: -infinity}, interval.Interval{}

func TestParetoLineSearchStopsAtTheFront(t *testing.T) {
	b := outsideBall(inequalityRow, inequalityRow)
	found := b.paretoLineSearch(context.Background(), b.root, []float64{0.5, 0.5})
	for _, side := range found.cone {
		if front := math.Sqrt(0.5); side.Lo != -infinity || side.Hi > front || side.Hi < front-0.02 {
			t.Errorf("the cone is %v, but the line meets the circle at %g", found.cone, front)
		}
	}
	if found.cone == nil || b.paretoLineSearch(context.Background(), b.root, []float64{0.8, 0.8}).cone != nil {
		t.Error("a cone must cut off the infeasible point, and only that")
	}
}

func TestConeCutsKeepEveryFeasiblePoint(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		kinds := rapid.SampledFrom([]interval.Interval{inequalityRow, inequalityRow.Neg(), equalityRow})
		b := outsideBall(kinds.Draw(t, "row"), kinds.Draw(t, "row"))
		x := rapid.SliceOfN(rapid.Float64Range(0, 0.6), 2, 2).Draw(t, "x")
		found := b.paretoLineSearch(context.Background(), b.root, x)
		if found.cone == nil {
			return // a feasible point dominates x
		}
		b.coneSubdiv(b.root, found.cone, b.faceOrder(b.root, x, nil))
		if leaf, _ := b.root.locate(x, 0); leaf != nil {
			t.Fatalf("%v is still in a cell", x)
		}
		for angle := 0.0; angle <= math.Pi/2; angle += 0.01 {
			if leaf, _ := b.root.locate([]float64{math.Cos(angle), math.Sin(angle)}, 1e-12); leaf == nil {
				t.Fatalf("the cone %v cuts the circle at the angle %g", found.cone, angle)
			}
		}
	})
}

func TestInnerSubdivLeavesOutOneColumnInEachCell(t *testing.T) {
	b := outsideBall(equalityRow, equalityRow, equalityRow)
	x, projection := []float64{0.5, 0.3, 0.2}, []float64{0.8, 0.5, 0.4}
	var support []weighted
	for j, weight := range x {
		corner := make([]float64, 3)
		corner[j] = 1
		support = append(support, weighted{&column{x: corner}, weight})
	}
	cells := b.innerSubdiv(b.root, x, projection, support)
	if len(cells) != 3 {
		t.Fatalf("%d cells", len(cells))
	}
	for j, c := range cells {
		for l, corner := range support {
			if inside := violation(c.walls, corner.x) < 1e-9; inside == (j == l) {
				t.Errorf("cell %d holds column %d: %v", j, l, inside)
			}
		}
		if violation(c.walls, x) > 1e-9 || violation(c.walls, projection) > 1e-9 {
			t.Errorf("the point and its projection are not on the edge of cell %d", j)
		}
	}
	testenv.Property(t, func(t *rapid.T) {
		y := rapid.SliceOfN(rapid.Float64Range(0, 1), 3, 3).Draw(t, "y")
		if !slices.ContainsFunc(cells, func(c *cell) bool { return violation(c.walls, y) < 1e-9 }) {
			t.Fatalf("no cell holds %v", y)
		}
	})
}

func TestStepFactorFollowsTheDualFunction(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   float64
	}{{[]float64{1, 0}, 0.5}, {[]float64{0, 1}, 1}, {[]float64{0, 1, 2}, 2}, {[]float64{2, 1, 3}, 1}} {
		if got := stepFactor(c.values); got != c.want {
			t.Errorf("after %v: got %g, want %g", c.values, got, c.want)
		}
	}
}
