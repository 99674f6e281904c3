package aggregate

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// bestOnGrid is the master's optimum for two sides and two aggregations, with weights in steps of 1/steps.
func bestOnGrid(low []*point, steps float64) float64 {
	best := -infinity
	for a := 0.0; a <= steps; a++ {
		for b := a; b <= steps; b++ {
			least := infinity
			for _, p := range low {
				least = min(least, max(a*p.g[0]+(steps-a)*p.g[1], b*p.g[0]+(steps-b)*p.g[1])/steps)
			}
			best = max(best, least)
		}
	}
	return best
}

func TestMasterAgreesWithAGrid(t *testing.T) {
	const steps, largest = 100, 4
	testenv.Property(t, func(t *rapid.T) {
		var low []*point
		for range rapid.IntRange(1, 7).Draw(t, "points") {
			p := &point{sides: []float64{rapid.Float64Range(0.1, largest).Draw(t, "violated"), rapid.Float64Range(-largest, 1).Draw(t, "other")}}
			if rapid.Bool().Draw(t, "swap") {
				slices.Reverse(p.sides)
			}
			p.state(0, 0)
			low = append(low, p)
		}
		settings := Settings{Alpha: 1, Symmetry: rapid.SampledFrom([]Symmetry{NoSymmetry, ByFirst, ByDiagonal}).Draw(t, "symmetry")}
		m := master{ctx: context.Background(), settings: &settings, threshold: 1e-6, ceiling: infinity}
		free := stabilizer{settings: &settings, sides: 2}
		w, ok := m.solve(low, free.region(2), weights(nil).padded(2, 2), true, 0)
		if !ok {
			t.Fatal("no weights, though the two sides themselves cut off every point")
		}
		if got, want := leastViolation(w, low), bestOnGrid(low, steps); got < want*(1-2e-3) || got > want+2.0*largest/steps {
			t.Fatalf("Ψ is %g, and %g on the grid", got, want)
		}
	})
}

func TestMILPFindsWhatLocalSearchIsNotGiven(t *testing.T) {
	var low []*point
	for _, g := range [][]float64{{1, -9, -9}, {-9, 2, -9}, {-9, -9, 3}, {2, -9, 1}} {
		p := &point{sides: g}
		p.state(0, 0)
		low = append(low, p)
	}
	settings := Settings{Alpha: 1, Symmetry: ByDiagonal}
	free := stabilizer{settings: &settings, sides: 3}
	for k, want := range map[int]float64{2: -infinity, 3: 1} {
		m := master{ctx: context.Background(), settings: &settings, threshold: 1e-6, lps: []*masterLP{newMasterLP(3), newMasterLP(3), newMasterLP(3)}}
		got := m.solveMILP(low, free.region(k), proposal{violation: -infinity}, true, 3, 3, 0).violation
		if got != want && !(math.Abs(got-want) < 1e-6) {
			t.Errorf("Ψ of %d aggregations is %g, want %g", k, got, want)
		}
	}
}

func TestStabilizerConfinesAndResets(t *testing.T) {
	settings := Defaults()
	settings.Radius = 0.25
	s := stabilizer{settings: &settings, sides: 3}
	s.filter([]float64{1, -1, -1}, 1e-6, weights{{0, 1, 0}})
	s.centerOn(weights{{1, 0, 0}})
	none, all, top := interval.Interval{}, interval.Interval{Hi: 1}, interval.Interval{Lo: 0.75, Hi: 1}
	for step, want := range []region{
		{{top, none, none}, {all, all, none}},
		{{all, all, none}, {all, all, none}},
		{{all, all, all}, {all, all, all}},
	} {
		if got := s.region(2); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("after %d resets the region is %v, want %v", step, got, want)
		}
		if lifted := s.reset(); lifted != (step < 2) {
			t.Errorf("reset %d reports %v", step+1, lifted)
		}
	}
}
