package nl_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/nl"
)

var (
	encodings  = []nl.Encoding{nl.Text, nl.Binary}
	unwritable = []expr.Op{expr.OpErf, expr.OpErfc, expr.OpGamma, expr.OpLogGamma}
)

func rewritten(t modeltest.T, m *expr.Model, encoding nl.Encoding) (*expr.Model, nl.Order) {
	t.Helper()
	var file bytes.Buffer
	order, err := nl.Write(&file, m, encoding)
	modeltest.Must(t, err)
	back, err := read(file.String())
	modeltest.Must(t, err)
	return back, order
}

func roundTrip(t modeltest.T, m *expr.Model, encoding nl.Encoding, points ...[]float64) {
	t.Helper()
	back, order := rewritten(t, m, encoding)
	modeltest.Same(t, back, m, modeltest.Order(order), points...)
}

func TestRandomRoundTrips(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		roundTrip(t, modeltest.Random(t), rapid.SampledFrom(encodings).Draw(t, "encoding"))
	})
}

func TestEveryOperatorIsWrittenOrRefused(t *testing.T) {
	for _, encoding := range encodings {
		roundTrip(t, modeltest.EveryOperator(unwritable...), encoding, modeltest.Grid()...)
	}
	for _, op := range unwritable {
		m := productModel()
		m.Minimize(m.Apply(op, m.Var(0)))
		var file bytes.Buffer
		_, err := nl.Write(&file, m, nl.Text)
		modeltest.MustFail(t, err, "no function "+op.String())
		if file.Len() > 0 {
			t.Errorf("wrote %q", file.String())
		}
	}
}

func TestLinearRowHasNoConstant(t *testing.T) {
	m := &expr.Model{}
	m.Constrain("c", 2, m.Scale(2, m.Add(m.Continuous("x", 0, 1), m.Const(3))), 7)
	back, _ := rewritten(t, m, nl.Text)
	if c := back.Constraints[0]; c.Lower != -4 || c.Upper != 1 || c.Body != back.Scale(2, back.Var(0)) {
		t.Errorf("the row is %+v", c)
	}
}

func TestSharingIsKept(t *testing.T) {
	m := modeltest.Doubling(200)
	roundTrip(t, m, nl.Text)
	m.Minimize(m.If(m.Var(0), m.Objectives[0].Body, m.Const(0)))
	roundTrip(t, m, nl.Text)
}

// feasible reports whether the added variables, which are binary or copies, can complete x.
func feasible(m *expr.Model, order nl.Order, x []float64) bool {
	added := slices.Index(order.Variables, -1)
	for _, guess := range append([]float64{0, 1}, x...) {
		point := make([]float64, len(order.Variables))
		for k, j := range order.Variables {
			if point[k] = guess; k != added {
				point[k] = x[j]
			}
		}
		if _, ok := expr.NewChecker(m).Feasible(point, 0); ok {
			return true
		}
	}
	return false
}

func TestSemicontinuousVariablesKeepTheirValues(t *testing.T) {
	inf := math.Inf(1)
	for _, sides := range [][2]float64{{2, 5}, {-5, -2}, {2, inf}, {-inf, -2}, {-2, 2}, {3, 2}} {
		m := &expr.Model{Variables: []expr.Variable{{Lower: sides[0], Upper: sides[1], Semi: true}}}
		back, order := rewritten(t, m, nl.Text)
		for _, x := range []float64{-1e9, -5, -2, -1, 0, 1, 2, 2.5, 5, 6, 1e9} {
			if got, want := feasible(back, order, []float64{x}), x == 0 || sides[0] <= x && x <= sides[1]; got != want {
				t.Errorf("%v in 0 or %v: %v", x, sides, got)
			}
		}
	}
}

func TestOverlappingSets(t *testing.T) {
	m := &expr.Model{
		Variables: slices.Repeat([]expr.Variable{{Upper: 1}}, 3),
		Sets:      []expr.OrderedSet{{Type: 1, Variables: []int{0, 1}}, {Type: 1, Variables: []int{1, 2}}},
	}
	back, order := rewritten(t, m, nl.Text)
	for bits := range 8 {
		x := []float64{float64(bits & 1), float64(bits >> 1 & 1), float64(bits >> 2)}
		if got, want := feasible(back, order, x), x[1]*(x[0]+x[2]) == 0; got != want {
			t.Errorf("%v is feasible: %v", x, got)
		}
	}
}

func TestComplementingRowKeepsItsBounds(t *testing.T) {
	m := &expr.Model{Complements: []expr.Complement{{Constraint: 0, Variable: 0}}}
	x, y := m.Continuous("x", 0, math.Inf(1)), m.Continuous("y", -9, 9)
	m.Constrain("c", -9, m.Sub(y, x), 2)
	back, order := rewritten(t, m, nl.Text)
	for point, want := range map[[2]float64]bool{{0, 2}: true, {0, 3}: false, {0, -1}: false, {4, 4}: true, {4, 5}: false} {
		if got := feasible(back, order, point[:]); got != want {
			t.Errorf("%v is feasible: %v", point, got)
		}
	}
}

func TestAnnotationsFollowTheirItems(t *testing.T) {
	m := &expr.Model{Suffixes: []expr.Suffix{
		{Name: "priority", Target: expr.OnVariables, Values: map[int]float64{0: 7}},
		{Name: "scale", Target: expr.OnConstraints, Real: true, Values: map[int]float64{0: 0.5}},
	}}
	n := m.AddVariable(expr.Variable{Name: "two\nlines", Upper: 5, Integer: true, Start: 3, HasStart: true})
	x := m.Continuous("x", 0, 1)
	m.Constraints = []expr.Constraint{{Name: "linear", Body: n, DualStart: -2, HasDualStart: true}, {Name: "square", Body: m.Square(x)}}
	path := filepath.Join(t.TempDir(), "m.nl")
	for _, encoding := range encodings {
		order, err := nl.WriteFile(path, m, encoding)
		modeltest.Must(t, err)
		back, _, err := nl.ReadFile(path)
		modeltest.Must(t, err)
		v, c := back.Variables[1], back.Constraints[1]
		if order.Variables[1] != 0 || v.Name != "two lines" || v.Start != 3 || back.Suffix("priority", expr.OnVariables)[1] != 7 ||
			order.Constraints[1] != 0 || c.Name != "linear" || c.DualStart != -2 || back.Suffix("scale", expr.OnConstraints)[1] != 0.5 {
			t.Errorf("%+v, %+v, %+v, %+v", order, v, c, back.Suffixes)
		}
	}
	_, err := nl.WriteFile(path, modeltest.Large(20), nl.Text)
	modeltest.Must(t, err)
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the old names remain in %v", files)
	}
}
