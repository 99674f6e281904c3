package techniques_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
)

// trial solves a model with one technique and without it. No other is on but its company, and the last branching rule.
type trial struct {
	model   func(*expr.Model)
	company []string
	// nodes limits the search, unless it is 0.
	nodes int64
	query func(*engine.Query)
	// check fails if the technique has done nothing.
	check check
}

type run struct {
	engine.Outcome
	statistics effort.Table
	variables  int // after presolve
}

type check func(with, without run) error

func failUnless(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-3*max(1, math.Abs(b)) }

func rootBound(want, unaided float64) check {
	return func(with, without run) error {
		return failUnless(near(with.RootBound, want) && near(without.RootBound, unaided),
			"the root's bound is %v, want %v; without the technique %v, want %v", with.RootBound, want, without.RootBound, unaided)
	}
}

func findsPoint(with, without run) error {
	return failUnless(with.Objective < without.Objective-1e-3, "the objective is %v, and without the technique %v", with.Objective, without.Objective)
}

func findsOptimum(want float64) check {
	return func(with, without run) error {
		return errors.Join(findsPoint(with, without), failUnless(near(with.Objective, want), "the objective is %v, want %v", with.Objective, want))
	}
}

// fewerNodes asks for at most a share of the nodes, and the same answer.
func fewerNodes(share float64) check {
	return func(with, without run) error {
		agree := without.Status == solvers.Limit || with.Status == without.Status && (with.X == nil || near(with.Objective, without.Objective))
		return failUnless(with.Status != solvers.Limit && agree && float64(with.Nodes) <= share*float64(without.Nodes),
			"%s at %v after %d nodes; without the technique %s at %v after %d", with.Status, with.Objective, with.Nodes, without.Status, without.Objective, without.Nodes)
	}
}

func status(want solvers.Status) check {
	return func(with, without run) error {
		return failUnless(with.Status == want && without.Status != want, "the status is %s, and without the technique %s", with.Status, without.Status)
	}
}

func counted(name string, count func(effort.Counts) int64) check {
	return func(with, _ run) error {
		return failUnless(count(with.statistics.Of(name)) > 0, "the statistics are\n%v", with.statistics)
	}
}

// The handlers that prove convexity are tried in package nonlinear.
var triedElsewhere = []string{"cones", "norms", "fractions", "entropies", "perspectives", "monomials"}

var trials = map[string]trial{
	"reductions": {
		model: func(m *expr.Model) { // y only names the objective
			x, y := m.Continuous("", 0, 1), m.Continuous("", -9, 9)
			m.Constrain("", 0, m.Sub(m.Square(x), m.Add(x, y)), 0)
			m.Minimize(y)
		},
		check: func(with, without run) error {
			return failUnless(with.variables == 1 && without.variables == 2 && near(with.Objective, -0.25), "%d variables are left", with.variables)
		},
	},
	"symmetry":   {model: parity, company: []string{"reductions"}, check: fewerNodes(0.7)},
	"restarts":   {model: knapsack(4, 34, 60), company: []string{"reductions", "reducedcosts", "diving", "pseudocosts"}, nodes: 6000, check: counted("restarts", func(c effort.Counts) int64 { return c.Calls })},
	"components": {model: pairs(12), company: []string{"reductions", "restarts", "pseudocosts"}, nodes: 6000, check: fewerNodes(0.7)},
	"probing": {
		model: func(m *expr.Model) { // either value of b makes x at least 1
			b, x := m.Integer("", 0, 1), m.Continuous("", 0, 5)
			m.Constrain("", 1, m.Add(x, b), infinity)
			m.Constrain("", 0, m.Sub(x, b), infinity)
			m.Minimize(x)
		},
		nodes: 1, check: rootBound(1, 0.5),
	},
	"disjunctions": {
		model: func(m *expr.Model) { // x is at least 4, 5 or 6; the big-M rows alone give 1/(1/4 + 1/5 + 1/6)
			b, x := binaries(m, 3), m.Continuous("", 0, 10)
			m.Constrain("", 1, m.Add(b...), 1)
			for k := range b {
				m.Constrain("", 0, m.Sub(x, m.Scale(float64(4+k), b[k])), infinity)
			}
			m.Minimize(x)
		},
		nodes: 1, check: rootBound(4, 60.0/37),
	},
	"switched": {
		model: func(m *expr.Model) { // b = 1 makes v at least 3, which McCormick's rows for b·v do not know
			b, v := m.Integer("", 0, 1), m.Continuous("", 0, 4)
			m.Constrain("", 0, m.Sub(v, m.Scale(3, b)), infinity)
			m.Minimize(m.Sub(m.Mul(b, v), m.Scale(2, b)))
		},
		company: []string{"probing"}, nodes: 1, check: rootBound(0, -8.0/7),
	},
	"perspectivecuts": {
		model: func(m *expr.Model) { // switched on, the least value is 2 − 1; with b = x/4 it is −(3/4)²
			b, x := m.Integer("", 0, 1), m.Continuous("", 0, 4)
			m.Constrain("", -infinity, m.Sub(x, m.Scale(4, b)), 0)
			m.Minimize(m.Add(m.Square(x), m.Scale(-2, x), m.Scale(2, b)))
		},
		company: []string{"probing"}, nodes: 1, check: rootBound(0, -0.5625),
	},
	"chords": {
		model: func(m *expr.Model) {
			n := m.Integer("", 0, 9)
			m.Minimize(m.Add(m.Square(n), m.Scale(-7, n), m.Continuous("", 0, 1)))
		},
		nodes: 1, check: rootBound(-12, -12.25),
	},
	"reducedcosts": {model: knapsack(2, 16, 16), company: []string{"pseudocosts"}, check: fewerNodes(0.9)},
	"obbt": {
		model: func(m *expr.Model) { // the two rows together keep x below 1/2, so the optimum is −1/4
			x, y, z := m.Continuous("", 0, 1), m.Continuous("", 0, 1), m.Continuous("", 0, 1)
			m.Constrain("", -infinity, m.Add(x, y), 1)
			m.Constrain("", -infinity, m.Sub(x, y), 0)
			m.Constrain("", -infinity, m.Sub(z, m.Square(x)), 0)
			m.Minimize(m.Scale(-1, z))
		},
		nodes: 1, check: rootBound(-0.25, -0.5),
	},
	"pool": {model: stableSet, company: []string{"cuts", "pseudocosts"}, nodes: 20, check: counted("pool", func(c effort.Counts) int64 { return c.Cuts })},
	"rlt": {
		model: func(m *expr.Model) { // (x + y − 1)·z ≤ 0 bounds the sum of the products by z
			x, y, z := m.Continuous("", 0, 1), m.Continuous("", 0, 1), m.Continuous("", 0, 1)
			m.Constrain("", -infinity, m.Add(x, y), 1)
			m.Minimize(m.Sub(m.Scale(3, z), m.Add(m.Scale(2, m.Mul(x, z)), m.Scale(2.5, m.Mul(y, z)))))
		},
		nodes: 1, check: rootBound(0, -0.75),
	},
	"cuts": {model: oddCycle, nodes: 1, check: rootBound(-2, -2.5)},
	"outerapproximation": {
		model: func(m *expr.Model) {
			x, y := m.Continuous("", -9, 9), m.Continuous("", -9, 9)
			m.Constrain("", -infinity, m.Add(m.Apply(expr.OpExp, x), m.Apply(expr.OpExp, y)), 3)
			m.Minimize(m.Sub(m.Scale(-2, x), m.Add(y, m.Integer("", 0, 1))))
			m.Constrain("", -infinity, m.Add(m.Var(2), m.Scale(0.5, x)), 0.9)
		},
		company: []string{"rounding"}, check: counted("outerapproximation", func(c effort.Counts) int64 { return c.Calls }),
	},
	"start": {model: ring, nodes: 1, query: func(q *engine.Query) { q.Starts = [][]float64{{1.2, 0.1}} }, check: findsOptimum(1)},
	"interior": {
		model: func(m *expr.Model) { // the LP ends at x = 0, where the logarithm has no value
			x := m.Continuous("", 0, 1)
			m.Constrain("", -infinity, m.Apply(expr.OpLog, x), 5)
			m.Minimize(x)
		},
		nodes: 1, check: findsOptimum(0),
	},
	"localsolve":     {model: ring, nodes: 1, check: findsOptimum(1)},
	"rounding":       {model: oddCycle, nodes: 1, check: findsOptimum(-2)},
	"diving":         {model: oddCycle, nodes: 1, check: findsOptimum(-2)},
	"multistart":     {model: ring, nodes: 1, check: findsOptimum(1)},
	"neighbourhoods": {model: knapsack(10, 150, 150), company: []string{"strong", "pseudocosts", "reductions", "rounding"}, nodes: 50, query: late(), check: findsPoint},
	"rays": {
		model: func(m *expr.Model) {
			x, y := m.Continuous("", 0, infinity), m.Continuous("", 1, 2)
			m.Minimize(m.Scale(-1, m.Mul(x, y)))
		},
		nodes: 50, check: status(solvers.Unbounded),
	},
	"strong":      {model: decoys, company: []string{"pseudocosts"}, check: fewerNodes(0.9)},
	"pseudocosts": {model: decoys, nodes: 5000, check: fewerNodes(0.2)},
	"mostviolated": {
		model: func(m *expr.Model) { // only the products' variables are worth splitting
			for range 6 {
				m.Constrain("", -infinity, m.Apply(expr.OpSin, m.Continuous("", 0, 9)), 0.9)
			}
			pairs(3)(m)
		},
		nodes: 5000, check: fewerNodes(0.2),
	},
	"widest": {
		model: func(m *expr.Model) { // the LP takes 1e-7 for a whole number
			b, x := m.Integer("", 0, 1), m.Continuous("", 0, infinity)
			m.Constrain("", -infinity, m.Sub(x, m.Scale(1e7, b)), 0)
			m.Minimize(m.Add(m.Scale(0.5, b), m.Square(m.Linear(-1, expr.Term{Coef: 1, Node: x}))))
		},
		check: status(solvers.Optimal),
	},
	"elimination": {model: oddCycleOfIntegers, check: fewerNodes(0.5)},
}

func (c trial) solve(t *testing.T, name string, on bool) run {
	t.Helper()
	config := engine.Config{FeasibilityTolerance: 1e-6}
	for _, line := range techniques.List {
		if line.Name == name && !on || line.Name != name && line.Name != "widest" && !slices.Contains(c.company, line.Name) {
			config.Without = append(config.Without, line.Name)
		}
	}
	p, err := engine.Compile(t.Context(), model(c.model), config)
	if err != nil {
		t.Fatal(err)
	}
	s, q := p.NewSolver(), engine.NewQuery(solvers.DefaultOptions())
	if q.NodeLimit = c.nodes; c.query != nil {
		c.query(&q)
	}
	outcome, err := s.Solve(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	variables, _, _ := p.Size()
	return run{outcome, s.Statistics(), variables}
}

func TestEachTechniqueDoesSomething(t *testing.T) {
	for _, line := range techniques.List {
		if slices.Contains(triedElsewhere, line.Name) {
			continue
		}
		t.Run(line.Name, func(t *testing.T) {
			c, found := trials[line.Name]
			if !found {
				t.Fatal("the technique has no trial")
			}
			if err := c.check(c.solve(t, line.Name, true), c.solve(t, line.Name, false)); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestStatisticsAddUpToTheWork(t *testing.T) {
	p, _ := engine.Compile(t.Context(), model(knapsack(3, 30, 60)), engine.Config{FeasibilityTolerance: 1e-6})
	s := p.NewSolver()
	outcome, _ := s.Solve(t.Context(), engine.NewQuery(solvers.DefaultOptions()))
	var work, points int64
	for _, row := range s.Tools().Meter.Table() {
		work, points = work+row.Work, points+row.Points
	}
	if work != outcome.Work || points == 0 {
		t.Errorf("the work is %d:\n%v", outcome.Work, s.Statistics())
	}
}

func TestReleasedOptionsKeepTheirNames(t *testing.T) {
	for name := range strings.FieldsSeq("reductions symmetry probing restarts components cuts rlt obbt strong neighbourhoods elimination disjunctions") {
		options := solvers.Options{Params: map[string]string{"bnb." + name: "0"}}
		if off := techniques.SwitchedOff(options); !slices.Equal(off, []string{name}) {
			t.Errorf("bnb.%s=0 switches off %v", name, off)
		}
	}
}
