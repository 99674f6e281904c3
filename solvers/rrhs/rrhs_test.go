package rrhs

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// solve takes the method's options as "name=value", without their prefix.
func solve(t *testing.T, m *expr.Model, params ...string) solvers.Result {
	t.Helper()
	options := solvers.DefaultOptions()
	options.Threads, options.Params = 1, map[string]string{"rrhs.iterations": "20000"}
	for _, p := range params {
		name, value, _ := strings.Cut(p, "=")
		options.Params["rrhs."+name] = value
	}
	r, err := driver.Solve(t.Context(), m, "rrhs", options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func requireCertifiedOptimum(t *testing.T, m *expr.Model, r solvers.Result, optimum, accuracy float64) {
	t.Helper()
	sense, c := m.Sense(), r.Certificate
	if r.Status != solvers.Optimal || !c.Proved || sense*(c.Objective-optimum) < -accuracy || sense*(r.Bound-optimum) > accuracy {
		t.Fatalf("%+v, %+v; the optimum is %v", r, *c, optimum)
	}
}

func TestEveryVariant(t *testing.T) {
	for name, build := range map[string]func(m *expr.Model, x, y expr.ID) float64{
		"inequality": func(m *expr.Model, x, y expr.ID) float64 {
			m.Constrain("", -infinity, m.Add(m.Square(x), m.Square(y)), 1)
			m.Maximize(m.Add(x, y))
			return math.Sqrt2
		},
		"equality": func(m *expr.Model, x, y expr.ID) float64 {
			m.Constrain("", 1, m.Add(m.Square(x), m.Square(y)), 1)
			m.Minimize(m.Add(x, y))
			return -math.Sqrt2
		},
		"integer": func(m *expr.Model, x, y expr.ID) float64 {
			m.Variables[1].Integer = true
			m.Constrain("", 4, m.Mul(m.Square(x), y), infinity)
			m.Minimize(m.Add(m.Apply(expr.OpAbs, x), m.Scale(0.5, y)))
			return 1 + math.Sqrt2
		},
		"semicontinuous": func(m *expr.Model, x, y expr.ID) float64 {
			m.Variables[0].Lower, m.Variables[0].Semi = 2, true
			m.Minimize(m.Add(m.Square(m.Sub(x, m.Const(0.5))), m.Square(y)))
			return 0.25
		},
		"ordered set": func(m *expr.Model, x, y expr.ID) float64 {
			m.Sets = []expr.OrderedSet{{Type: 1, Variables: []int{0, 1}}}
			m.Minimize(m.Add(m.Square(m.Sub(x, m.Const(1))), m.Square(m.Sub(y, m.Const(2)))))
			return 1
		},
		"complementarity": func(m *expr.Model, x, y expr.ID) float64 {
			m.Variables[1].Lower = 0
			m.Constrain("", -infinity, x, infinity)
			m.Complements = []expr.Complement{{Constraint: 0, Variable: 1}}
			m.Minimize(m.Add(m.Square(m.Sub(x, m.Const(1))), m.Square(m.Sub(y, m.Const(2)))))
			return 1
		},
	} {
		for _, bounds := range boundsParam.Choices {
			for _, points := range pointsParam.Choices {
				t.Run(name+"/"+bounds+"/"+points, func(t *testing.T) {
					m := &expr.Model{}
					optimum := build(m, m.Continuous("x", -3, 3), m.Continuous("y", -3, 3))
					r := solve(t, m, "bounds="+bounds, "points="+points)
					requireCertifiedOptimum(t, m, r, optimum, 1e-15)
					if again := solve(t, m, "bounds="+bounds, "points="+points); !reflect.DeepEqual(r, again) {
						t.Errorf("two solves differ:\n%+v\n%+v", r, again)
					}
				})
			}
		}
	}
}

func TestRestrictionShrinksUntilABoxCanMeetIt(t *testing.T) {
	m := &expr.Model{}
	x := m.Continuous("x", 0, 1)
	m.Constrain("", -infinity, x, 0x1p-10)
	m.Maximize(x)
	// Iteration 1 leaves [0, 1/2], whose slack is 2^-10. After that each even iteration finds no box.
	r := solve(t, m, "bounds=centered", "points=mid", "delta=8", "gamma=0.5", "iterations=10")
	if r.Stop != solvers.IterationLimit || r.Stats["iterations"] != 10 || r.Stats["delta"] != 0.25 || r.Nodes != 10 {
		t.Errorf("%+v", r)
	}
}

func TestUnprovedPointIsKeptAndNotCertified(t *testing.T) {
	for name, lower := range map[string]float64{"singular": 0, "no interior": -infinity} {
		m := &expr.Model{}
		x := m.Continuous("x", 1, 2)
		m.Constrain("", lower, m.Square(m.Sub(m.Square(x), m.Const(2))), 0)
		m.Minimize(x)
		for _, bounds := range boundsParam.Choices {
			r := solve(t, m, "bounds="+bounds)
			if r.Status != solvers.Optimal || math.Abs(r.Objective-math.Sqrt2) > 1e-3 || r.Certificate.Proved || r.Certificate.Reason == "" {
				t.Errorf("%s, %s: %+v, %+v", name, bounds, r, r.Certificate)
			}
		}
	}
}

func TestInfeasibleMeansBeyondTheTolerance(t *testing.T) {
	for miss, want := range map[float64]solvers.Status{1e-9: solvers.Optimal, 1e-3: solvers.Infeasible} {
		m := &expr.Model{}
		x := m.Continuous("x", 0, 1)
		m.Constrain("", 1+miss, m.Square(x), infinity)
		m.Minimize(x)
		if r := solve(t, m, "bounds=centered"); r.Status != want || r.Certificate.Proved {
			t.Errorf("miss %g: %+v, %+v", miss, r, r.Certificate)
		}
	}
}
