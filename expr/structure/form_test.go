package structure_test

import (
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// judgeByParts judges a point of the form from its blocks and links alone.
func judgeByParts(f *structure.Form, x []float64) (objective float64, feasible bool) {
	objective, feasible = f.Offset, true
	for _, b := range f.Blocks {
		share, ok := judge(b.Model, pick(x, b.Variables))
		objective, feasible = objective+share, feasible && ok
	}
	for _, link := range f.Links {
		var activity float64
		for _, e := range link.Entries {
			activity += e.Coef * x[f.Blocks[e.Block].Variables[e.Local]]
		}
		feasible = feasible && link.Lower-1e-9 <= activity && activity <= link.Upper+1e-9
	}
	return objective, feasible
}

// randomModel has variables in [-1, 1], terms with small domains, and every kind of constraint.
func randomModel(t *rapid.T) *expr.Model {
	m, n := &expr.Model{}, rapid.IntRange(2, 9).Draw(t, "n")
	draw := func(k int) int { return rapid.IntRange(0, k-1).Draw(t, "choice") }
	for range n {
		v := expr.Variable{Lower: -1, Upper: 1, Integer: draw(4) == 3}
		if draw(12) == 11 {
			v.Lower, v.Semi = 1, true
		}
		m.AddVariable(v)
	}
	expression := func() expr.ID {
		total := m.Const(float64(draw(2)))
		for range 1 + draw(4) {
			a, b := m.Var(draw(n)), m.Var(draw(n))
			root := m.Apply(expr.OpSqrt, a)
			terms := []expr.ID{a, b, m.Square(a), m.Mul(a, b), root, m.Div(a, m.Const(4)), m.If(m.LessEq(b, a), root, b), m.Div(a, b)}
			total = m.Linear(0, expr.Term{Coef: -1, Node: total}, expr.Term{Coef: float64(draw(4) - 1), Node: terms[draw(len(terms))]})
		}
		return total
	}
	for range draw(4) {
		sides := [][2]float64{{-inf, 1}, {-1, inf}, {-1, 2}, {-inf, inf}, {0, 0}}[draw(5)]
		m.Constrain("", sides[0], expression(), sides[1])
	}
	switch draw(8) {
	case 5:
		m.Sets = append(m.Sets, expr.OrderedSet{Type: 1, Variables: []int{n - 1, 0}})
	case 6:
		m.Assertions = append(m.Assertions, expr.Assertion{Body: m.LessEq(expression(), m.Const(1))})
	case 7:
		m.Complements = append(m.Complements, expr.Complement{Constraint: len(m.Constraints), Variable: draw(n)})
		m.Constrain("", -inf, expression(), inf)
	}
	m.Objectives = []expr.Objective{{Body: expression(), Maximize: draw(2) == 1}}
	return m
}

func gridPoint(t *rapid.T, n int) []float64 {
	return rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0, -1, 0.25}), n, n).Draw(t, "x")
}

func TestFormIsEquivalent(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := randomModel(t)
		for _, grain := range []structure.Grain{structure.Fine, structure.Coarse} {
			f := structure.Separate(m, grain)
			for range 30 {
				checkForm(t, m, f, gridPoint(t, len(m.Variables)))
			}
		}
	})
}

func checkForm(t *rapid.T, m *expr.Model, f *structure.Form, x []float64) {
	want, feasible := judge(m, x)
	want *= m.Sense()
	lifted := f.Lift(x)
	if got, ok := judge(f.Model, lifted); ok != feasible || ok && !near(got, want) {
		t.Fatalf("the form gives %v, %v; the original %v, %v", got, ok, want, feasible)
	}
	if got, ok := judgeByParts(f, lifted); ok != feasible || ok && !near(got, want) {
		t.Fatalf("the blocks give %v, %v; the original %v, %v", got, ok, want, feasible)
	}
	for j := len(x); j < len(lifted); j++ {
		v := f.Model.Variables[j]
		lifted[j] = rapid.SampledFrom([]float64{lifted[j], max(v.Lower, -9), min(v.Upper, 9)}).Draw(t, "auxiliary")
	}
	if got, ok := judgeByParts(f, lifted); ok && (!feasible || got < want-1e-9) {
		t.Fatalf("other auxiliary values give %v; the original %v, %v", got, want, feasible)
	}
	if !reflect.DeepEqual(f.Point(lifted), x) {
		t.Fatal("the point does not map back")
	}
}

func blockVariables(f *structure.Form) (lists [][]int) {
	for _, b := range f.Blocks {
		lists = append(lists, b.Variables)
	}
	return lists
}

func TestSplitRowGetsBoundedInequalities(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Continuous("x", -1, 2), m.Continuous("y", 0, inf)
	m.Constrain("c", -inf, m.Sub(m.Square(x), m.Square(y)), 3)
	f := structure.Separate(m, structure.Fine)
	want := []expr.Variable{{Name: "c.block1", Lower: 0, Upper: 4}, {Name: "c.block2", Lower: -inf, Upper: 0}}
	if got := f.Model.Variables[2:]; !reflect.DeepEqual(got, want) {
		t.Errorf("auxiliary variables %v, want %v", got, want)
	}
	for _, b := range f.Blocks {
		if row := b.Model.Constraints[0]; row.Lower != -inf || row.Upper != 0 || b.Linear {
			t.Errorf("definition %+v is not a nonlinear inequality", row)
		}
	}
}

func TestLinearVariablesArePlaced(t *testing.T) {
	m := &expr.Model{}
	x := unitBox(m, 6)
	m.Constrain("", 0, m.Sub(m.Square(x[0]), x[2]), 0)
	m.Constrain("", 0, m.Sub(m.Square(x[1]), x[3]), 0)
	m.Constrain("", 1, m.Add(x[2], x[3], x[4]), 1)
	m.Constrain("", 1, m.Add(x[4], x[5]), 1)
	f := structure.Separate(m, structure.Fine)
	if got, want := blockVariables(f), [][]int{{0, 2}, {1, 3}, {4, 5}}; !reflect.DeepEqual(got, want) {
		t.Fatalf("blocks %v, want %v", got, want)
	}
	if len(f.Links) != 1 || f.Links[0].Constraint != 2 || !f.Blocks[2].Linear {
		t.Errorf("links %v, last block linear: %v", f.Links, f.Blocks[2].Linear)
	}
}

// plants has groups of four convex variables with rows on all pairs, and one row over everything.
func plants(groups int) *expr.Model {
	m := &expr.Model{}
	x := unitBox(m, 4*groups)
	var squares []expr.ID
	for j := range x {
		squares = append(squares, m.Square(x[j]))
		for k := j - j%4; k < j; k++ {
			m.Constrain("", -inf, m.Add(x[j], x[k]), 1)
		}
	}
	m.Constrain("", 1, m.Add(x...), inf)
	m.Minimize(m.Add(squares...))
	return m
}

func TestCoarseFindsThePlants(t *testing.T) {
	m := shuffled(plants(6), 1)
	fine, coarse := structure.Separate(m, structure.Fine), structure.Separate(m, structure.Coarse)
	got := [4]int{len(fine.Blocks), len(fine.Links), len(coarse.Blocks), len(coarse.Links)}
	if want := [4]int{24, 37, 6, 1}; got != want {
		t.Errorf("blocks and links, fine and coarse: %v, want %v", got, want)
	}
}

func TestSuffixBlock(t *testing.T) {
	build := func(target expr.SuffixTarget, values map[int]float64) *structure.Form {
		m := &expr.Model{}
		x := unitBox(m, 4)
		m.Constrain("", -inf, m.Add(m.Mul(x[0], x[1]), m.Square(x[3])), 1)
		m.Constrain("", -inf, m.Add(m.Square(x[2]), x[3]), 1)
		label(m, "block", target, values)
		return structure.Separate(m, structure.Coarse)
	}
	f := build(expr.OnVariables, map[int]float64{0: 7, 3: 7, 2: 1})
	if got, want := blockVariables(f), [][]int{{0, 1, 3}, {2, 4}}; !reflect.DeepEqual(got, want) || f.Warning != "" {
		t.Errorf("blocks %v, want %v; warning %q", got, want, f.Warning)
	}
	f = build(expr.OnConstraints, map[int]float64{1: 1})
	if got, want := blockVariables(f), [][]int{{0, 1, 4}, {2, 3, 5}}; !reflect.DeepEqual(got, want) {
		t.Errorf("blocks %v, want %v", got, want)
	}
	if f = build(expr.OnVariables, map[int]float64{0: 1, 1: 2}); !strings.Contains(f.Warning, "blocks 1 (with _svar[1]) and 2") {
		t.Errorf("warning %q", f.Warning)
	}
}

func TestModelWithoutVariables(t *testing.T) {
	m := &expr.Model{}
	m.Constrain("", -inf, m.Apply(expr.OpLog, m.Const(-1)), inf)
	f := structure.Separate(m, structure.Coarse)
	if _, feasible := judgeByParts(f, nil); feasible || len(f.Blocks) != 1 {
		t.Errorf("feasible: %v, blocks: %d", feasible, len(f.Blocks))
	}
	if _, err := structure.Scenarios(m); err == nil {
		t.Error("found scenarios")
	}
}

func TestExample1OfThePaper(t *testing.T) {
	f := structure.Separate(read(t, "papers", "dior_example1"), structure.Fine)
	if len(f.Blocks) != 2 || len(f.Links) != 1 || len(f.Cost) != 4 {
		t.Errorf("%d blocks, %d links, %d variables; the paper has 2, 1, 4", len(f.Blocks), len(f.Links), len(f.Cost))
	}
}
