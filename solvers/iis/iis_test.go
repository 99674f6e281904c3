package iis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

var inf = math.Inf(1)

// padded has x and y in [0, 2] and n in {0, …, 9}, and conditions that take no part in any conflict.
func padded() (m *expr.Model, x, y, n expr.ID) {
	m = &expr.Model{}
	x, y, n = m.Continuous("x", 0, 2), m.Continuous("y", 0, 2), m.Integer("n", 0, 9)
	for k := range 20 {
		m.Constrain("", -inf, m.Sub(m.Mul(x, y), m.Continuous("", 0, 9)), float64(k))
	}
	m.Minimize(m.Add(x, n))
	return m, x, y, n
}

func TestConflictsWithOneAnswer(t *testing.T) {
	for want, add := range map[string]func(m *expr.Model, x, y, n expr.ID){
		"[{constraint 20 true} {constraint 21 true}]": func(m *expr.Model, x, y, _ expr.ID) {
			m.Constrain("disc", -inf, m.Add(m.Square(x), m.Square(y)), 1)
			m.Constrain("line", 1.5, m.Add(x, y), inf)
		},
		"[{constraint 20 true} {upper bound 0 true} {lower bound 1 true}]": func(m *expr.Model, x, y, _ expr.ID) {
			m.Constrain("", 3, m.Sub(x, y), inf)
		},
		"[{constraint 20 true}]": func(m *expr.Model, _, _, n expr.ID) { m.Constrain("", 5, m.Square(n), 8) },
		"[{objective 0 true} {upper bound 1 true}]": func(m *expr.Model, _, y, _ expr.ID) {
			m.Minimize(m.Apply(expr.OpLog, m.Sub(y, m.Const(3))))
		},
		"[{lower bound 0 true} {upper bound 0 true}]": func(m *expr.Model, _, _, _ expr.ID) { m.Variables[0].Lower = 3 },
		"[{special ordered set 0 true} {lower bound 0 true} {lower bound 1 true}]": func(m *expr.Model, _, _, _ expr.ID) {
			m.Sets = []expr.OrderedSet{{Type: 1, Variables: []int{0, 1}}}
			m.Variables[0].Lower, m.Variables[1].Lower = 1, 1
		},
		"[{constraint 20 true} {lower bound 1 true}]": func(m *expr.Model, _, y, _ expr.ID) {
			m.Constrain("", -inf, m.Sub(m.Const(-1), y), inf) // must not be negative, as its variable has no upper bound
			m.Variables[0].Upper, m.Complements = inf, []expr.Complement{{Constraint: 20, Variable: 0}}
		},
	} {
		m, x, y, n := padded()
		add(m, x, y, n)
		if got, err := Find(t.Context(), m, solvers.DefaultOptions()); fmt.Sprint(got) != want {
			t.Errorf("got %v, %v; want %s", got, err, want)
		}
	}
}

func TestFeasibleModelHasNoConflict(t *testing.T) {
	m, _, _, _ := padded()
	if got, err := Find(t.Context(), m, solvers.DefaultOptions()); err == nil {
		t.Errorf("got %v", got)
	}
}

func TestWithoutTimeNothingIsClaimed(t *testing.T) {
	m, x, y, _ := padded()
	m.Constrain("", 3, m.Sub(x, y), inf)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got, err := Find(ctx, m, solvers.DefaultOptions())
	if err == nil && !slices.Contains(got, Member{Kind: Constraint, Index: 20}) || slices.ContainsFunc(got, func(m Member) bool { return m.Needed }) {
		t.Errorf("got %v", got)
	}
}
