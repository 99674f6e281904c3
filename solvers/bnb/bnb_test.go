package bnb

import (
	"math"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

var inf = math.Inf(1)

// withNodeLimit leaves out elimination, which would settle small integer models before the tree is put to the test.
func withNodeLimit(nodes int64) solvers.Options {
	options := solvers.DefaultOptions()
	options.NodeLimit, options.Threads, options.Params = nodes, 1, map[string]string{"bnb.elimination": "0"}
	return options
}

// solve also checks what holds of every result: the point passes the model, and the status fits the gap.
func solve(t *testing.T, m *expr.Model, options solvers.Options) solvers.Result {
	t.Helper()
	r, err := method{}.Solve(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	if r.X != nil {
		if value, ok := expr.NewChecker(m).Feasible(r.X, options.FeasibilityTolerance); !ok || value != r.Objective {
			t.Errorf("the point has the value %v, not %v, or is infeasible", value, r.Objective)
		}
	}
	if closed := options.Closed(r.Objective, r.Bound); closed != (r.Status == solvers.Optimal) || math.IsNaN(r.Bound) {
		t.Errorf("%s with objective %v and bound %v", r.Status, r.Objective, r.Bound)
	}
	return r
}

func TestRandomModels(t *testing.T) {
	solved, all := 0, 0
	specimen.Each(t, 400, func(t *testing.T, c *specimen.Case) {
		r := solve(t, c.Model, withNodeLimit(300))
		if specimen.Passes(c.Model.Sense()*r.Bound, c.Best) {
			t.Errorf("%s at %v with the bound %v", r.Status, r.X, r.Bound)
		}
		if c.Enumerated && r.Status != solvers.Optimal && r.Stop != solvers.NodeLimit {
			t.Errorf("a finite model ends as %s (%s) with the bound %v", r.Status, r.Stop, r.Bound)
		}
		if r.Status == solvers.Unbounded && hasBoundedObjective(c.Model) {
			t.Error("unbounded, with an objective that is bounded on the box")
		}
		if all++; r.Status != solvers.Limit {
			solved++
		}
	})
	if t.Logf("%d of %d solved", solved, all); all >= 100 && solved < all*85/100 {
		t.Fail()
	}
}

func TestRandomIntegerModelsWithElimination(t *testing.T) {
	specimen.Each(t, 800, func(t *testing.T, c *specimen.Case) {
		options := withNodeLimit(300)
		if options.Params = nil; !c.Enumerated {
			return
		}
		if r := solve(t, c.Model, options); specimen.Passes(c.Model.Sense()*r.Bound, c.Best) || r.Status != solvers.Optimal && r.Stop != solvers.NodeLimit {
			t.Errorf("%s at %v with the bound %v", r.Status, r.X, r.Bound)
		}
	})
}

// Scaling rounds the data, and so the models are those without jumps, at which an ulp decides.
func TestDisguisedRandomModels(t *testing.T) {
	specimen.Each(t, 400, func(t *testing.T, c *specimen.Case) {
		if m := c.Model; len(m.Sets)+len(m.Complements) > 0 || slices.Contains(enclose.UnderJumps(&m.Graph), true) {
			return
		}
		m := specimen.Disguise(c.Model, 3, c.Random).Model
		if r := solve(t, m, withNodeLimit(200)); specimen.Passes(m.Sense()*r.Bound, c.Best) {
			t.Errorf("%s at %v with the bound %v for\n%s", r.Status, r.X, r.Bound, specimen.Format(m))
		}
	})
}

// The box leaves out the zero of a semicontinuous variable, so it says nothing of a model with one.
func hasBoundedObjective(m *expr.Model) bool {
	isSemi := func(v expr.Variable) bool { return v.Semi }
	return !slices.ContainsFunc(m.Variables, isSemi) && enclose.New(m).Range(m.Objectives[0].Body).IsBounded()
}
