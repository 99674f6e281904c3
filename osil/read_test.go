package osil_test

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/osil"
)

// product is: maximize 1.5 x + y subject to x·y + 2 y + exp x + 1 ≤ 4, with x in [0, 3] and an integer y ≥ -1.
const product = `<?xml version="1.0" encoding="UTF-8"?>
<osil xmlns="os.optimizationservices.org">
<instanceHeader><name>café</name></instanceHeader>
<instanceData>
<variables numberOfVariables="2"><var name="débit" ub="3"/><var name="y" lb="-1" type="I"/></variables>
<objectives><obj maxOrMin="max"><coef idx="0">1.5</coef><coef idx="1">1</coef></obj></objectives>
<constraints><con ub="4" constant="1"/></constraints>
<linearConstraintCoefficients><start><el>0</el><el>1</el></start><colIdx><el>1</el></colIdx><value><el>2</el></value></linearConstraintCoefficients>
<quadraticCoefficients><qTerm idx="0" idxOne="0" idxTwo="1"/></quadraticCoefficients>
<nonlinearExpressions><nl idx="0"><exp><variable idx="0"/></exp></nl></nonlinearExpressions>
</instanceData>
</osil>
`

func productModel() *expr.Model {
	m := &expr.Model{Name: "café"}
	x, y := m.Continuous("débit", 0, 3), m.Integer("y", -1, math.Inf(1))
	m.Constrain("c", math.Inf(-1), m.Add(m.Mul(x, y), m.Scale(2, y), m.Apply(expr.OpExp, x), m.Const(1)), 4)
	m.Maximize(m.Add(m.Scale(1.5, x), y))
	return m
}

func read(text string) (*expr.Model, error) { return osil.Read(strings.NewReader(text), "m.osil") }

func edit(old, replacement string) string { return strings.Replace(product, old, replacement, 1) }

func withObjective(tree string) string {
	return `<osil><instanceData><variables><var mult="2"/></variables><objectives><obj maxOrMin="min"/></objectives>` +
		`<nonlinearExpressions><nl idx="-1">` + tree + `</nl></nonlinearExpressions></instanceData></osil>`
}

func TestFilesAsPeopleHaveThem(t *testing.T) {
	variants := modeltest.Resaved(product)
	variants["clean"] = product
	variants["Fortran exponent"] = edit("1.5", " 0.15D+01 ")
	variants["comments"] = edit("1.5", "1<!-- a note -->.<![CDATA[5]]>")
	variants["prefixes"] = regexp.MustCompile(`<(/?)(\w)`).ReplaceAllString(edit("xmlns", "xmlns:os"), "<${1}os:$2")
	variants["declared Latin-1"] = strings.ReplaceAll(edit("UTF-8", "ISO-8859-1"), "é", "\xe9")
	variants["declared Mac Roman"] = strings.ReplaceAll(edit("UTF-8", "macintosh"), "é", "\x8e")
	variants["stale declaration"] = edit("UTF-8", "UTF-16")
	for name, text := range variants {
		t.Run(name, func(t *testing.T) {
			m, err := read(text)
			modeltest.Must(t, err)
			modeltest.Same(t, m, productModel(), modeltest.Order{})
			if m.Name != "café" || m.Variables[0].Name != "débit" {
				t.Errorf("the names are %q and %q", m.Name, m.Variables[0].Name)
			}
		})
	}
}

func TestOperators(t *testing.T) {
	const x, y = 2.5, -7.0
	operands := strings.NewReplacer("X", `<variable idx="0"/>`, "Y", `<variable idx="1"/>`, "2", `<number value="2"/>`)
	for tree, want := range map[string]float64{
		"<log>2X</log>":                     math.Log2(x),
		"<signpower>Y2</signpower>":         -49,
		"<signpower>YX</signpower>":         -math.Pow(7, x),
		"<rem>Y2</rem>":                     -1,
		"<quotient>Y2</quotient>":           -3,
		"<truncate><PI/>2</truncate>":       3.14,
		"<if>Y<ln>Y</ln>X</if>":             x,
		"<if><minus>XX</minus>2X</if>":      2,
		"<sum><product/><sum/></sum>":       1,
		"<cot>X</cot>":                      1 / math.Tan(x),
		"<sech>X</sech>":                    1 / math.Cosh(x),
		"<gamma>X</gamma>":                  0.75 * math.SqrtPi,
		"<errorf>2</errorf>":                0.9772498680518208,
		"<centropy>X2</centropy>":           x * math.Log(x/2),
		"<centropy>XXX</centropy>":          0,
		"<ceiling><sign>Y</sign></ceiling>": -1,
		`<quadratic><qpTerm idxOne="0" idxTwo="1" coef="3"/></quadratic>`: 3 * x * y,
	} {
		m, err := read(withObjective(operands.Replace(tree)))
		modeltest.Must(t, err)
		if got := m.Eval([]float64{x, y}, nil)[m.Objectives[0].Body]; !modeltest.Close(got, want) {
			t.Errorf("%s is %v, want %v", tree, got, want)
		}
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                             "m.osil:1: the file has no XML element",
		"<html/>":                                      "m.osil:1: the root element is <html>, not <osil>",
		"<osil/>":                                      "m.osil:1: the file has no <instanceData>",
		product + "<osil/>":                            "m.osil:13: another element follows",
		edit("</exp>", "</ln>"):                        "m.osil:10: malformed XML",
		edit(`ub="3"`, `ub="3,5"`):                     `m.osil:5: ub of <var> is "3,5", not a number`,
		edit(`ub="3"`, `ub="NaN"`):                     `m.osil:5: ub of <var> is "NaN", not a number`,
		edit(`type="I"`, `type="S"`):                   "m.osil:5: string variables are not supported",
		edit(`ables="2"`, `ables="3"`):                 "m.osil:5: numberOfVariables is 3, but the file has 2",
		edit(` maxOrMin="max"`, ""):                    "m.osil:6: <obj> has no attribute maxOrMin",
		edit("1.5", "INF"):                             "m.osil:6: the value of <coef> must be finite",
		edit("<el>0</el>", ""):                         "m.osil:8: <start> must rise from 0 to 1 in 2 entries",
		edit("<el>2</el>", ""):                         "m.osil:8: the linear coefficients have 1 indices but 0 values",
		edit("x><el>1", "x><el>2"):                     "m.osil:8: entry 0 of <colIdx> is 2, not a whole number from 0 to 1",
		edit(`qTerm idx="0`, `qTerm idx="-2`):          `m.osil:9: idx of <qTerm> is "-2", not a whole number from -1 to 0`,
		edit("<exp>", "<exp><E/>"):                     "m.osil:10: <exp> cannot have 2 operands",
		edit("<exp>", "<E/><exp>"):                     "m.osil:10: <nl> holds 2 expressions",
		edit("<exp>", "<exp><round/>"):                 "m.osil:10: the operator <round> is not supported",
		edit("<constraints>", "<cones/><constraints>"): "m.osil:7: <cones> in <instanceData> is not supported",
	} {
		_, err := read(text)
		modeltest.MustFail(t, err, want)
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for _, whole := range []string{strings.TrimSpace(product), modeltest.Gzip(product)} {
		for length := range len(whole) {
			_, err := read(whole[:length])
			modeltest.MustFail(t, err, "m.osil:")
		}
	}
}

func TestHugeCountsAllocateNothing(t *testing.T) {
	for _, text := range []string{
		edit(`ables="2"`, `ables="2000000000"`),
		edit("<var ", `<var mult="2000000000" `),
		edit("<con ", `<con mult="2000000000" `),
		edit("<el>", `<el mult="2000000000">`),
	} {
		var err error
		if size := modeltest.Allocated(func() { _, err = read(text) }); size > 256<<10 {
			t.Errorf("allocated %d bytes for %q", size, text)
		}
		modeltest.MustFail(t, err, "m.osil:", "2000000")
	}
}

func TestDeepNesting(t *testing.T) {
	const depth = 100_000
	m, err := read(withObjective("<sqrt>" + strings.Repeat(`<plus><variable idx="0"/>`, depth) + `<number value="0"/>` +
		strings.Repeat("</plus>", depth) + "</sqrt>"))
	modeltest.Must(t, err)
	if got := m.Eval([]float64{10, 0}, nil)[m.Objectives[0].Body]; got != 1000 {
		t.Errorf("the root is %v", got)
	}
	modeltest.Same(t, rewritten(t, m), m, modeltest.Order{})
}

func TestSamples(t *testing.T) {
	for _, sample := range modeltest.Samples(t, "osil") {
		t.Run(sample.Name, func(t *testing.T) {
			m, err := osil.ReadFile(sample.Path)
			switch {
			case sample.Has("matrix-programming"):
				modeltest.MustFail(t, err, sample.Name, "<matri", "not supported")
			default:
				modeltest.Must(t, err)
				sample.Check(t, m)
				modeltest.Same(t, rewritten(t, m), m, modeltest.Order{})
			}
		})
	}
}
