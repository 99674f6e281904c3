package iis

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/iis/internal/proof"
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

// crowded has a conflict among a few of very many conditions, which propagation alone cannot see:
// each of three groups needs a purchase, as its cost has the logarithm of their number, and two are allowed.
func crowded(groupSize int) *expr.Model {
	m := &expr.Model{}
	var all []expr.ID
	for g := range 6 {
		var group []expr.ID
		for range groupSize {
			group = append(group, m.Integer("", 0, 30))
			m.Constrain("", -inf, m.Sub(m.Continuous("", 0, 50), m.Scale(4, group[len(group)-1])), 0)
		}
		if all = append(all, group...); g < 3 {
			m.Constrain("", -inf, m.Sub(m.Apply(expr.OpLog, m.Add(group...)), m.Continuous("", 0, 9)), 0)
		}
	}
	m.Constrain("", -inf, m.Add(all...), 2)
	return m
}

func TestFewSearchesForAConflictWithManyBounds(t *testing.T) {
	const groupSize = 50
	f := &filter{ctx: t.Context(), model: crowded(groupSize), options: solvers.DefaultOptions()}
	got, err := f.run()
	counts := map[Kind]int{}
	for _, member := range got {
		if counts[member.Kind]++; !member.Needed {
			t.Fatalf("%v is not proved needed", member)
		}
	}
	// No purchase in the other three groups may be negative.
	if want := (map[Kind]int{Constraint: 4, LowerBound: 3 * groupSize}); err != nil || !maps.Equal(counts, want) || f.searches > 30 {
		t.Errorf("got %v, %v after %d searches", counts, err, f.searches)
	}
}

func TestQuickProofUsesOnlyItsConditions(t *testing.T) {
	for want, add := range map[string]func(m *expr.Model, x, y expr.ID){
		"[20 21]": func(m *expr.Model, x, y expr.ID) { // by propagation, through a nonlinear row
			m.Constrain("", -inf, m.Apply(expr.OpExp, x), 2)
			m.Constrain("", 2.8, m.Add(x, y), inf)
		},
		"[20 21 22]": func(m *expr.Model, _, _ expr.ID) { // by a ray: free variables propagate nothing
			a, b, c := m.Continuous("", -inf, inf), m.Continuous("", -inf, inf), m.Continuous("", -inf, inf)
			m.Constrain("", 1, m.Sub(a, b), inf)
			m.Constrain("", 1, m.Sub(b, c), inf)
			m.Constrain("", 1, m.Sub(c, a), inf)
		},
	} {
		m, x, y, _ := padded()
		add(m, x, y)
		support, _ := proof.Find(t.Context(), m, 0)
		var rows []int
		for i, used := range support.Constraints {
			if used {
				rows = append(rows, i)
			}
		}
		if fmt.Sprint(rows) != want {
			t.Errorf("got the rows %v, want %s", rows, want)
		}
	}
}

// Enumeration confirms that the members conflict, and that each one that is called needed is so.
func TestRandomIntegerConflicts(t *testing.T) {
	for seed := range uint64(12) {
		random, m := rand.New(rand.NewPCG(seed, 2)), &expr.Model{}
		var x []expr.ID
		for range 4 {
			x = append(x, m.Integer("", 0, 1))
		}
		for range 5 {
			body := m.Linear(0, expr.Term{Coef: 1, Node: x[0]}, expr.Term{Coef: 1, Node: x[1]},
				expr.Term{Coef: float64(random.IntN(5) - 2), Node: x[2]}, expr.Term{Coef: float64(random.IntN(5) - 2), Node: m.Mul(x[2], x[3])})
			side := float64(random.IntN(5) - 1)
			m.Constrain("", side, body, side+float64(random.IntN(3)))
		}
		members, err := Find(t.Context(), m, solvers.DefaultOptions())
		if err != nil {
			continue
		}
		if hasPoint(m, members) {
			t.Errorf("seed %d: %v do not conflict", seed, members)
		}
		for k, member := range members {
			if member.Needed && !hasPoint(m, slices.Delete(slices.Clone(members), k, k+1)) {
				t.Errorf("seed %d: %v is not needed in %v", seed, member, members)
			}
		}
	}
}

// hasPoint tries the whole numbers from −6 to 6 for each of four variables.
func hasPoint(m *expr.Model, members []Member) bool {
	var values []float64
	for code := range 13 * 13 * 13 * 13 {
		x := []float64{float64(code%13 - 6), float64(code/13%13 - 6), float64(code/169%13 - 6), float64(code/2197 - 6)}
		values = m.Eval(x, values)
		if !slices.ContainsFunc(members, func(member Member) bool {
			if i := member.Index; member.Kind == Constraint {
				return values[m.Constraints[i].Body] < m.Constraints[i].Lower || values[m.Constraints[i].Body] > m.Constraints[i].Upper
			}
			return member.Kind == LowerBound && x[member.Index] < 0 || member.Kind == UpperBound && x[member.Index] > 1
		}) {
			return true
		}
	}
	return false
}
