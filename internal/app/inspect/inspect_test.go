package inspect

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

// plant has a whole size, which three loads share, and one linear variable.
func plant() *expr.Model {
	m := &expr.Model{Name: "plant"}
	size := m.Integer("size", 1, 10)
	var cost []expr.ID
	for s, name := range []string{"a", "b", "c"} {
		load := m.Continuous(name, 0, math.Inf(1))
		m.Constrain("", float64(s+2), m.Mul(size, load), math.Inf(1))
		cost = append(cost, m.Square(load))
	}
	m.Minimize(m.Add(append(cost, m.Integer("open", 0, 1))...))
	return m
}

func TestText(t *testing.T) {
	var out strings.Builder
	if err := New(plant(), Analysis{Unbounded: []int{1, 3}}).WriteText(&out); err != nil {
		t.Fatal(err)
	}
	const want = `model             plant
class             MIQCQP, not proven convex
objective         minimize
variables         5 (1 binary, 1 general integer, 4 in nonlinear terms)
constraints       3 (3 nonlinear)
Hessian blocks    1 of 4 variables
blocks            2 of at most 4 variables, 0 linking constraints
coarse blocks     2 of at most 4 variables, 0 linking constraints
scenarios         3 of at most 2 variables, in 2 shapes
first stage       1 variable: size
partition 1       3 scenarios of at most 1 variable, with 1 linking variable; merit 0.11
bounds needed on  2 variables: a, c
`
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
}

func TestJSON(t *testing.T) {
	var out bytes.Buffer
	if err := New(plant(), Analysis{}).WriteJSON(&out); err != nil {
		t.Fatal(err)
	}
	var got map[string]any
	if err := json.Unmarshal(out.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]float64{
		"version": 1, "variables": 5, "constraints": 3, "integers": 2, "hessian_blocks": 1, "blocks": 2,
		"linking_constraints": 0, "scenarios": 3, "first_stage_variables": 1,
	} {
		if got[key] != want {
			t.Errorf("%s is %v, want %v", key, got[key], want)
		}
	}
	if strings.Contains(out.String(), "null") {
		t.Errorf("an empty list is null in\n%s", &out)
	}
}

func TestClass(t *testing.T) {
	for want, build := range map[string]func(m *expr.Model, x expr.ID){
		"LP":    func(m *expr.Model, x expr.ID) { m.Minimize(m.Div(x, m.Const(3))) },
		"MILP":  func(m *expr.Model, _ expr.ID) { m.Variables[0].Semi = true },
		"QP":    func(m *expr.Model, x expr.ID) { m.Minimize(m.Square(m.Add(x, m.Const(1)))) },
		"QCQP":  func(m *expr.Model, x expr.ID) { m.Constrain("", 0, m.Mul(x, x), 1) },
		"NLP":   func(m *expr.Model, x expr.ID) { m.Minimize(m.Mul(x, m.Square(x))) },
		"MINLP": func(m *expr.Model, x expr.ID) { m.Constrain("", 0, m.Div(x, m.Integer("n", 1, 2)), 1) },
	} {
		m := &expr.Model{}
		build(m, m.Continuous("x", 1, 2))
		if got := New(m, Analysis{}).Class; got != want {
			t.Errorf("class %s, want %s", got, want)
		}
	}
}

func TestSuffixesThatCannotBeFollowedAreReported(t *testing.T) {
	m := plant()
	m.Suffixes = []expr.Suffix{
		{Name: "block", Values: map[int]float64{0: 1, 2: 2}},
		{Name: "stage", Values: map[int]float64{1: 1}},
	}
	if r := New(m, Analysis{}); len(r.Warnings) != 2 || r.Scenarios != 0 {
		t.Errorf("%d scenarios, warnings %q", r.Scenarios, r.Warnings)
	}
}

func picture(p *pattern) (rows []string) {
	for row := range p.rows.group {
		line := bytes.Repeat([]byte("."), len(p.columns.group))
		for cell := range p.filled[row].all() {
			line[cell] = '#'
		}
		rows = append(rows, string(line))
	}
	return rows
}

func TestPatternsArePermutedByBlock(t *testing.T) {
	m := &expr.Model{}
	a, b, c, d := m.Continuous("a", 1, 2), m.Continuous("b", 1, 2), m.Continuous("c", 1, 2), m.Continuous("d", 1, 2)
	m.Constrain("link", 0, m.Add(a, b), 3)
	m.Constrain("second", 0, m.Div(b, d), 1)
	m.Constrain("first", 0, m.Mul(a, c), 3)
	jacobian, hessian := New(m, Analysis{}).layouts[0].patterns(m)
	if got, want := picture(jacobian), []string{"##..", "..##", "#.#."}; !slices.Equal(got, want) {
		t.Errorf("Jacobian %q, want %q", got, want)
	}
	if got, want := picture(hessian), []string{".#..", "#...", "...#", "..##"}; !slices.Equal(got, want) {
		t.Errorf("Hessian %q, want %q", got, want)
	}
}

func plotted(t *testing.T, m *expr.Model, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := New(m, Analysis{}).SavePlot(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestPlotFormats(t *testing.T) {
	if _, err := png.Decode(bytes.NewReader(plotted(t, &expr.Model{}, "empty.PNG"))); err != nil {
		t.Error(err)
	}
	if err := New(plant(), Analysis{}).SavePlot(filepath.Join(t.TempDir(), "plant.gif")); err == nil {
		t.Error("wrote a GIF")
	}
}

func TestDenseHessianGivesASmallFile(t *testing.T) {
	m := &expr.Model{}
	x := make([]expr.ID, 20_000)
	for j := range x {
		x[j] = m.Continuous("", 0, 1)
	}
	m.Minimize(m.Square(m.Add(x...)))
	if size := len(plotted(t, m, "dense.svg")); size > 100_000 {
		t.Errorf("%d bytes", size)
	}
}

func TestNamesStayText(t *testing.T) {
	m := plant()
	m.Name, m.Variables[0].Name = "<b>&", "\x1b[2Jsize"
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(plotted(t, m, "plant.svg"), &svg); err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(svg.Texts, "<b>&: Hessian by scenario") {
		t.Errorf("texts %q", svg.Texts)
	}
	var out strings.Builder
	if err := New(m, Analysis{}).WriteText(&out); err != nil || strings.Contains(out.String(), "\x1b") {
		t.Errorf("error %v, text %q", err, out.String())
	}
}
