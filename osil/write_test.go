package osil_test

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/osil"
)

func rewritten(t modeltest.T, m *expr.Model) *expr.Model {
	t.Helper()
	var file strings.Builder
	modeltest.Must(t, osil.Write(&file, m))
	back, err := read(file.String())
	modeltest.Must(t, err)
	return back
}

func TestRandomRoundTrips(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := modeltest.Random(t)
		m.Variables[0].Semi = rapid.Bool().Draw(t, "semi")
		back := rewritten(t, m)
		modeltest.Same(t, back, m, modeltest.Order{})
		if !reflect.DeepEqual(back.Variables, m.Variables) {
			t.Fatalf("the variables are %+v", back.Variables)
		}
	})
}

func TestEveryOperatorIsWrittenOrRefused(t *testing.T) {
	m := modeltest.EveryOperator(expr.OpPrecision)
	modeltest.Same(t, rewritten(t, m), m, modeltest.Order{}, modeltest.Grid()...)
	modeltest.MustFail(t, osil.Write(&bytes.Buffer{}, modeltest.EveryOperator()), "no function precision")
}

func TestExplodingTreeIsRefused(t *testing.T) {
	modeltest.MustFail(t, osil.Write(&bytes.Buffer{}, modeltest.Doubling(200)), "cannot share expressions")
}

func TestLogicAndComplementarityBecomeConstraints(t *testing.T) {
	inf := math.Inf(1)
	for _, sides := range [][2]float64{{0, inf}, {-inf, 1}, {-1, 1}, {-inf, inf}} {
		m := &expr.Model{Complements: []expr.Complement{{Constraint: 0, Variable: 0}}}
		x, y := m.Continuous("x", sides[0], sides[1]), m.Continuous("y", -9, 9)
		m.Constrain("c", -inf, y, inf)
		m.Assertions = []expr.Assertion{{Body: m.Less(m.Add(x, y), m.Const(2))}}
		back := rewritten(t, m)
		for _, point := range modeltest.Grid() {
			_, want := expr.NewChecker(m).Feasible(point, 0)
			if _, got := expr.NewChecker(back).Feasible(point, 0); got != want {
				t.Errorf("%v with x in %v is feasible: %v", point, sides, got)
			}
		}
	}
}

var answer = osil.Result{
	Status: osil.BestSoFar, Message: "time limit <&>", Primal: []float64{0.1, -1}, Dual: []float64{2}, Objective: -0.85, Bound: math.Inf(1),
}

func resultText(t modeltest.T, r osil.Result) string {
	var file strings.Builder
	modeltest.Must(t, osil.WriteResult(&file, productModel(), r))
	return file.String()
}

func readResult(text string) (osil.Result, error) {
	return osil.ReadResult(strings.NewReader(text), "m.osrl")
}

func TestResultRoundTrip(t *testing.T) {
	if got, err := readResult(resultText(t, answer)); err != nil || !reflect.DeepEqual(got, answer) {
		t.Errorf("%+v, %v", got, err)
	}
	got, err := readResult(resultText(t, osil.Result{Status: "limit", Bound: math.NaN()}))
	if err != nil || got.Status != osil.Other || got.Primal != nil || !math.IsNaN(got.Objective) || !math.IsNaN(got.Bound) {
		t.Errorf("%+v, %v", got, err)
	}
	modeltest.MustFail(t, osil.WriteResult(&bytes.Buffer{}, productModel(), osil.Result{Primal: []float64{1}}), "1 values for 2 variables")
}

func TestSparseResult(t *testing.T) {
	const sparse = `<osrl><job/><optimization numberOfVariables="3">
<solution><status type="optimal"/><variables><values><var idx="1">7</var></values><other name="cost"/></variables></solution>
<solution><status type="feasible"/></solution></optimization></osrl>`
	if got, err := readResult(sparse); err != nil || got.Status != osil.Optimal || !reflect.DeepEqual(got.Primal, []float64{0, 7, 0}) {
		t.Errorf("%+v, %v", got, err)
	}
	_, err := readResult(strings.Replace(sparse, `"3"`, `"1"`, 1))
	modeltest.MustFail(t, err, `m.osrl:2: idx of <var> is "1"`)
	_, err = readResult(strings.Replace(sparse, `"3"`, `"2000000000"`, 1))
	modeltest.MustFail(t, err, "m.osrl:2:", "limit")
}

func TestBoundIsAnAttributeAndItsOldFormIsRead(t *testing.T) {
	const bound = `<obj idx="-1" value="INF"/>`
	text := resultText(t, answer)
	if !strings.Contains(text, bound) {
		t.Errorf("%s is missing from\n%s", bound, text)
	}
	if got, err := readResult(strings.Replace(text, bound, `<obj idx="-1">INF</obj>`, 1)); err != nil || !reflect.DeepEqual(got, answer) {
		t.Errorf("%+v, %v", got, err)
	}
}
