package threads

import (
	"context"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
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

func begin(ctx context.Context, t *testing.T, m *expr.Model, q engine.Query) *engine.Solver {
	t.Helper()
	p, err := engine.Compile(ctx, m, engine.Config{Reusable: true, FeasibilityTolerance: 1e-6})
	if err != nil {
		t.Fatal(err)
	}
	s := p.NewSolver()
	s.Begin(ctx, q)
	return s
}

func TestPointOfTheQuickTreeBecomesTheIncumbent(t *testing.T) {
	m, options := hill(), solvers.DefaultOptions()
	found := make(chan struct{}, 1000)
	options.Progress = func(p solvers.Progress) {
		if p.Source == "scout" && p.Objective < -0.2499 {
			found <- struct{}{}
		}
	}
	monitor, ctx, cancel := tree.Start(t.Context(), m, options)
	defer cancel()
	q := engine.NewQuery(options)
	q.Monitor = monitor
	s := begin(ctx, t, m, q)
	var bound float64
	job := startQuickTree(s, &bound)
	<-found
	job.Stop()
	if bound > -0.25 {
		t.Errorf("the bound is %v", bound)
	}
	if s.Advance(); !(s.Tools().Objective.Cutoff < -0.25) || s.Worker().Solved != 0 {
		t.Errorf("the cutoff is %v, after %d nodes", s.Tools().Objective.Cutoff, s.Worker().Solved)
	}
}

func TestTeamCountsEachObservationOnce(t *testing.T) {
	team := NewTeam(begin(t.Context(), t, hill(), engine.NewQuery(solvers.DefaultOptions())), 3)
	for k, member := range team.Members {
		member.Tools().History.Learn(candidates.Branching{Direction: tree.Down, Units: 1}, float64(k))
		member.Tools().History.Learn(candidates.Branching{Direction: tree.Up, Units: 2}, 8)
	}
	for range 3 {
		for _, member := range team.Members {
			team.Share(member, engine.BetweenNodes)
		}
	}
	for k, member := range team.Members {
		if costs := member.Tools().History.Integer; costs.Observations(0) != 3 || math.Abs(costs.Rate(0, tree.Down)-1) > 1e-12 || costs.Rate(0, tree.Up) != 4 {
			t.Errorf("worker %d has %+v", k, costs)
		}
	}
}
