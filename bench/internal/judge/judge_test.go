package judge

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/sunder-solver/sunder/bench/internal/result"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/minlplib"
)

func TestViolationsAreScaled(t *testing.T) {
	var m expr.Model
	x, y := m.Continuous("x", -2, 5000), m.Integer("y", -10, 10)
	m.Constrain("row", -100, m.Linear(0, expr.Term{Coef: 4, Node: x}, expr.Term{Coef: -1000, Node: m.Square(y)}), 0)
	m.Minimize(m.Apply(expr.OpSqrt, m.Linear(3, expr.Term{Coef: 1, Node: x})))
	for _, c := range []struct {
		x, y, want float64
		violated   string
	}{
		{0, 0, 0, ""},
		{0.1, 0, 0.4, "constraint row"},
		{250.001, 1, 0.004 / 1000.004, ""},
		{10, 1, 860.0 / 100, "constraint row"},
		{-2.5, 0, 0.25, "bound x"},
		{0, 0.01, 0.01, "integrality y"},
		{-4, 0, math.Inf(1), "objective _sobj[1]"},
		{math.NaN(), 0, math.Inf(1), "bound x"},
	} {
		var got result.Claim
		Point(&got, &m, []float64{c.x, c.y})
		if got.Violated != c.violated || got.Violation != c.want && math.Abs(got.Violation-c.want) > 1e-12 {
			t.Errorf("(%g, %g) violates %q by %g, want %q by %g", c.x, c.y, got.Violated, got.Violation, c.violated, c.want)
		}
	}
}

func TestVerdictsInBothSenses(t *testing.T) {
	none := math.NaN()
	for _, sense := range []float64{1, -1} {
		value := func(v float64) *float64 {
			if v *= sense; !math.IsNaN(v) {
				return &v
			}
			return nil
		}
		optimum := &minlplib.Reference{Primal: value(100), Dual: value(100), Optimal: true}
		open := &minlplib.Reference{Primal: value(100), Dual: value(50)}
		infeasible := &minlplib.Reference{Infeasible: true}
		for i, c := range []struct {
			status           result.Status
			objective, bound float64
			known            *minlplib.Reference
			want             result.Verdict
		}{
			{result.Optimal, 100.019, 100, optimum, result.Solved},
			{result.Optimal, 100.025, 100.009, optimum, result.Wrong},
			{result.Optimal, 100, 99.9, optimum, result.Wrong},
			{result.Optimal, 100, none, optimum, result.Wrong},
			{result.Optimal, none, 100, optimum, result.Wrong},
			{result.Optimal, 99.5, 99.5, optimum, result.Solved},
			{result.Optimal, 98, 98, optimum, result.Wrong},
			{result.Optimal, 70, 70, open, result.Solved},
			{result.Optimal, 1, 1, infeasible, result.Wrong},
			{result.Optimal, 1, 1, nil, result.Solved},
			{result.Limit, none, none, optimum, result.Open},
			{result.Limit, 120, 100.009, open, result.Open},
			{result.Limit, 120, 100.011, open, result.Wrong},
			{result.Limit, none, math.Inf(1), open, result.Wrong},
			{result.Infeasible, none, none, infeasible, result.Solved},
			{result.Infeasible, none, none, open, result.Wrong},
			{result.Infeasible, none, none, nil, result.Solved},
			{result.Unbounded, none, none, infeasible, result.Wrong},
			{result.Error, 100, 100, optimum, result.Failed},
		} {
			got, reason := Claim(&result.Record{
				Claim:     result.Claim{Status: c.status, Objective: value(c.objective), Bound: value(c.bound)},
				Reference: c.known, Model: result.Model{Maximize: sense < 0}, Settings: result.Settings{Gap: 1e-4},
			})
			if got != c.want {
				t.Errorf("case %d, sense %g: %s (%s), want %s", i, sense, got, reason, c.want)
			}
		}
	}
}

func TestPointIsAttainedOnlyIfItSurvivesRounding(t *testing.T) {
	// The flow x is at most 1 while y is 1, but a big M lets a y that is nearly 1 buy more.
	var m expr.Model
	x, y := m.Continuous("x", 0, 100), m.Integer("y", 0, 1)
	m.Constrain("off", math.Inf(-1), m.Add(x, m.Scale(1e4, y)), 1e4+1)
	m.Maximize(m.Add(x, m.Scale(1000, y)))
	var gaining, honest result.Record
	Point(&gaining.Claim, &m, []float64{1.01, 1 - 1e-6})
	Point(&honest.Claim, &m, []float64{1, 1 - 1e-6})
	if gaining.Violation > feasibilityTolerance || gaining.Attained() != nil || honest.Attained() == nil || *honest.Attained() != 1001 {
		t.Errorf("got %+v and %+v", gaining.Rounded, honest.Rounded)
	}
}

func TestPeerPointOnTheReactorNetworkRefutesNothing(t *testing.T) {
	stub := filepath.Join(testenv.Data(t, "instances/applied"), "gdp_cstr_bigm")
	file, err := modelfile.Read(stub + ".nl")
	modeltest.Must(t, err)
	x, err := modelfile.ReadPoint(stub+".point.txt", file.Model)
	modeltest.Must(t, err)
	var r result.Record
	if Point(&r.Claim, file.Model, x); math.Abs(*r.Objective-3.0543) > 1e-4 || r.Violation > feasibilityTolerance || r.Attained() != nil {
		t.Errorf("the objective is %v, the violation %v, and the rounded point %+v", *r.Objective, r.Violation, r.Rounded)
	}
}
