package surrogate

import (
	"context"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/aggregate"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"

	_ "github.com/sunder-solver/sunder/solvers/bnb"
)

var infinity = math.Inf(1)

// optionsOf reads NAME=VALUE words, with "surrogate." left out.
func optionsOf(words ...string) solvers.Options {
	o := solvers.DefaultOptions()
	o.Threads, o.Params = 1, map[string]string{}
	for _, word := range words {
		name, value, _ := strings.Cut(word, "=")
		if !strings.Contains(name, ".") {
			name = "surrogate." + name
		}
		o.Params[name] = value
	}
	return o
}

func solve(t interface{ Fatal(...any) }, name string, m *expr.Model, o solvers.Options) solvers.Result {
	method, _ := solvers.Lookup(name)
	result, err := method.Solver.Solve(context.Background(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryPresetBoundsAMaximum(t *testing.T) {
	const optimum = 0.5 // the corners and the middle
	for _, preset := range presetParam.Choices {
		o, last := optionsOf("preset="+preset, "iterlim=12"), infinity
		o.Progress = func(p solvers.Progress) {
			if p.Bound > last {
				t.Errorf("%s: the bound goes back from %g to %g", preset, last, p.Bound)
			}
			last = p.Bound
		}
		r := solve(t, "surrogate", specimen.Scattering(5), o)
		milp := r.Stats["milp_bound"].(float64)
		if r.Bound < optimum || r.Bound > milp-0.01 || r.Objective > optimum+1e-5 || r.Stop != solvers.IterationLimit {
			t.Errorf("%s: point %g, bound %g, MILP %g, stop %q", preset, r.Objective, r.Bound, milp, r.Stop)
		}
		if r.Stats["iterations"] != 12 || len(r.Stats["weights"].([]map[string]float64)) == 0 {
			t.Errorf("%s: stats %v", preset, r.Stats)
		}
	}
}

func TestTheSameInputGivesTheSameAnswer(t *testing.T) {
	o := optionsOf("iterlim=10", "grow=0", "k=3")
	if a, b := solve(t, "surrogate", specimen.Scattering(5), o), solve(t, "surrogate", specimen.Scattering(5), o); !reflect.DeepEqual(a, b) {
		t.Errorf("%+v, and then %+v", a, b)
	}
}

func TestNodeLimitCountsTheSubproblems(t *testing.T) {
	o := optionsOf()
	o.NodeLimit = 40
	if r := solve(t, "surrogate", specimen.Scattering(6), o); r.Stop != solvers.NodeLimit || r.Nodes > 41 {
		t.Errorf("stop %q after %d nodes", r.Stop, r.Nodes)
	}
}

func TestOptionsOverrideThePreset(t *testing.T) {
	if got := settingsOf(optionsOf(), 1); got != aggregate.Defaults() {
		t.Errorf("without options the settings are %+v", got)
	}
	got := settingsOf(optionsOf("preset=plain", "trust=0.3", "target=7", "k=3"), -1)
	if got.Radius != 0.3 || got.Target != -7 || got.K != 3 || got.Alpha != 1 || got.FixSupport || got.StopEarly || got.Iterations == 0 {
		t.Errorf("the settings are %+v", got)
	}
	for _, p := range params() {
		if got := settingsOf(optionsOf(p.Name+"="+p.Default), -1); p.Check(p.Default) != nil || got != aggregate.Defaults() {
			t.Errorf("%s=%s gives %+v", p.Name, p.Default, got)
		}
	}
}

func TestInfeasibilityNeedsRoomForTheTolerance(t *testing.T) {
	for excess, infeasible := range map[float64]bool{0.1: true, 1e-8: false} {
		m := new(expr.Model)
		x, y := m.Continuous("x", -2, 2), m.Continuous("y", -2, 2)
		m.Constrain("", -infinity, m.Add(m.Square(x), m.Square(y)), 2)
		m.Constrain("", 1+excess, m.Mul(x, y), infinity)
		m.Minimize(x)
		for _, refined := range []string{"refined=0", "refined=1"} {
			if r := solve(t, "surrogate", m, optionsOf(refined)); (r.Status == solvers.Infeasible) != infeasible {
				t.Errorf("xy ≥ 1 + %g, %s: status %q", excess, refined, r.Status)
			}
		}
	}
}

// randomModel has quadratic ranges that hold at the origin, over two continuous variables and an integer.
func randomModel(t *rapid.T) *expr.Model {
	m := new(expr.Model)
	v := []expr.ID{m.Continuous("", -2, 2), m.Continuous("", -2, 2), m.Integer("", -2, 2)}
	quadratic := func() expr.ID {
		var terms []expr.Term
		for i, x := range v {
			for _, y := range append(v[:i+1:i+1], m.Const(1)) {
				terms = append(terms, expr.Term{Coef: float64(rapid.IntRange(-3, 3).Draw(t, "coef")), Node: m.Mul(x, y)})
			}
		}
		return m.Linear(0, terms...)
	}
	for range rapid.IntRange(1, 4).Draw(t, "constraints") {
		m.Constrain("", rapid.SampledFrom([]float64{-infinity, -2, 0}).Draw(t, "lower"), quadratic(), rapid.SampledFrom([]float64{0, 1, 3}).Draw(t, "upper"))
	}
	m.Objectives = []expr.Objective{{Body: quadratic(), Maximize: rapid.Bool().Draw(t, "maximize")}}
	return m
}

// bestOnGrid is the least value, as a minimisation, of the feasible points with coordinates in eighths.
func bestOnGrid(m *expr.Model) float64 {
	best, checker := infinity, expr.NewChecker(m)
	for n := range 33 * 33 * 5 {
		if value, ok := checker.Feasible([]float64{float64(n%33)/8 - 2, float64(n/33%33)/8 - 2, float64(n/33/33) - 2}, 0); ok {
			best = min(best, m.Sense()*value)
		}
	}
	return best
}

func TestNoBoundPassesAFeasiblePoint(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m, words := randomModel(t), []string{"iterlim=4", "bnb.obbt=0", "bnb.surrogates=2"}
		for _, name := range []string{"refined", "earlystop", "filter", "keepconvex", "duals", "grow", "reuse"} {
			words = append(words, name+"="+rapid.SampledFrom([]string{"0", "1"}).Draw(t, name))
		}
		name := rapid.SampledFrom([]string{"surrogate", "surrogate", "bnb"}).Draw(t, "method")
		r := solve(t, name, m, optionsOf(words...))
		if best := bestOnGrid(m); m.Sense()*r.Bound > best+1e-9 {
			t.Fatalf("the bound %g passes a point of value %g", r.Bound, m.Sense()*best)
		}
		if r.X != nil {
			if _, ok := expr.NewChecker(m).Feasible(r.X, 1e-6); !ok {
				t.Fatalf("%v is infeasible", r.X)
			}
		}
	})
}

func TestThePoolBoundsNodesAndKeepsTheOptimum(t *testing.T) {
	o := optionsOf("bnb.surrogates=3")
	o.DebugSolution = []float64{0.5, 0, 0, 0, 1, 0.5, 0.5, 1, 0, 1, 1}
	r := solve(t, "bnb", specimen.Scattering(5), o)
	if r.Status != solvers.Optimal || math.Abs(r.Objective-0.5) > 1e-4 {
		t.Errorf("status %q at %g, want the optimum 0.5", r.Status, r.Objective)
	}
	if r.Stats["surrogate_pool"] == 0 || r.Stats["surrogate_raised"].(int)+r.Stats["surrogate_pruned"].(int) == 0 {
		t.Errorf("the pool has done nothing: %v", r.Stats)
	}
}

func TestGenpoolingLee1ReachesThePapersBounds(t *testing.T) {
	const optimum = -4640.08
	m, _, err := nl.ReadFile(testenv.Data(t, "instances", "minlplib", "genpooling_lee1.nl"))
	if err != nil {
		t.Fatal(err)
	}
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	for k, want := range map[string]float64{"k=1": -5250, "k=2": -4830} {
		ctx, cancel := context.WithCancel(context.Background())
		o := optionsOf(k, "iterlim=1000")
		o.Progress = func(p solvers.Progress) {
			if p.Bound >= want {
				cancel()
			}
		}
		r, err := method{}.Solve(ctx, m, o)
		if cancel(); err != nil || r.Bound < want || r.Bound > optimum {
			t.Errorf("%s: bound %g, error %v; want at least %g", k, r.Bound, err, want)
		}
	}
}
