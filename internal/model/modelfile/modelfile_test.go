package modelfile_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/nl"
)

func small() *expr.Model {
	m := &expr.Model{}
	x, y, z := m.Continuous("débit", 0, 3), m.Continuous("y['a b']", 0, 3), m.Integer("z", 0, 5)
	m.Constrain("c", 1, m.Add(m.Mul(x, y), z), math.Inf(1))
	m.Minimize(z)
	return m
}

func TestFormatFollowsContent(t *testing.T) {
	for name, format := range map[string]modelfile.Format{
		"a.nl": modelfile.NL, "A B.NL.GZ": modelfile.NL, "é.osil": modelfile.OSiL, "a.OSiL.gz": modelfile.OSiL,
	} {
		path := filepath.Join(t.TempDir(), name)
		modeltest.Must(t, modelfile.Write(path, small()))
		for _, misnamed := range []string{name, "plain", "other.mod", "other.nl", "other.osil"} {
			moved := filepath.Join(filepath.Dir(path), misnamed)
			modeltest.Must(t, os.Rename(path, moved))
			path = moved
			file, err := modelfile.Read(path)
			modeltest.Must(t, err)
			modeltest.Same(t, file.Model, small(), modeltest.Order{})
			if file.Format != format || misnamed == name && file.Model.Variables[0].Name != "débit" {
				t.Errorf("%s as %s is %v with %+v", name, misnamed, file.Format, file.Model.Variables)
			}
		}
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.MOD", "# a model\n", "an AMPL model"},
		{"a.nl", "var x >= 0;\nminimize f: x;\n", "an AMPL model"},
		{"a.gms.gz", modeltest.Gzip("* a model\n"), "a GAMS model"},
		{"a", "Variables x;\ne.. x =E= 1;\n", "a GAMS model"},
		{"a.txt", "Minimize\n x\nSubject To\n c: x >= 1\nEnd\n", "an LP file"},
		{"a.osil", "NAME a\nROWS\n N f\n", "an MPS file"},
		{"a.nl", "PK\x03\x04", "an archive"},
		{"a.xml", "<osrl/>", "a solution"},
		{"a.nl", " \n", "the file is empty"},
		{"a.nl", "g3 1 1 0\n", ":1: the file is cut short"},
		{"a.doc", "good morning", `neither a .nl file nor OSiL: it starts with "good morning"`},
	} {
		_, err := modelfile.Read(modeltest.File(t, t.TempDir(), c.name, c.content))
		modeltest.MustFail(t, err, c.name, c.want)
	}
	_, err := modelfile.Read(t.TempDir())
	modeltest.MustFail(t, err, "is a folder")
}

func TestRefusedWriteLosesNothing(t *testing.T) {
	path := modeltest.File(t, t.TempDir(), "a.nl", "old")
	modeltest.MustFail(t, modelfile.Write(path, modeltest.EveryOperator()), path, "no function erf")
	if data, _ := os.ReadFile(path); string(data) != "old" {
		t.Errorf("the file holds %q", data)
	}
	modeltest.MustFail(t, modelfile.Write(path+".lp", small()), "must end in .nl or .osil")
}

var points = map[string]string{
	"sol":                "done\n\nOptions\n3\n1\n1\n0\n1\n1\n3\n3\n9\n1.5\n0\n2\nobjno 0 0\n",
	"sol without counts": "done\n\n9\n1.5\n0\n2\n",
	"OSrL": `<osrl><optimization numberOfVariables="3"><solution><variables><values>
		<var idx="0">1.5</var><var idx="2">2</var></values></variables></solution></optimization></osrl>`,
	"JSON":     `{"status": "optimal", "variables": [{"name": "z", "value": 2}, {"name": "débit", "value": 1.5}, {"name": "y['a b']", "value": 0}]}`,
	"MINLPLib": "débit     0.15D+01\nobjvar   2\nz\t2.000\n",
	"SCIP":     "solution status: optimal\nobjective value: 2\ndébit 1.5 \t(obj:0)\ny['a b'] 0 (obj:0)\nz 2 (obj:1)\n",
}

func TestReadPoint(t *testing.T) {
	for format, text := range points {
		for variant, content := range modeltest.Resaved(text) {
			x, err := modelfile.ReadPoint(modeltest.File(t, t.TempDir(), "p.sol", content), small())
			if err != nil || !slices.Equal(x, []float64{1.5, 0, 2}) {
				t.Errorf("%s, %s: %v, %v", format, variant, x, err)
			}
		}
	}
}

func TestBadPoints(t *testing.T) {
	for text, want := range map[string]string{
		"z 1\nw 2\n":                     `p:2: the model has no variable "w"`,
		"z 1\nz 2\n":                     `p:2: variable "z" appears twice`,
		"z 1,5\n":                        `p:1: expected a name and a value, found "z 1,5"`,
		"# nothing\n":                    "p holds no point",
		"{\n\"a\": }":                    "p:2: malformed JSON",
		`{"status": "infeasible"}`:       "p holds no point",
		`{"variables": [{"name": "z"}]}`: `variable "z" has no value`,
		"none\n\nOptions\n3\n1\n1\n0\n1\n0\n3\n0\n":     "p holds no point",
		"other\n\nOptions\n3\n1\n1\n0\n1\n0\n1\n1\n4\n": "p has values for 1 variables, but the model has 3",
	} {
		_, err := modelfile.ReadPoint(modeltest.File(t, t.TempDir(), "p", text), small())
		modeltest.MustFail(t, err, want)
	}
}

func FuzzReadPoint(f *testing.F) {
	for _, text := range points {
		f.Add(text)
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		if x, err := modelfile.ReadPoint(modeltest.File(t, folder, "p", text), small()); err == nil && len(x) != 3 {
			t.Errorf("the point is %v", x)
		}
	})
}

// TestConversions takes public files of each format through the other.
func TestConversions(t *testing.T) {
	for _, pattern := range []string{"osil/*.osil", "traps/*.nl", "papers/*.nl"} {
		paths, _ := filepath.Glob(testenv.Data(t, "instances", pattern))
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) { convert(t, path) })
		}
	}
}

func convert(t *testing.T, path string) {
	file, err := modelfile.Read(path)
	modeltest.Must(t, err)
	if len(file.Model.Complements) > 0 {
		t.Skip("OSiL needs further constraints")
	}
	var order nl.Order
	target := filepath.Join(t.TempDir(), "copy.osil")
	if file.Format == modelfile.OSiL {
		target = strings.TrimSuffix(target, "osil") + "nl"
		order, err = nl.WriteFile(target, file.Model, nl.Binary)
	} else {
		err = modelfile.Write(target, file.Model)
	}
	modeltest.Must(t, err)
	back, err := modelfile.Read(target)
	modeltest.Must(t, err)
	modeltest.Same(t, back.Model, file.Model, modeltest.Order(order))
}
