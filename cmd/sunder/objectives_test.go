package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// quarterDisc writes a model with x² + y² ≤ 25 and x, y ≥ 0, which maximises east = x and minimises south = −y.
func quarterDisc(t *testing.T, name string, suffixes map[string][2]float64) string {
	t.Helper()
	m := &expr.Model{}
	x, y := m.Continuous("x", 0, 9), m.Continuous("y", 0, 9)
	m.Constrain("disc", math.Inf(-1), m.Add(m.Square(x), m.Square(y)), 25)
	m.Objectives = []expr.Objective{{Name: "east", Body: x, Maximize: true}, {Name: "south", Body: m.Scale(-1, y)}}
	for name, values := range suffixes {
		m.Suffixes = append(m.Suffixes, expr.Suffix{Name: name, Target: expr.OnObjectives, Real: true, Values: map[int]float64{0: values[0], 1: values[1]}})
	}
	path := filepath.Join(t.TempDir(), name)
	modeltest.Must(t, modelfile.Write(path, m))
	return path
}

func expectPoint(t *testing.T, x, y float64, args ...string) {
	t.Helper()
	_, stdout, stderr := sunder(t, slices.Concat([]string{"solve", "--json"}, args, []string{"mipgap=1e-7"})...)
	var got struct {
		Status     string
		Objectives []struct{ Value float64 }
	}
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || got.Status != "optimal" || len(got.Objectives) != 2 ||
		math.Hypot(got.Objectives[0].Value-x, got.Objectives[1].Value+y) > 0.01 {
		t.Errorf("want (%g, %g), got %v:\n%s%s", x, y, err, stdout, stderr)
	}
}

func TestSeveralObjectives(t *testing.T) {
	for want, suffixes := range map[[2]float64]map[string][2]float64{
		{5 / math.Sqrt2, 5 / math.Sqrt2}: nil,
		{3, 4}:                           {"objweight": {3, 4}},
		{5, 0}:                           {"objpriority": {2, 1}},
		{0, 5}:                           {"objweight": {-1, 1}},
		{4, 3}:                           {"objpriority": {2, 1}, "objabstol": {1, 0}, "objreltol": {0.1, 0}},
		{4.8, 1.4}:                       {"objpriority": {1, 2}, "objabstol": {0, 1}, "objreltol": {0, 0.72}},
	} {
		expectPoint(t, want[0], want[1], quarterDisc(t, "m.nl", suffixes), "multiobj=1")
	}
}

func TestLogAndFileOfSeveralObjectives(t *testing.T) {
	model := quarterDisc(t, "m.nl", map[string][2]float64{"objpriority": {2, 1}, "objabstol": {1, 0}})
	expect(t, 0, `objective 1 of 2 .*: maximize east\n`, "solve", model)
	expect(t, 0, `objective 2 of 2 .*: minimize south\n`, "solve", model, "multiobj=1", "objno=2")
	expect(t, 1, `multiobj: checkpoint`, "solve", model, "multiobj=1", "checkpoint="+model+".saved")
	expect(t, 0, `(?s)1 constraint;.*level 1 of 2: maximize east\n.*level 2 of 2: minimize south\n.*  east = (4|3\.99)`, model, "-AMPL", "multiobj=1")
	sol, err := os.ReadFile(strings.TrimSuffix(model, ".nl") + ".sol")
	if text := string(sol); err != nil || !strings.Contains(text, "\n0\n1\n1\n2\n2\n") || !strings.Contains(text, "objno 0 0\n") {
		t.Errorf("%v in\n%s", err, sol)
	}
}

func TestOSoL(t *testing.T) {
	model := quarterDisc(t, "m.osil", nil)
	options := func(content string) string {
		return "osol=" + modeltest.File(t, t.TempDir(), "my.osol", "<osol><optimization>\n"+content+"</optimization></osol>")
	}
	weighted := options(`<objectives><other name="objweight"><obj idx="-1" value="3"/><obj idx="-2" value="4"/></other></objectives>
<solverOptions><solverOption name="multiobj" value="true"/><solverOption name="tol" value="1"/>
<solverOption name="seed" solver="Sunder" value="5"/><solverOption name="threads" solver="cbc" value="many"/></solverOptions>`)
	expectPoint(t, 3, 4, model, weighted)
	expect(t, 0, `(?s)seed=7\n.*my.osol:3: the unknown option "tol" is ignored`, "solve", model, "seed=7", weighted)
	expect(t, 1, `option osol: .*my.osol:2: unknown option "tol"`, "solve", model,
		options(`<solverOptions><solverOption name="tol" solver="sunder" value="1"/></solverOptions>`))
	expect(t, 0, `x +3\ny +4\n`, "solve", model, "objno=0",
		options(`<variables><initialVariableValues><var idx="0" value="3"/><var idx="1" value="4"/></initialVariableValues></variables>`))

	text, err := os.ReadFile(model)
	modeltest.Must(t, err)
	inModel := strings.Replace(string(text), `name="south"`, `name="south" weight="0.75"`, 1)
	expectPoint(t, 4, 3, modeltest.File(t, t.TempDir(), "m.osil", inModel), "multiobj=1")
}

func TestNamesForgeNoLines(t *testing.T) {
	const forged = "\nforged\r\x1b"
	m := &expr.Model{Name: "m" + forged}
	x := m.Continuous("x"+forged, 0, 2)
	m.Constrain("c"+forged, 1, m.Square(x), 3)
	m.Objectives = []expr.Objective{{Name: "o" + forged, Body: x}, {Name: "p" + forged, Body: x}}
	folder := t.TempDir()
	model, answer, infeasible := filepath.Join(folder, "m.osil"), filepath.Join(folder, "m.json"), filepath.Join(folder, "no.osil")
	modeltest.Must(t, modelfile.Write(model, m))
	m.Variables[0].Upper = 0.5
	modeltest.Must(t, modelfile.Write(infeasible, m))
	for _, args := range [][]string{
		{"solve", model, "wantsol=6", "multiobj=1", "-o", answer}, {"solve", infeasible, "iisfind=1"}, {"check", infeasible, answer}, {"inspect", model},
	} {
		_, stdout, stderr := sunder(t, args...)
		if text := stdout + stderr; !strings.Contains(text, `\nforged\r`) || strings.Contains(text, "\nforged") || strings.ContainsAny(text, "\r\x1b") {
			t.Errorf("%q prints %q", args, text)
		}
	}
	if text, _ := os.ReadFile(answer); !strings.Contains(string(text), `"name": "x\nforged\r`) {
		t.Errorf("the JSON has not the true name:\n%s", text)
	}
}
