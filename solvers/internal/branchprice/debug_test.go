package branchprice

import (
	"errors"
	"testing"

	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// One block's error hides in the slack of the others' bounds, so the node's bound alone would not show it.
func TestDebugSolutionSeesAFalseCellOfOneBlock(t *testing.T) {
	m, o := families.Pools(4), testOptions(1e-6)
	o.DebugSolution = byTree(t.Context(), m, o).X
	monitor, ctx, cancel := tree.Start(t.Context(), m, o)
	defer cancel()
	st, err := Find(ctx, m, o, false)
	if err != nil {
		t.Fatal(err)
	}
	s := st.New(0, o, monitor)
	s.prepare(ctx, func() {})
	s.compile()
	if s.plant(); !s.begin(s.open.pop()) || s.lost != nil {
		t.Fatalf("the root is closed (%v)", s.lost)
	}
	b := s.blocks[0]
	value, _ := b.checker.Check(gather(s.form.Lift(s.reduction.DebugSolution), b.Variables))
	s.step("sabotage", func() bool {
		b.cells[0].constant = value + 1
		return true
	})
	if !errors.Is(s.lost, presolve.ErrLostSolution) {
		t.Errorf("the error is %v", s.lost)
	}
}
