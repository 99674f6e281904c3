package dior_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/minlplib"
	"github.com/sunder-solver/sunder/solvers"
	_ "github.com/sunder-solver/sunder/solvers/bnb"
	_ "github.com/sunder-solver/sunder/solvers/dior"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

var (
	methods  = []string{"cg", "dior1", "dior2"}
	infinity = math.Inf(1)
)

// withParams has one thread, and the given names and values. Its node limit only keeps a failing test from hanging.
func withParams(pairs ...string) solvers.Options {
	options := solvers.DefaultOptions()
	options.Threads, options.NodeLimit, options.Params = 1, 20_000, map[string]string{}
	for k := 0; k < len(pairs); k += 2 {
		options.Params[pairs[k]] = pairs[k+1]
	}
	return options
}

// solve calls the method without the driver, which would mend a false claim.
func solve(t interface{ Fatalf(string, ...any) }, m *expr.Model, name string, options solvers.Options) solvers.Result {
	method, _ := solvers.Lookup(name)
	result, err := method.Solver.Solve(context.Background(), m, options)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return result
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-4*max(1, math.Abs(want)) }

func TestExample1(t *testing.T) {
	const optimum, relaxation = -8.5, -8.6 // sections 2.4 and 6.1 of the paper
	m := families.Example1()
	for _, pricing := range []string{"0", "1"} {
		if r := solve(t, m, "dior1", withParams("dior1.pricing", pricing)); r.Status != solvers.Optimal || !near(r.Objective, optimum) {
			t.Errorf("dior1 with pricing %s: %+v", pricing, r)
		}
	}
	for _, params := range [][]string{nil, {"cg.local", "0", "cg.smoothing", "0", "cg.subgradient", "0"}} {
		if r := solve(t, m, "cg", withParams(params...)); r.Stop != solvers.Exhausted || !near(r.Bound, relaxation) || r.Message == "" {
			t.Errorf("cg with %v: %+v", params, r)
		}
	}
	r := solve(t, m, "dior2", withParams())
	if estimate, _ := r.Stats["estimate"].(float64); !near(r.Objective, optimum) || !near(estimate, optimum) {
		t.Errorf("dior2: %+v", r)
	}
	if r.Status != solvers.Limit || r.Bound > relaxation {
		t.Errorf("dior2 takes its estimate for a bound: %+v", r)
	}
}

// concave is to minimise Σ −x² over three variables from 0 to 1, whose sum lies between two sides.
func concave(lower, upper float64) *expr.Model {
	m := new(expr.Model)
	x, y, z := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1), m.Continuous("z", 0, 1)
	m.Constrain("sum", lower, m.Add(x, y, z), upper)
	m.Minimize(m.Scale(-1, m.Add(m.Square(x), m.Square(y), m.Square(z))))
	return m
}

func TestEqualityResource(t *testing.T) {
	if r := solve(t, concave(1.5, 1.5), "cg", withParams()); !near(r.Bound, -1.5) {
		t.Errorf("the bound of the convex envelopes is -1.5: %+v", r)
	}
	if r := solve(t, concave(1.5, 1.5), "dior1", withParams()); r.Status != solvers.Optimal || !near(r.Objective, -1.25) {
		t.Errorf("the minimum is -1.25: %+v", r)
	}
}

// discs asks for x + y ≥ least in two unit discs that are written so that propagation sees little. The most is 2√2.
func discs(least float64) *expr.Model {
	m := new(expr.Model)
	var all []expr.ID
	for range 2 {
		x, y := m.Continuous("", -5, 5), m.Continuous("", -5, 5)
		m.Constrain("", -infinity, m.Square(m.Add(m.Square(x), m.Square(y))), 1)
		all = append(all, x, y)
	}
	m.Constrain("", least, m.Add(all...), infinity)
	m.Minimize(all[0])
	return m
}

func TestInfeasibleOnlyBeyondTheTolerance(t *testing.T) {
	for _, method := range append(methods, "bnb") {
		options := withParams("bnb.blockcuts", "1")
		if r := solve(t, discs(2.9), method, options); r.Status != solvers.Infeasible {
			t.Errorf("%s: %+v", method, r)
		}
		if r := solve(t, concave(3+2e-7, infinity), method, options); r.Status != solvers.Optimal || !near(r.Objective, -3) {
			t.Errorf("%s, infeasible by less than the tolerance: %+v", method, r)
		}
	}
}

func TestVariablesWithoutBounds(t *testing.T) {
	build := func(cost func(m *expr.Model, x, y expr.ID) expr.ID) *expr.Model {
		m := new(expr.Model)
		x, y := m.Continuous("x", -infinity, infinity), m.Continuous("y", -infinity, infinity)
		m.Constrain("", 2e4, m.Add(x, y), 2e4)
		m.Minimize(cost(m, x, y))
		return m
	}
	bounded := build(func(m *expr.Model, x, y expr.ID) expr.ID {
		return m.Add(m.Apply(expr.OpAbs, x), m.Scale(2, m.Apply(expr.OpAbs, y)))
	})
	unbounded := build(func(m *expr.Model, x, y expr.ID) expr.ID {
		return m.Add(x, m.Apply(expr.OpSin, x), m.Apply(expr.OpCos, y))
	})
	for _, method := range methods {
		if r := solve(t, bounded, method, withParams()); r.Status != solvers.Optimal || !near(r.Objective, 2e4) {
			t.Errorf("%s: %+v", method, r)
		}
		options := withParams()
		options.NodeLimit = 20
		if r := solve(t, unbounded, method, options); r.Status == solvers.Optimal || r.Bound != -infinity {
			t.Errorf("%s bounds an unbounded model: %+v", method, r)
		}
	}
}

func TestOneBlock(t *testing.T) {
	m := new(expr.Model)
	x, y := m.Continuous("x", 0, 4), m.Continuous("y", 0, 4)
	m.Constrain("", -infinity, m.Add(x, y), 5)
	m.Maximize(m.Mul(x, y))
	for _, method := range methods {
		if r := solve(t, m, method, withParams()); r.Status != solvers.Optimal || !near(r.Objective, 6.25) || r.Stats["blocks"] != 1 {
			t.Errorf("%s: %+v", method, r)
		}
	}
}

// Two stated blocks allow one item each, which the linear relaxation does not know.
func TestStatedLinearBlocksArePriced(t *testing.T) {
	m := new(expr.Model)
	a, b, c, d := m.Integer("a", 0, 3), m.Integer("b", 0, 3), m.Integer("c", 0, 3), m.Integer("d", 0, 3)
	m.Constrain("", -infinity, m.Add(m.Scale(5, a), m.Scale(4, b)), 7)
	m.Constrain("", -infinity, m.Add(m.Scale(5, c), m.Scale(4, d)), 7)
	m.Constrain("", -infinity, m.Add(a, c), 1)
	m.Maximize(m.Add(m.Scale(3, a), b, m.Scale(3, c), d))
	m.Suffixes = []expr.Suffix{{Name: "block", Values: map[int]float64{0: 1, 1: 1, 2: 2, 3: 2}}}
	if r := solve(t, m, "cg", withParams()); !near(r.Bound, 4) || r.Stats["blocks"] != 2 {
		t.Errorf("%+v", r)
	}
}

func TestBoundHoldsWhereverALimitStops(t *testing.T) {
	m := families.Pools(3)
	optimum := solve(t, m, "bnb", withParams()).Objective
	for _, method := range methods {
		for _, limit := range []int64{1, 2, 4} {
			options := withParams()
			options.NodeLimit = limit
			if r := solve(t, m, method, options); r.Bound > optimum || r.Bound == -infinity || r.Status == solvers.Limit && r.Stop != solvers.NodeLimit {
				t.Errorf("%s after %d master problems: %+v, but the minimum is %g", method, limit, r, optimum)
			}
		}
		ended, cancel := context.WithCancel(context.Background())
		cancel()
		solver, _ := solvers.Lookup(method)
		if r, err := solver.Solver.Solve(ended, m, withParams()); err != nil || r.Stop != solvers.Interrupted || r.Bound > optimum {
			t.Errorf("%s when interrupted: %+v, %v", method, r, err)
		}
	}
}

func TestThreadsDoNotChangeTheAnswer(t *testing.T) {
	m := families.Quadratics(6)
	for _, method := range methods {
		parallel := withParams()
		parallel.Threads = 3
		if one, three := solve(t, m, method, withParams()), solve(t, m, method, parallel); !reflect.DeepEqual(one, three) {
			t.Errorf("%s: %+v with one thread, and %+v with three", method, one, three)
		}
	}
}

func TestDebugSolutionNamesTheStep(t *testing.T) {
	options := withParams()
	options.DebugSolution = []float64{1, 1, 1} // better than any feasible point
	method, _ := solvers.Lookup("dior1")
	if _, err := method.Solver.Solve(context.Background(), concave(1.5, 1.5), options); !errors.Is(err, presolve.ErrLostSolution) {
		t.Errorf("got %v", err)
	}
}

func TestBlockCutsRaiseTheRootBound(t *testing.T) {
	m := families.Pools(8)
	options := withParams("bnb.blockcuts", "1")
	plain, cut, lagrangian := solve(t, m, "bnb", withParams()), solve(t, m, "bnb", options), solve(t, m, "cg", withParams())
	if cut.Status != solvers.Optimal || cut.Objective > plain.Objective+0.5 || cut.Bound > plain.Objective || cut.Nodes >= plain.Nodes {
		t.Errorf("with cuts %+v, without %+v", cut, plain)
	}
	if root, searched := cut.Stats["root_bound"].(float64); searched && root < lagrangian.Bound-1 {
		t.Errorf("the root's bound %g is below the Lagrangian one, %g", root, lagrangian.Bound)
	}
}

// The files' start points are dropped, since a local solve from some of them is enough.
func TestPapersInstances(t *testing.T) {
	references, err := minlplib.ReadReferences(testenv.Data(t, "instances", "minlplib", "reference.solu"))
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"alkyl", "ex2_1_1", "st_e05", "st_glmp_kky", "st_jcbpaf2", "tln2", "sep1"} {
		file, err := modelfile.Read(testenv.Data(t, "instances", "minlplib", name+".nl"))
		if err != nil {
			t.Fatal(err)
		}
		for j := range file.Model.Variables {
			file.Model.Variables[j].Start, file.Model.Variables[j].HasStart = 0, false
		}
		for _, method := range methods[1:] {
			r := solve(t, file.Model, method, withParams("dior2.iterations", "10"))
			if !near(r.Objective, *references[name].Primal) || method == "dior1" && r.Status != solvers.Optimal {
				t.Errorf("%s on %s: %+v, want %v", method, name, r, references[name])
			}
		}
	}
}
