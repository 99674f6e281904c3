package engine

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func smallQuery() Query {
	q := NewQuery(solvers.DefaultOptions())
	q.NodeLimit = 60
	return q
}

// drawQuery gives a query with some of the optional parts, for which one of the case's points is feasible.
func drawQuery(c *specimen.Case) Query {
	q, random := smallQuery(), c.Random
	x, sometimes := c.Points[random.IntN(len(c.Points))], func() bool { return random.IntN(2) == 0 }
	withCost, withBox, row := sometimes(), sometimes(), lp.Row{Lower: -infinity}
	for j, v := range x {
		if withCost {
			q.Cost = append(q.Cost, float64(random.IntN(7)-3))
		}
		if withBox {
			q.Box = append(q.Box, interval.Interval{Lo: v - float64(random.IntN(3)), Hi: v + float64(random.IntN(3))})
		}
		row.Index, row.Coef = append(row.Index, int32(j)), append(row.Coef, float64(random.IntN(5)-2))
	}
	if row.Upper = row.Activity(x) + 0.25; sometimes() {
		q.Rows = []lp.Row{row}
	}
	q.DropObjective, q.Light = withCost && sometimes(), sometimes()
	if value, _ := specimen.Judge(withQuery(c.Model, q), x); sometimes() {
		q.Cutoff = value + 2*random.NormFloat64()
	}
	return q
}

// withQuery states a query as a model of its own.
func withQuery(model *expr.Model, q Query) *expr.Model {
	m := model.Clone()
	sum := func(coefs []float64) expr.ID {
		var terms []expr.Term
		for j, coef := range coefs {
			terms = append(terms, expr.Term{Coef: coef, Node: m.Var(j)})
		}
		return m.Linear(0, terms...)
	}
	for j, box := range q.Box {
		m.Constrain("", box.Lo, m.Var(j), box.Hi)
	}
	for _, row := range q.Rows {
		m.Constrain("", row.Lower, sum(row.Coef), row.Upper)
	}
	weight := map[bool]float64{false: m.Sense()}[q.DropObjective]
	m.Minimize(m.Add(m.Scale(weight, m.Objectives[0].Body), sum(q.Cost)))
	return m
}

func answer(t *testing.T, s *Solver, q Query) Outcome {
	t.Helper()
	outcome, err := s.Solve(t.Context(), q)
	if err != nil {
		t.Error(err)
	}
	return outcome
}

func checkAnswer(t *testing.T, c *specimen.Case, q Query, o Outcome) {
	t.Helper()
	m := withQuery(c.Model, q)
	if o.X != nil {
		if value, violation := specimen.Judge(m, o.X); violation > 1e-6 || specimen.Differ(value, o.Objective) {
			t.Fatalf("the point has the value %v and the violation %v: %+v for %+v", value, violation, o, q)
		}
	}
	if o.Status == solvers.Infeasible && specimen.Passes(q.Cutoff, o.Bound) && o.Bound < infinity {
		t.Fatalf("infeasible below the cutoff: %+v for %+v", o, q)
	}
	for _, x := range c.Points {
		value, violation := specimen.Judge(m, x)
		if violation > 0 {
			continue
		}
		if specimen.Passes(o.Bound, value) || specimen.Passes(o.BoxCutoff, value) && o.Box == nil {
			t.Fatalf("%v has the value %v: %+v for %+v", x, value, o, q)
		}
		if specimen.Passes(o.BoxCutoff, value) {
			checkInBox(t, "the root", o.Box, x)
		}
	}
}

func TestQueriesAgreeWithFreshSolves(t *testing.T) {
	specimen.Each(t, 200, func(t *testing.T, c *specimen.Case) {
		s := compileReusable(t, c.Model).NewSolver()
		for range 4 {
			q := drawQuery(c)
			reused := answer(t, s, q)
			checkAnswer(t, c, q, reused)
			p, _ := Compile(t.Context(), withQuery(c.Model, q), Config{FeasibilityTolerance: 1e-6})
			fresh := answer(t, p.NewSolver(), smallQuery())
			// Either point may gain from the tolerance, by its root where a slope is infinite.
			if specimen.Passes(reused.Bound-0.05, fresh.Objective) || specimen.Passes(fresh.Bound-0.05, reused.Objective) {
				t.Fatalf("reused %+v\nfresh %+v\nfor %+v", reused, fresh, q)
			}
		}
	})
}

func TestConcurrentSolversAgree(t *testing.T) {
	specimen.Each(t, 40, func(t *testing.T, c *specimen.Case) {
		p, queries := compileReusable(t, c.Model), []Query{drawQuery(c), drawQuery(c)}
		outcomes := make([]Outcome, 3)
		var group sync.WaitGroup
		for k := range outcomes {
			group.Go(func() {
				s := p.NewSolver()
				for _, q := range queries {
					outcomes[k] = answer(t, s, q)
				}
			})
		}
		group.Wait()
		if slices.ContainsFunc(outcomes, func(o Outcome) bool { return !reflect.DeepEqual(o, outcomes[0]) }) {
			t.Errorf("the outcomes differ: %+v", outcomes)
		}
	})
}

func TestTargetsAndLimitsEndTheSearch(t *testing.T) {
	p := compileReusable(t, specimen.Scattering(9))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		set     func(*Query)
		stop    solvers.Stop
		reached func(Outcome) bool
	}{
		"bound":     {func(q *Query) { q.BoundTarget = -1.5 }, solvers.IterationLimit, func(o Outcome) bool { return o.Bound >= -1.5 }},
		"objective": {func(q *Query) { q.ObjectiveTarget = -0.1 }, solvers.IterationLimit, func(o Outcome) bool { return o.Objective <= -0.1 }},
		"nodes":     {func(q *Query) { q.NodeLimit = 5 }, solvers.NodeLimit, func(o Outcome) bool { return o.Nodes == 5 }},
		"work":      {func(q *Query) { q.WorkLimit = 1000 }, solvers.IterationLimit, func(o Outcome) bool { return o.Work >= 1000 }},
	} {
		q := NewQuery(solvers.DefaultOptions())
		q.Light = true
		c.set(&q)
		if o := answer(t, p.NewSolver(), q); o.Status != solvers.Limit || o.Stop != c.stop || !c.reached(o) || o.Bound > -0.25 {
			t.Errorf("%s: %+v", name, o)
		}
	}
	if o, _ := p.NewSolver().Solve(ended, smallQuery()); o.Stop != solvers.Interrupted || o.Bound > -0.25 {
		t.Errorf("cancelled: %+v", o)
	}
}

func TestCutoffBetweenStepsOfTheObjective(t *testing.T) {
	m := &expr.Model{}
	n := m.Integer("n", 0, 9)
	m.Constrain("", 20, m.Square(n), infinity)
	m.Minimize(m.Linear(0.5, expr.Term{Coef: 1e4, Node: n}))
	s, q := compileReusable(t, m).NewSolver(), smallQuery()
	for cutoff, want := range map[float64]solvers.Status{50000: solvers.Infeasible, 50000.5: solvers.Infeasible, 50000.5001: solvers.Optimal} {
		q.Cutoff = cutoff
		if o := answer(t, s, q); o.Status != want || o.Bound > 50000.5 {
			t.Errorf("cutoff %v: %+v", cutoff, o)
		}
	}
}
