package relax

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// productRelaxation minimises −x·y over x + y ≤ 1 and the unit square. McCormick's bound is −1/2.
func productRelaxation(handlers ...convex.NamedHandler) (*Relaxation, *domain.Domain) {
	m := new(expr.Model)
	x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
	m.Constrain("", -infinity, m.Add(x, y), 1)
	m.Minimize(m.Scale(-1, m.Mul(x, y)))
	p := lift.Build(m)
	plan := convex.NewPlan(p, p.Box, nil, handlers)
	d := domain.NewNetwork(p).NewDomain(effort.NewMeter())
	r := New(plan, d)
	r.Start(p.Cost, 0, nil)
	r.Seed()
	return r, d
}

func checkBound(t *testing.T, r *Relaxation, want float64) {
	t.Helper()
	if outcome := r.Solve(t.Context(), infinity, 0); outcome != Solved || r.Bound > want || r.Bound < want-1e-9 {
		t.Fatalf("the outcome is %v with the bound %v, want %v", outcome, r.Bound, want)
	}
}

// With x ≤ 1/2 the estimators are w ≤ x and w ≤ y/2, which meet on x + y = 1 at 1/3.
func TestEstimatorsFollowTheBox(t *testing.T) {
	r, d := productRelaxation()
	checkBound(t, r, -0.5)
	if misses := r.Misses(); len(misses) != 1 || math.Abs(misses[0].Amount-0.25) > 1e-9 || math.Abs(misses[0].Price-1) > 1e-9 {
		t.Errorf("the misses are %+v", misses)
	}
	var wide Snapshot
	r.Save(&wide)
	d.Restrict(0, interval.Interval{Hi: 0.5})
	r.Refresh()
	checkBound(t, r, -1.0/3)
	r.Restore(&wide)
	checkBound(t, r, -0.5)
}

func TestStaleDualsProveNothing(t *testing.T) {
	r, _ := productRelaxation()
	var saved Snapshot
	r.Save(&saved)
	for name, change := range map[string]func(){
		"a new cut":     func() { r.Add(lp.Row{Index: []int32{0}, Coef: []float64{1}, Lower: -infinity, Upper: 2}) },
		"a snapshot":    func() { r.Restore(&saved) },
		"another cost":  func() { r.Minimize(t.Context(), []float64{1, 0, 0}, 0) },
		"another solve": func() { r.Start(r.LP.Cost, 0, nil); r.Seed() },
	} {
		checkBound(t, r, -0.5)
		if proof, ok := r.Certificate(); !ok || proof.Bound != r.Bound {
			t.Errorf("before %s, the certificate is %+v", name, proof)
		}
		if change(); r.Duals() != nil {
			t.Errorf("after %s there are duals", name)
		}
		if _, ok := r.Certificate(); ok {
			t.Errorf("after %s there is a certificate", name)
		}
	}
}

func TestSlackCutsLeaveAndComeBackFromThePool(t *testing.T) {
	r, d := productRelaxation()
	rows, since := len(r.LP.Rows), lp.NewKey()
	r.AddOnTrial(lp.Row{Index: []int32{0}, Coef: []float64{1}, Lower: -infinity, Upper: 0.75}, d.Meter.Row("test"))
	r.AcceptTrial(since)
	checkBound(t, r, -0.5)
	r.Age()
	if r.DropSlack(1); len(r.LP.Rows) != rows {
		t.Fatal("the slack cut stays")
	}
	d.Restrict(0, interval.Interval{Lo: 0.9, Hi: 1})
	checkBound(t, r, -0.1)
	if r.AddFromPool(0); r.Solve(t.Context(), infinity, 0) != Closed {
		t.Error("the pool's cut does not come back")
	}
}

// halfSum is w ≤ (x + y)/4, which holds for the product where x + y ≤ 1. It blames all three columns.
type halfSum struct{}

func (halfSum) Estimate(cut convex.Cut, _ []interval.Interval, _ []float64) bool {
	for j, coef := range []float64{-0.25, -0.25, 1} {
		cut.AddInexact(int32(j), interval.Point(coef))
	}
	return true
}

func (halfSum) Blame(x []float64) (float64, []int32) { return x[2] - x[0]*x[1], []int32{0, 1, 2} }

func TestHandlerTakesATermOver(t *testing.T) {
	r, d := productRelaxation(convex.NamedHandler{Name: "half sum", Detect: func(pl *convex.Planner, s convex.Subject) bool {
		if s.Term != nil {
			pl.Add(halfSum{})
		}
		return s.Term != nil
	}})
	checkBound(t, r, -0.25)
	if misses := r.Misses(); len(misses) != 1 || len(misses[0].Operands) != 3 || r.plan.Convex || d.Meter.Table().Of("half sum").Cuts != 1 {
		t.Errorf("the misses are %+v, and the statistics\n%v", misses, d.Meter.Table())
	}
}

func TestChildrenShareASnapshotWhileMemoryOutrunsWork(t *testing.T) {
	r, d := productRelaxation()
	for range 100_000 {
		r.Add(lp.Row{Index: []int32{0}, Coef: []float64{1}, Lower: -infinity, Upper: 2})
	}
	last, distinct := r.SnapshotForChildren(nil), 1
	for range 100 {
		if next := r.SnapshotForChildren(last); next != last {
			last, distinct = next, distinct+1
		}
	}
	if d.Meter.Add(1e6); distinct > 10 || r.SnapshotForChildren(last) == last {
		t.Errorf("%d snapshots of 1.7 MB without any work, or none after a second of it", distinct)
	}
}
