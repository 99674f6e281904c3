package threads

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// hill has its least value, -1/4, at x = y = 1/2.
func hill() *expr.Model {
	m := new(expr.Model)
	x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
	m.Constrain("", math.Inf(-1), m.Add(x, y), 1)
	m.Minimize(m.Scale(-1, m.Mul(x, y)))
	return m
}

func TestScoutsPointBecomesTheIncumbent(t *testing.T) {
	m, options := hill(), solvers.DefaultOptions()
	found := make(chan struct{}, 1000)
	options.Progress = func(p solvers.Progress) {
		if p.Source == "scout" && p.Objective < -0.2499 {
			found <- struct{}{}
		}
	}
	monitor, ctx, cancel := tree.Start(t.Context(), m, options)
	defer cancel()
	s, q := compileReusable(t, m).NewSolver(), NewQuery(options)
	q.Monitor = monitor
	s.begin(ctx, q)
	s.sendScout()
	<-found
	if s.recallScout(); math.Abs(s.value+0.25) > 1e-4 || s.cutoff >= s.value || s.nodes != 0 {
		t.Errorf("the value is %v and the cutoff %v, after %d nodes", s.value, s.cutoff, s.nodes)
	}
}

func TestTeamCountsEachObservationOnce(t *testing.T) {
	s := compileReusable(t, hill()).NewSolver()
	s.begin(t.Context(), smallQuery())
	s.inTeam = true
	team := []*Solver{s, s.newHelper(1), s.newHelper(2)}
	for k, member := range team {
		member.learn(lesson{direction: tree.Down, units: 1}, float64(k))
		member.learn(lesson{direction: tree.Up, units: 2}, 8)
	}
	for range 3 {
		for _, member := range team {
			member.share()
		}
	}
	for k, member := range team {
		if costs := member.brancher.integer; costs.Observations(0) != 3 || math.Abs(costs.Rate(0, tree.Down)-1) > 1e-12 || costs.Rate(0, tree.Up) != 4 {
			t.Errorf("worker %d has %+v", k, costs)
		}
	}
}
