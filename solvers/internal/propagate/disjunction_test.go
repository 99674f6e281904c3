package propagate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

func tightened(t *testing.T, m *expr.Model) *lift.Problem {
	t.Helper()
	m.Minimize(m.Const(0))
	p := lift.Build(m)
	if d := domain.NewNetwork(p).NewDomain(effort.NewMeter()); d.PropagateAll() {
		TightenDisjunctions(t.Context(), &program.Draft{Domain: d}, 1e6)
	}
	return p
}

func satisfies(p *lift.Problem, x []float64) bool {
	for i := range p.Rows {
		if p.Rows[i].Violation(x) > 1e-9 {
			return false
		}
	}
	return true
}

// A unit turns at most 10, 20 or 50 of feed into 0.5, 0.7 or 0.9 times as much product.
func TestHalfOfTwoModesYieldsNoMoreThanTheirMean(t *testing.T) {
	m := new(expr.Model)
	feed, product := m.Continuous("", 0, 50), m.Continuous("", 0, 100)
	var modes []expr.ID
	for k, capacity := range []float64{10, 20, 50} {
		mode := m.Integer("", 0, 1)
		row := func(upper float64, terms ...expr.Term) { m.Constrain("", math.Inf(-1), m.Linear(0, terms...), upper) }
		row(100, expr.Term{Coef: 1, Node: product}, expr.Term{Coef: -0.5 - 0.2*float64(k), Node: feed}, expr.Term{Coef: 100, Node: mode})
		row(50+capacity, expr.Term{Coef: 1, Node: feed}, expr.Term{Coef: 50, Node: mode})
		modes = append(modes, mode)
	}
	m.Constrain("", 1, m.Add(modes...), 1)
	p := tightened(t, m)
	// The mean of the points (10, 5) and (20, 14) is a corner of the convex hull's slice.
	for _, c := range []struct {
		feed, product float64
		want          bool
	}{{15, 9.5, true}, {15, 9.51, false}, {15.01, 0, false}} {
		if got := satisfies(p, []float64{c.feed, c.product, 0.5, 0.5, 0}); got != c.want {
			t.Errorf("feed %v, product %v: feasible is %v", c.feed, c.product, got)
		}
	}
}

func TestAChoiceWithAFixedMemberKeepsItsRow(t *testing.T) {
	m := new(expr.Model)
	m.Constrain("", math.Inf(-1), m.Add(m.Integer("", 0, 1), m.Integer("", 0, 1), m.Integer("", 0, 0)), 1)
	if satisfies(tightened(t, m), []float64{1, 1, 0}) {
		t.Error("two alternatives can be chosen at once")
	}
}

// randomDisjunctions has three variables in [-3, 3], then two choices of three binaries each.
func randomDisjunctions(random *rand.Rand) *expr.Model {
	m := new(expr.Model)
	x := []expr.ID{m.Continuous("", -3, 3), m.Continuous("", -3, 3), m.Continuous("", -3, 3)}
	for range 2 {
		b := []expr.ID{m.Integer("", 0, 1), m.Integer("", 0, 1), m.Integer("", 0, 1)}
		m.Constrain("", float64(random.IntN(2)), m.Add(b...), 1)
		for range 2 + random.IntN(5) {
			terms := []expr.Term{{Coef: 40, Node: b[random.IntN(3)]}, {Coef: float64(random.IntN(3) - 1), Node: m.Var(random.IntN(len(m.Variables)))}}
			for _, v := range x {
				terms = append(terms, expr.Term{Coef: float64(random.IntN(5)-2) * 0.7, Node: v})
			}
			lower, upper := math.Inf(-1), 39+float64(random.IntN(6))
			if random.IntN(2) == 0 {
				lower, upper = -upper, math.Inf(1)
				for k := range terms {
					terms[k].Coef *= -1
				}
			}
			m.Constrain("", lower, m.Linear(0, terms...), upper)
		}
	}
	return m
}

func TestDisjunctionsKeepTheirIntegerPoints(t *testing.T) {
	feasible, cutOff := 0, 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		m := randomDisjunctions(random)
		p, checker := tightened(t, m), expr.NewChecker(m)
		stated := lift.Build(m)
		for range 300 {
			x := make([]float64, 9)
			for j := range 3 {
				x[j] = float64(random.IntN(7) - 3)
			}
			x[3+random.IntN(3)], x[6+random.IntN(3)] = float64(random.IntN(2)), min(1, float64(random.IntN(4)))
			_, want := checker.Feasible(x, 1e-9)
			if satisfies(p, x) != want {
				t.Fatalf("seed %d: %v is feasible: %v in the model, but not so in the rows", seed, x, want)
			}
			if want {
				feasible++
			}
			if copy(x[3:], []float64{0.5, 0.5, 0, 0, 0.5, 0.5}); satisfies(stated, x) && !satisfies(p, x) {
				cutOff++
			}
		}
	}
	if feasible < 1000 || cutOff < 1000 {
		t.Errorf("only %d feasible points, and %d fractional ones cut off", feasible, cutOff)
	}
}
