package musebb

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
	_ "github.com/sunder-solver/sunder/solvers/bnb"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

func solve(t *testing.T, m method, model *expr.Model, options solvers.Options) solvers.Result {
	t.Helper()
	result, err := m.Solve(context.Background(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// wantOptimum also fails if the method has handed over to bnb.
func wantOptimum(t *testing.T, result solvers.Result, optimum, tolerance float64) {
	t.Helper()
	if result.Status != solvers.Optimal || math.Abs(result.Objective-optimum) > tolerance || result.Stats["scenarios"] == nil {
		t.Errorf("got %s %g with the figures %v, want the optimum %g", result.Status, result.Objective, result.Stats, optimum)
	}
}

func TestKnownOptima(t *testing.T) {
	for _, c := range []struct {
		file         string
		optimum, gap float64
		variants     []string
	}{
		{"papers/muse_example1", 0, 1e-4, variants}, {"papers/muse_example2", 0, 1e-4, variants},
		{"twostage/chp_0004", 1.98025368, 1e-4, variants}, {"twostage/chp_0016", 1.73792904, 1e-2, variants},
		{"twostage/fit_0008", 1.77830423, 1e-4, variants[:1]}, {"twostage/pool_0016", -459.992993, 1e-4, variants[:1]},
	} {
		for _, variant := range c.variants {
			t.Run(c.file+"/"+variant, func(t *testing.T) {
				model, _, err := nl.ReadFile(testenv.Data(t, "instances", c.file+".nl"))
				if err != nil {
					t.Fatal(err)
				}
				options := testOptions("variant", variant)
				options.RelativeGap = c.gap
				result := solve(t, method{}, model, options)
				// In Example 1 a violation of 1e-6 under a square root gains 2e-3.
				if wantOptimum(t, result, c.optimum, max(c.gap*math.Abs(c.optimum), 2e-3)); result.Bound > c.optimum+1e-6 {
					t.Errorf("the bound %g is above the optimum %g", result.Bound, c.optimum)
				}
			})
		}
	}
}

func TestAgreesWithBnb(t *testing.T) {
	bnb, _ := solvers.Lookup("bnb")
	settings := [][]string{{}, {"multipliers", "0"}, {"variant", "paper"}, {"variant", "paper", "kmax", "3", "eta", "0.1", "rho", "1"}}
	statuses := map[solvers.Status]int{}
	testenv.Property(t, func(t *rapid.T) {
		whole, stages := drawModel(t)
		options := testOptions()
		options.AbsoluteGap, options.NodeLimit = 1e-4, 300
		want, err := bnb.Solver.Solve(context.Background(), whole, options)
		if err != nil {
			t.Fatal(err)
		}
		for i, params := range settings {
			options := testOptions(params...)
			options.AbsoluteGap, options.NodeLimit, options.Threads, options.DebugSolution = 1e-3, 1000, 1+i%2, want.X
			firstOrder := i > 0 // and so may be stopped early
			if firstOrder {
				options.NodeLimit = 30
			}
			got, err := method{stages: stages}.Solve(context.Background(), whole, options)
			statuses[got.Status]++
			stopped := want.Stop == solvers.NodeLimit && got.Status != solvers.Limit || firstOrder && got.Stop == solvers.NodeLimit
			if err != nil || got.Status != want.Status && !stopped || got.Stats["scenarios"] == nil ||
				got.Bound > want.Objective+1e-4 || got.Objective < want.Bound-1e-4 {
				t.Fatalf("%v: got %s in [%g, %g], %v, %v; bnb says %s in [%g, %g]",
					params, got.Status, got.Bound, got.Objective, got.Stats, err, want.Status, want.Bound, want.Objective)
			}
		}
	})
	if statuses[solvers.Optimal] < 3*statuses[solvers.Limit] || statuses[solvers.Infeasible] == 0 {
		t.Errorf("too few answers of some kind: %v", statuses)
	}
}

// rootGap is the gap of the scenarios' bounds over [−radius, radius], for costs whose sum has its minimum 1 at 0.
func rootGap(t *testing.T, radius float64, multipliers string, costs ...recourse) float64 {
	whole, stages := compose(func(m *expr.Model) { m.Continuous("x", -radius, radius) }, costs...)
	s, cancel := startSearch(whole, stages, testOptions("multipliers", multipliers))
	defer cancel()
	if !s.compile(0) {
		t.Fatal("infeasible")
	}
	p := newProjectedSearch(s)
	p.begin(&projectedNode{first: s.root, bound: -infinity, inherited: freeze(p.states)})
	// The duals come from the optimum itself, which is kept from the monitor: a cutoff would shrink the box.
	for k := range s.scenarios {
		s.solveRecourse(0, k, box{{}}, []float64{0})
	}
	if !p.updateBound() || !p.boundScenarios() || !p.adoptDuals() {
		t.Fatal("closed without a cutoff")
	}
	p.precision = 0
	p.boundScenarios()
	return 1 - p.bound
}

// The paper's Examples 3 and 4: (x − 1)²/2 + (x + 1)²/2.
func TestConvergenceOrder(t *testing.T) {
	parabola := func(centre float64) recourse {
		return func(m *expr.Model) expr.ID { return m.Scale(0.5, m.Square(m.Linear(-centre, term(1, m.Var(0))))) }
	}
	// Bending the scenarios apart leaves their sum as it is, but makes one concave.
	bent := func(centre, bend float64) recourse {
		return func(m *expr.Model) expr.ID {
			return m.Add(parabola(centre)(m), m.Scale(bend, m.Square(m.Var(0))))
		}
	}
	order := func(multipliers string, costs ...recourse) float64 {
		return math.Log10(rootGap(t, 0.05, multipliers, costs...) / rootGap(t, 0.005, multipliers, costs...))
	}
	for _, radius := range []float64{0.5, 0.05, 0.005} {
		if gap, want := rootGap(t, radius, "0", parabola(1), parabola(-1)), 2*radius-radius*radius; math.Abs(gap-want) > 1e-9 {
			t.Errorf("Example 3, radius %g: the gap is %g, want %g", radius, gap, want)
		}
		if gap := rootGap(t, radius, "1", parabola(1), parabola(-1)); gap < 0 || gap > radius*radius/4 {
			t.Errorf("Example 4, radius %g: the gap is %g, which is not of second order", radius, gap)
		}
	}
	if got := order("0", parabola(1), parabola(-1)); math.Abs(got-1) > 0.05 {
		t.Errorf("without multipliers the order is %g, want 1", got)
	}
	if got := order("1", bent(1, 2), bent(-1, -2)); math.Abs(got-2) > 0.05 {
		t.Errorf("with multipliers and a concave scenario the order is %g, want 2", got)
	}
}

func TestManyScenarios(t *testing.T) {
	relaxations := func(scenarios int) float64 {
		model, optimum := wells(scenarios)
		result := solve(t, method{}, model, testOptions())
		if wantOptimum(t, result, optimum, 1e-4*optimum); result.Stats["programs"] != 1 {
			t.Errorf("%d scenarios that differ in data are compiled as %v", scenarios, result.Stats["programs"])
		}
		return float64(result.Stats["relaxations"].(int64))
	}
	if growth := relaxations(64) / relaxations(8); growth > 16 {
		t.Errorf("8 times the scenarios take %.1f times the relaxations", growth)
	}
}

func TestMaximises(t *testing.T) {
	model, optimum := wells(3)
	model.Maximize(model.Scale(-1, model.Objectives[0].Body))
	for _, variant := range variants {
		options := testOptions("variant", variant)
		options.RelativeGap = 1e-2
		result := solve(t, method{}, model, options)
		if wantOptimum(t, result, -optimum, 1e-2*optimum); result.Bound < -optimum {
			t.Errorf("%s: the bound %g is below the maximum %g", variant, result.Bound, -optimum)
		}
	}
}

func TestOneThreadRepeatsItself(t *testing.T) {
	model, _ := wells(9)
	for _, variant := range variants {
		options := testOptions("variant", variant)
		options.NodeLimit = 20
		a, b := solve(t, method{}, model, options), solve(t, method{}, model, options)
		if a.Nodes != b.Nodes || a.Nodes > 20 || a.Bound != b.Bound || !slices.Equal(a.X, b.X) {
			t.Errorf("%s: %+v, and then %+v", variant, a, b)
		}
	}
}

// Wherever the search is interrupted, its bound holds.
func TestInterruption(t *testing.T) {
	model, optimum := wells(9)
	for _, variant := range variants {
		for polls := 0; polls < 3000; polls += 1 + polls/3 {
			ctx, cancel := context.WithCancel(context.Background())
			s, stop := startSearch(model, mustDetect(t, model), testOptions("variant", variant))
			s.ctx = &countdown{ctx, cancel, polls}
			s.run(0)
			if result := s.result(); result.Bound > optimum || result.Status == solvers.Limit && result.Stop != solvers.Interrupted {
				t.Errorf("%s, after %d polls: %+v, but the optimum is %g", variant, polls, result, optimum)
			}
			stop()
			cancel()
		}
	}
}

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestNoScenarios(t *testing.T) {
	var m expr.Model
	m.Minimize(m.Mul(m.Continuous("x", -1, 1), m.Continuous("y", -1, 1)))
	_, err := method{}.Solve(context.Background(), &m, testOptions())
	if !errors.Is(err, solvers.ErrNotApplicable) || !strings.Contains(err.Error(), "no scenarios") {
		t.Errorf("got %v", err)
	}
}

// Each scenario is feasible alone: one needs x² ≥ 1 + y, the other x² ≤ 1/2 − y.
func TestScenariosThatExcludeEachOther(t *testing.T) {
	needs := func(sign, side float64) recourse {
		return func(m *expr.Model) expr.ID {
			y := m.Continuous("y", 0, 1)
			m.Constrain("", -infinity, m.Linear(0, term(sign, m.Square(m.Var(0))), term(1, y)), side)
			return y
		}
	}
	whole, stages := compose(func(m *expr.Model) { m.Continuous("x", -2, 2) }, needs(-1, -1), needs(1, 0.5))
	for _, variant := range variants {
		if result := solve(t, method{stages: stages}, whole, testOptions("variant", variant)); result.Status != solvers.Infeasible {
			t.Errorf("%s: %+v", variant, result)
		}
	}
}

func TestUnboundedVariables(t *testing.T) {
	free := func(m *expr.Model) { m.Continuous("x", -infinity, infinity) }
	tracks := func(centre float64) recourse { // the least cost is (x − centre)² − 1
		return func(m *expr.Model) expr.ID {
			return m.Sub(m.Square(m.Linear(-centre, term(1, m.Var(0)))), m.Square(m.Continuous("y", -0.5, 1)))
		}
	}
	falls := func(m *expr.Model) expr.ID { return m.Sub(m.Continuous("y", -infinity, 0), m.Var(0)) }
	for _, variant := range variants {
		options := testOptions("variant", variant)
		options.RelativeGap = 1e-3
		whole, stages := compose(free, tracks(1), tracks(5))
		wantOptimum(t, solve(t, method{stages: stages}, whole, options), 6, 6e-3)
		whole, stages = compose(free, tracks(1), falls)
		if result := solve(t, method{stages: stages}, whole, options); result.Status != solvers.Unbounded {
			t.Errorf("%s: got %+v for an unbounded model", variant, result)
		}
	}
}

// The first stage has a special ordered set and a semicontinuous variable, and the recourse a jump.
func TestDiscontinuousParts(t *testing.T) {
	first := func(m *expr.Model) {
		m.AddVariable(expr.Variable{Lower: 2, Upper: 4, Semi: true})
		m.Continuous("b", 0, 4)
		m.Sets = []expr.OrderedSet{{Type: 1, Variables: []int{0, 1}}}
	}
	serves := func(demand float64) recourse { // lorries of size 1 at 3 each bring what a + b/2 does not
		return func(m *expr.Model) expr.ID {
			y := m.Continuous("y", 0, 5)
			m.Constrain("", demand, m.Linear(0, term(1, m.Var(0)), term(0.5, m.Var(1)), term(1, y)), infinity)
			return m.Linear(0, term(1, m.Var(0)), term(0.4, m.Var(1)), term(3, m.Apply(expr.OpCeil, y)))
		}
	}
	whole, stages := compose(first, serves(1.5), serves(2.5))
	for _, variant := range variants {
		options := testOptions("variant", variant)
		options.RelativeGap = 1e-3
		wantOptimum(t, solve(t, method{stages: stages}, whole, options), 5, 5e-3) // a = 2.5; b = 3 and a lorry would cost 5.4
	}
}

func TestDebugSolutionNamesTheStep(t *testing.T) {
	whole, stages := compose(func(m *expr.Model) { m.Continuous("x", 0, 2) }, slices.Repeat([]recourse{func(m *expr.Model) expr.ID {
		y := m.Continuous("y", 0, 2)
		m.Constrain("", 3, m.Linear(0, term(1, m.Mul(m.Var(0), y)), term(-1, m.Square(y)), term(3, y)), infinity)
		return m.Add(m.Var(0), y)
	}}, 2)...)
	for _, variant := range variants {
		options := testOptions("variant", variant)
		options.DebugSolution = []float64{0.6, 0.9, 0.9} // cheap, but not feasible
		if _, err := (method{stages: stages}).Solve(context.Background(), whole, options); !errors.Is(err, presolve.ErrLostSolution) {
			t.Errorf("%s: got %v", variant, err)
		}
	}
}
