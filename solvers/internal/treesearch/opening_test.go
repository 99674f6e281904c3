package treesearch

import (
	"context"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/memory"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// onTheBall has the least Σ k·xₖ on the unit ball, which is minus the length of the costs.
func onTheBall(n int) (_ *expr.Model, optimum float64) {
	m := new(expr.Model)
	var costs, squares []expr.Term
	for k := range n {
		x, cost := m.Continuous("", -1, 1), 1+float64(k)/float64(n)
		costs, squares = append(costs, expr.Term{Coef: cost, Node: x}), append(squares, expr.Term{Coef: 1, Node: m.Square(x)})
		optimum += cost * cost
	}
	m.Constrain("", math.Inf(-1), m.Linear(0, squares...), 1)
	m.Minimize(m.Linear(0, costs...))
	return m, -math.Sqrt(optimum)
}

func TestTheOpeningClosesALargeConvexModel(t *testing.T) {
	m, want := onTheBall(10_000)
	options := solvers.DefaultOptions()
	monitor, ctx, cancel := tree.Start(t.Context(), m, options)
	defer cancel()
	if r, over := Open(ctx, m, options, monitor); !over || r.Status != solvers.Optimal || r.Bound > want || r.Bound < want-1e-4 {
		t.Errorf("got %s with the bound %v, want %v", r.Status, r.Bound, want)
	}
}

func TestTheOpeningGivesAPointAndTheBoundOfTheFirstLP(t *testing.T) {
	const n = 12_001 // the least cover of an odd cycle has (n + 1)/2 corners, and the LP takes half of each
	m := new(expr.Model)
	var corners []expr.ID
	for range n {
		corners = append(corners, m.Integer("", 0, 1))
	}
	for k := range corners {
		m.Constrain("", 1, m.Add(corners[k], corners[(k+1)%n]), math.Inf(1))
	}
	m.Minimize(m.Add(corners...))
	options := solvers.DefaultOptions()
	monitor, ctx, cancel := tree.Start(t.Context(), m, options)
	defer cancel()
	if r, _ := Open(ctx, m, options, monitor); r.X == nil || r.Bound < n/2 || r.Bound > (n+1)/2 {
		t.Errorf("got %v with the bound %v", r.Objective, r.Bound)
	}
}

func TestAGuardStopsALargeModelBeforeItTakesMemory(t *testing.T) {
	m, _ := onTheBall(10_000)
	options := solvers.DefaultOptions()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	monitor, ctx, cancel := tree.Start(memory.WithGuard(ctx, func(int64) { stop() }), m, options)
	defer cancel()
	if r, err := Run(ctx, m, options, monitor); err != nil || r.Stop != solvers.Interrupted || r.Nodes != 0 {
		t.Errorf("got %s, %q after %d nodes, and the error %v", r.Status, r.Stop, r.Nodes, err)
	}
}
