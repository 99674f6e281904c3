package bench

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func peerPython(t *testing.T) string {
	t.Helper()
	python := os.Getenv("SUNDER_PYTHON")
	if python == "" {
		t.Skip("SUNDER_PYTHON does not name an interpreter with the packages of peers/requirements.txt")
	}
	return python
}

func TestPeers(t *testing.T) {
	python := peerPython(t)
	// The maximum of log x + 1 with x = 12345.6789 has a constant that single precision would spoil.
	precise := &expr.Model{}
	x := precise.Continuous("x", 1, 2e4)
	precise.Constrain("c", 0, precise.Linear(-12345.6789, expr.Term{Coef: 1, Node: x}), 0)
	precise.Maximize(precise.Add(precise.Apply(expr.OpLog, x), precise.Const(1)))
	empty := product()
	empty.Constraints[0].Lower = 11

	dir := newSet(t, "product.osil")
	modeltest.Must(t, modelfile.Write(filepath.Join(dir, "precise.nl"), precise))
	modeltest.Must(t, modelfile.Write(filepath.Join(dir, "empty.nl"), empty))
	o := benchmarkOf(dir, "scip misc/usesymmetry=0", "maingo LBP_linPoints=0")
	o.Python = python
	for _, r := range results(t, o) {
		want, tolerance := 4.25, 1e-3
		if r.Instance == "precise" {
			want, tolerance = math.Log(12345.6789)+1, 1e-9
		}
		right := r.Instance == "empty" && r.Status == result.Infeasible ||
			r.Objective != nil && math.Abs(*r.Objective-want) < tolerance && len(r.Incumbents) > 0
		if r.Verdict != result.Solved || !right {
			t.Errorf("%s on %s: %s, %s, %+v", r.Config, r.Instance, r.Verdict, r.Reason, r.Claim)
		}
	}
	for _, config := range []string{"scip no/such=1", "maingo nosuch=1", "highs nosuch=1", "shot No.Such=1"} {
		o.Configs = []string{config}
		modeltest.MustFail(t, Run(t.Context(), o), "has no")
	}
}

func TestPeersForConvexModels(t *testing.T) {
	python, dir := peerPython(t), t.TempDir()
	// The maximum of 5x + 4y + 1 with 6x + 4y ≤ 25 and whole y ≤ 3.5 is 13 + 65/6, at y = 3.
	milp := &expr.Model{}
	x, y := milp.Continuous("x", 0, 10), milp.Integer("y", 0, 3.5)
	milp.Constrain("c", 0, milp.Add(milp.Scale(6, x), milp.Scale(4, y)), 25)
	milp.Maximize(milp.Linear(1, expr.Term{Coef: 5, Node: x}, expr.Term{Coef: 4, Node: y}))
	// On x + y = 1, x² + xy + (y − 1)² is x² + x, and least at x = −1/2.
	qp := &expr.Model{}
	x, y = qp.Continuous("x", -5, 5), qp.Continuous("y", -5, 5)
	qp.Constrain("c", 1, qp.Add(x, y), 1)
	offset := qp.Sub(y, qp.Const(1))
	qp.Minimize(qp.Add(qp.Add(qp.Mul(x, x), qp.Mul(x, y)), qp.Mul(offset, offset)))
	empty := milp.Clone()
	empty.Constraints[0].Lower, empty.Constraints[0].Upper = 80, 90
	for name, m := range map[string]*expr.Model{"milp.osil": milp, "qp.nl": qp, "empty.nl": empty, "product.nl": product()} {
		modeltest.Must(t, modelfile.Write(filepath.Join(dir, name), m))
	}
	o := benchmarkOf(dir, "highs presolve=off", "shot Model.BoundTightening.FeasibilityBased.Use=false")
	o.Python = python
	for _, r := range results(t, o) {
		right := r.Verdict == result.Solved
		switch want := map[string]float64{"milp": 13 + 65.0/6, "qp": -0.25}[r.Instance]; {
		case r.Instance == "product" && strings.HasPrefix(r.Config, "highs"):
			right = strings.Contains(r.Reason, "only LPs")
		case r.Instance == "product":
			right = r.Objective != nil && r.Verdict != result.Wrong
		case r.Instance == "empty":
			right = right && r.Status == result.Infeasible
		default:
			right = r.Verdict != result.Wrong && r.Objective != nil && math.Abs(*r.Objective-want) < 1e-4 && len(r.Incumbents) > 0 &&
				(right || r.Instance == "qp" && strings.HasPrefix(r.Config, "shot")) // which stops short of the gap
		}
		if !strings.HasPrefix(strings.ToLower(r.Solver.Version), r.Solver.Kind+" ") {
			t.Errorf("the version of %s is %q", r.Config, r.Solver.Version)
		}
		if !right {
			t.Errorf("%s on %s: %s, %s, %+v", r.Config, r.Instance, r.Verdict, r.Reason, r.Claim)
		}
	}
}
