package dior_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers"
)

// drawModel has blocks of two variables, a linear variable, and linking rows of every kind,
// some with nonlinear terms. With whole set, all variables are integers from -1 to 2.
func drawModel(t *rapid.T, whole bool) *expr.Model {
	m := new(expr.Model)
	small := func() float64 { return float64(rapid.IntRange(-3, 3).Draw(t, "coefficient")) }
	variable := func() expr.ID {
		return m.AddVariable(expr.Variable{Lower: -1, Upper: 2, Integer: whole || rapid.IntRange(0, 3).Draw(t, "integer") == 0})
	}
	atoms, curves := []expr.ID{variable()}, []expr.ID{}
	for range rapid.IntRange(2, 3).Draw(t, "blocks") {
		x, y := variable(), variable()
		atoms, curves = append(atoms, x, y), append(curves, m.Mul(x, y), m.Pow(x, m.Const(3)))
		m.Constrain("", math.Inf(-1), m.Add(m.Mul(x, y), m.Scale(small(), m.Square(y)), m.Scale(small(), x)), 2+small())
	}
	sum := func(ids []expr.ID) expr.ID {
		var terms []expr.Term
		for _, id := range ids {
			terms = append(terms, expr.Term{Coef: small(), Node: id})
		}
		return m.Linear(small(), terms...)
	}
	for range rapid.IntRange(1, 2).Draw(t, "links") {
		body, side := sum(atoms), small()
		if rapid.IntRange(0, 3).Draw(t, "nonlinear") == 0 {
			body = m.Add(body, sum(curves))
		}
		sides := rapid.SampledFrom([][2]float64{{math.Inf(-1), 0}, {0, math.Inf(1)}, {0, 0}, {-1, 1}}).Draw(t, "sides")
		m.Constrain("", side+sides[0], body, side+sides[1])
	}
	m.Objectives = []expr.Objective{{Body: m.Add(sum(atoms), sum(curves)), Maximize: rapid.Bool().Draw(t, "maximize")}}
	return m
}

// enumerate gives the best point with whole coordinates, or nil, and its value as a minimum.
func enumerate(m *expr.Model) (best []float64, least float64) {
	checker, x := expr.NewChecker(m), make([]float64, len(m.Variables))
	least = math.Inf(1)
	for code := range 1 << (2 * len(x)) {
		for j := range x {
			x[j] = float64(code>>(2*j)&3 - 1)
		}
		if value, ok := checker.Feasible(x, 1e-9); ok && m.Sense()*value < least {
			best, least = append([]float64{}, x...), m.Sense()*value
		}
	}
	return best, least
}

// drawRun picks a method with its options.
func drawRun(t *rapid.T) (method string, options solvers.Options) {
	method = rapid.SampledFrom([]string{"dior1", "dior1", "cg", "dior2", "bnb"}).Draw(t, "method")
	return method, withParams(
		"cg.blocks", rapid.SampledFrom([]string{"coarse", "fine"}).Draw(t, "blocks"),
		"bnb.blockcuts", "1", "bnb.dior2", rapid.SampledFrom([]string{"0", "1"}).Draw(t, "heuristic"), "dior2.iterations", "3",
	)
}

// agree checks a result against the true minimum, which is +Inf if there is no point.
func agree(t *rapid.T, m *expr.Model, method string, r solvers.Result, least float64) {
	margin := 2e-4 * (1 + math.Abs(least))
	exact := (method == "dior1" || method == "bnb") && (r.Stop != solvers.NodeLimit || r.Nodes > 1000)
	switch objective, bound := m.Sense()*r.Objective, m.Sense()*r.Bound; {
	case math.IsInf(least, 1):
		if r.X != nil || exact && r.Status != solvers.Infeasible {
			t.Fatalf("%s: %+v for an infeasible model", method, r)
		}
	case bound > least+margin/10 || objective < least-margin:
		t.Fatalf("%s: objective %g and bound %g, but the minimum is %g", method, objective, bound, least)
	case exact && r.Status != solvers.Optimal, r.Status == solvers.Optimal && objective > least+margin:
		t.Fatalf("%s: %+v, but the minimum is %g", method, r, least)
	}
}

func TestIntegerModelsAgreeWithEnumeration(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := drawModel(t, true)
		best, least := enumerate(m)
		method, options := drawRun(t)
		options.DebugSolution = best
		if rapid.Bool().Draw(t, "cones alone") {
			options.Params["dior1.pricing"], options.NodeLimit = "0", 40
		}
		agree(t, m, method, solve(t, m, method, options), least)
	})
}

func TestMixedModelsAgreeWithBranchAndBound(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m, tight := drawModel(t, false), withParams()
		tight.RelativeGap = 1e-6
		reference := solve(t, m, "bnb", tight)
		method, options := drawRun(t)
		options.DebugSolution = reference.X
		agree(t, m, method, solve(t, m, method, options), m.Sense()*reference.Objective)
	})
}
