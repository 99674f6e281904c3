package expr_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

func TestCloneIsIndependent(t *testing.T) {
	var m expr.Model
	x := m.Continuous("x", 0, 1)
	m.Constrain("row", 0, m.Square(x), 1)
	m.Minimize(x)
	nodes := m.Len()

	clone := m.Clone()
	clone.Variables[0].Upper, clone.Constraints[0].Upper = 5, 5
	clone.Maximize(clone.Mul(x, clone.Integer("n", 0, 3)))
	if clone.Square(x) != m.Constraints[0].Body || clone.Sense() != -1 {
		t.Error("the clone lost its nodes or its new objective")
	}
	if m.Len() != nodes || len(m.Variables) != 1 || m.Variables[0].Upper != 1 || m.Constraints[0].Upper != 1 || m.Sense() != 1 {
		t.Errorf("the original changed: %+v", m)
	}
}

func TestSuffixGoesByNameAndTarget(t *testing.T) {
	m := expr.Model{Suffixes: []expr.Suffix{
		{Name: "priority", Target: expr.OnConstraints, Values: map[int]float64{0: 1}},
		{Name: "priority", Target: expr.OnVariables, Values: map[int]float64{0: 2}},
	}}
	if m.Suffix("priority", expr.OnVariables)[0] != 2 || m.Suffix("priority", expr.OnProblem) != nil {
		t.Error("wrong suffix")
	}
}

// freeVariables is a model of n unnamed variables without bounds.
func freeVariables(n int) *expr.Model {
	m := new(expr.Model)
	for range n {
		m.Continuous("", math.Inf(-1), math.Inf(1))
	}
	return m
}

func TestCheckNamesEachViolation(t *testing.T) {
	semi := func(m *expr.Model) { m.Variables[0] = expr.Variable{Name: "s", Lower: 4, Upper: 6, Semi: true} }
	orderedSet := func(kind int) func(*expr.Model) {
		return func(m *expr.Model) { m.Sets = []expr.OrderedSet{{Type: kind, Variables: []int{1, 0, 2}}} }
	}
	complement := func(m *expr.Model) {
		m.Variables[0].Lower, m.Variables[0].Upper = 0, 10
		m.Constrain("pair", math.Inf(-1), m.Var(1), math.Inf(1))
		m.Complements = []expr.Complement{{Constraint: 0, Variable: 0}}
	}
	row := func(m *expr.Model) { m.Constrain("", 1, m.Apply(expr.OpSqrt, m.Var(0)), 2) }
	assertion := func(m *expr.Model) { m.Assertions = []expr.Assertion{{Body: m.Less(m.Var(0), m.Var(1))}} }
	for k, c := range []struct {
		build func(*expr.Model)
		x     []float64
		want  []string
	}{
		{semi, []float64{0}, nil},
		{semi, []float64{5}, nil},
		{semi, []float64{1}, []string{"bound s 1"}},
		{semi, []float64{3.5}, []string{"bound s 0.5"}},
		{semi, []float64{math.NaN()}, []string{"bound s +Inf"}},
		{func(m *expr.Model) { m.Variables[0].Integer = true }, []float64{1.75}, []string{"integrality _svar[1] 0.25"}},
		{row, []float64{4}, nil},
		{row, []float64{9}, []string{"constraint _scon[1] 1"}},
		{row, []float64{-1}, []string{"constraint _scon[1] +Inf"}},
		{assertion, []float64{1, 2}, nil},
		{assertion, []float64{2, 2}, []string{"logical constraint _slogcon[1] 1"}},
		{orderedSet(1), []float64{0, 0, -3}, nil},
		{orderedSet(1), []float64{2, 0, -3}, []string{"special ordered set SOS1 of _svar[2] 2"}},
		{orderedSet(2), []float64{2, 0, -3}, nil},
		{orderedSet(2), []float64{0, 1, -3}, []string{"special ordered set SOS2 of _svar[2] 1"}},
		{complement, []float64{0, 3}, nil},
		{complement, []float64{10, -3}, nil},
		{complement, []float64{5, 0}, nil},
		{complement, []float64{0, -3}, []string{"complementarity pair 3"}},
		{complement, []float64{2, 3}, []string{"complementarity pair 2"}},
		{func(m *expr.Model) { m.Minimize(m.Apply(expr.OpLog, m.Var(0))) }, []float64{0}, []string{"objective _sobj[1] +Inf"}},
	} {
		m := freeVariables(len(c.x))
		c.build(m)
		checker := expr.NewChecker(m)
		_, violations := checker.Check(c.x)
		var got []string
		for _, v := range violations {
			got = append(got, fmt.Sprintf("%s %s %v", v.Condition, checker.Name(v), v.Amount))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("case %d at %v: got %q, want %q", k, c.x, got, c.want)
		}
	}
}

func TestFeasibleToleratesOnlyConstraints(t *testing.T) {
	var m expr.Model
	x, n := m.Continuous("x", 0, 2), m.Integer("n", 0, 2)
	m.Constrain("row", 0, m.Add(x, n), 2)
	m.Maximize(x)
	checker := expr.NewChecker(&m)
	for point, want := range map[[2]float64]bool{
		{1 + 1e-7, 1}: true, {1 + 1e-5, 1}: false, {-1e-12, 1}: false, {0, 1 + 1e-12}: false,
	} {
		if objective, ok := checker.Feasible(point[:], 1e-6); ok != want || objective != point[0] {
			t.Errorf("at %v: got %v, %v; want %v, %v", point, objective, ok, point[0], want)
		}
	}
}
