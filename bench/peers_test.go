package bench

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestPeers(t *testing.T) {
	python := os.Getenv("SUNDER_PYTHON")
	if python == "" {
		t.Skip("SUNDER_PYTHON does not name an interpreter with pyscipopt and maingopy")
	}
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
	for _, config := range []string{"scip no/such=1", "maingo nosuch=1"} {
		o.Configs = []string{config}
		modeltest.MustFail(t, Run(t.Context(), o), "has no")
	}
}
