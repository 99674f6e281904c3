package nl_test

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/nl"
)

// product is: maximize 1.5 x + y subject to x·y + 2 y ≤ 4, with x in [0, 3] and an integer y ≥ -1.
const product = `g3 1 1 0	# problem café
 2 1 1 0 0
 1 0
 0 0
 2 0 0
 0 0 0 1
 0 0 0 1 0
 2 2
 0 0
 0 0 0 0 0
C0
o2	# times
v0
v1
O0 1
n0
x1
0 0.25
r
1 4
b
0 0 3
2 -1
k1
1
J0 2
0 0
1 2
G0 2
0 1.5
1 1
`

func productModel() *expr.Model {
	m := &expr.Model{}
	x, y := m.Continuous("x", 0, 3), m.Integer("y", -1, math.Inf(1))
	m.Constrain("c", math.Inf(-1), m.Add(m.Mul(x, y), m.Scale(2, y)), 4)
	m.Maximize(m.Add(m.Scale(1.5, x), y))
	return m
}

func read(text string) (*expr.Model, error) {
	m, _, err := nl.Read(strings.NewReader(text), "m.nl")
	return m, err
}

// withObjective is a file with four free variables. Blanks in the tokens become line ends.
func withObjective(tokens, segments string) string {
	return "g3 1 1 0\n4 0 1\n0 1\n0 0\n0 4 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n" +
		segments + "b\n3\n3\n3\n3\nO0 0\n" + strings.ReplaceAll(tokens, " ", "\n") + "\n"
}

func TestFilesAsPeopleHaveThem(t *testing.T) {
	variants := modeltest.Resaved(product)
	variants["clean"] = product
	variants["Fortran exponent"] = strings.Replace(product, "1.5", "0.15D+01", 1)
	variants["blank and comment lines"] = "# a note\n" + strings.ReplaceAll(product, "\n", " \n\n # a note\n  ")
	for name, text := range variants {
		t.Run(name, func(t *testing.T) {
			m, err := read(text)
			modeltest.Must(t, err)
			modeltest.Same(t, m, productModel(), modeltest.Order{})
			if x, y := m.Variables[0], m.Variables[1]; !x.HasStart || x.Start != 0.25 || y.HasStart {
				t.Errorf("the starts are wrong in %+v", m.Variables)
			}
		})
	}
}

func TestOperators(t *testing.T) {
	x := []float64{2.5, -7, 0, 1234.567}
	for tokens, want := range map[string]float64{
		"o76 v0 n2":                       6.25,
		"o78 n2 v1":                       1.0 / 128,
		"o2 n3 o2 n2 o16 v0":              -15,
		"o2 n0 o43 v1":                    math.NaN(),
		"o54 1 v0":                        2.5,
		"o6 v1 v0":                        0,
		"o55 v1 n2":                       -3,
		"o4 v1 n2":                        -1,
		"o57 v0 n0":                       2,
		"o57 v3 n1":                       1234.6,
		"o58 v3 n-2":                      1200,
		"o56 v3 n2":                       1200,
		"o64 3 n-1 n-2 n4 n1 n10 v0":      4 + 1.5*10,
		"o64 3 n-1 n-2 n4 n1 n10 v1":      -2*4 + 5,
		"o64 2 n3 n0 n5 v1":               -21,
		"o21 o29 v1 n0 o29 o43 v1 n0":     0,
		"o20 o23 v1 n0 o29 o43 v1 n0":     1,
		"o21 o23 v1 n0 o29 o43 v1 n0":     math.NaN(),
		"o34 o22 v2 n0":                   1,
		"o73 o28 v2 n0 n5":                1,
		"o72 o24 v2 n0 o30 v0 v0 n1":      0,
		"o70 3 n2 o29 v0 v1 o22 v0 v1":    0,
		"o71 3 n0 o22 v0 v1 o29 v0 v1":    1,
		"o35 o28 v1 n0 o39 v1 o12 1 s-12": -12,
		"o59 3 o28 v0 n0 o28 v1 n0 v3":    2,
		"o60 5 n-7 v1 v0 o0 v2 n-7 n-7":   3,
		"o60 1 v0":                        0,
		"o61 5 h1:a h1:b o65 o28 v0 n0 h1:a n0 o65 v2 h1:a v2 h2:a#": 1,
		"o61 3 v2 h0: o65 v2 h1:a n0":                                1,
		"o74 3 v0 v1 v2":                                             1,
		"o74 3 v0 v1 n2.5":                                           0,
		"o75 3 v2 v1 n0":                                             1,
		"o74 1 v0":                                                   1,
		"o79 v0":                                                     1 / (1 + math.Exp(-2.5)),
		"o43 o79 o2 n100 v1":                                         -700,
		"o79 o16 v3":                                                 0,
		"o80 v1 n1.5":                                                -7 * math.Sqrt(7),
		"o80 v1 v0":                                                  -49 * math.Sqrt(7),
	} {
		m, err := read(withObjective(tokens, ""))
		modeltest.Must(t, err)
		if got := m.Eval(x, nil)[m.Objectives[0].Body]; !modeltest.Close(got, want) {
			t.Errorf("%s is %v, want %v", tokens, got, want)
		}
	}
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?[0-9]{1,9}(\.[0-9]{0,14})?(e-?[0-9])?`).Draw(t, "number")
		m, err := read(withObjective("n"+text, ""))
		modeltest.Must(t, err)
		if want, _ := strconv.ParseFloat(text, 64); m.Param(m.Objectives[0].Body) != want {
			t.Fatalf("%s is %v", text, m.Param(m.Objectives[0].Body))
		}
	})
}

func TestSuffixesBecomeSets(t *testing.T) {
	for segments, want := range map[string][]expr.OrderedSet{
		"S0 4 sosno\n0 -3\n1 7\n2 -3\n3 -3\nS4 2 ref\n0 0.5\n3 -1\n": {{Type: 2, Variables: []int{3, 2, 0}}, {Type: 1, Variables: []int{1}}},
		"S0 4 sos\n0 17\n1 17\n2 17\n3 18\nS4 2 sosref\n0 9\n1 4\n":  {{Type: 2, Variables: []int{2, 1, 0}}},
	} {
		m, err := read(withObjective("v0", segments+"S0 1 priority\n2 5\n"))
		modeltest.Must(t, err)
		if !reflect.DeepEqual(m.Sets, want) || len(m.Suffixes) != 1 || m.Suffix("priority", expr.OnVariables)[2] != 5 {
			t.Errorf("%q gives %v and %v", segments, m.Sets, m.Suffixes)
		}
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	edit := func(old, replacement string) string { return strings.Replace(product, old, replacement, 1) }
	for text, want := range map[string]string{
		"":                               "m.nl:1: the file is empty",
		"var x;\n":                       `m.nl:1: expected a .nl header`,
		edit(" 2 1 1 0 0", " 2 1"):       "m.nl:2: expected a count in the header, found the end of the line",
		edit(" 0 0 0 1 0", " 5 0 0 1 0"): "m.nl:7: the counts of nonlinear and integer variables do not fit",
		strings.Replace(edit(" 0 0 0 1 0", " 0 0 0 0 1"), " 2 0 0", " 2 2 0", 1): "m.nl:1: the header's counts of nonlinear variables follow no known order",
		edit("v1", "v2"):     "m.nl:14: 2 is out of range for a variable",
		edit("o2", "o99"):    "m.nl:12: operator o99 is not known",
		edit("o2", "o60\n0"): "m.nl:13: operator o60 has no operands",
		edit("o2", "o74\n4000"+strings.Repeat("\nv0", 3998)): "more than the limit of 5000000 pairs",
		edit("o2", "f0 2"):                      "m.nl:12: imported function 0 is called before its F segment",
		edit("C0\no2", "F0 0 1 cbrt\nC0\nf0 2"): "m.nl:13: imported function cbrt is called with 2 operands, and takes 1",
		edit("o2", "o57"):                       "m.nl:14: the number of digits in round must be a constant",
		edit("v1", "h1:a"):                      "m.nl:14: a string stands where a number is needed",
		edit("C0", "F0 1 -1 kth\nC0"):           `m.nl:11: imported function "kth" is not supported`,
		edit("0 1.5", "0 1,5"):                  `m.nl:30: expected a coefficient, found "1,5"`,
		edit("0 1.5", "0 inf"):                  "m.nl:30: a coefficient must be finite",
		edit("1 4", "1 NaN"):                    `m.nl:20: expected an upper bound, found "NaN"`,
		edit("1 4", "5 1 3"):                    "m.nl:20: the complementing variable 3 is not between 1 and 2",
		edit("2 -1", "7 -1"):                    "m.nl:23: expected a kind of bound",
		edit("O0 1", "C0\nn1\nO0 1"):            "m.nl:15: this segment appears twice",
		product + "Z\n":                         `m.nl:32: expected a segment, found "Z"`,
		strings.Replace(edit("v1", "v2"), " 0 0 0 0 0", " 0 1 0 0 0", 1): "m.nl:14: defined variable 2 is used before its definition",
	} {
		_, err := read(text)
		modeltest.MustFail(t, err, want)
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	var binary strings.Builder
	_, err := nl.Write(&binary, productModel(), nl.Binary)
	modeltest.Must(t, err)
	for _, whole := range []string{strings.TrimSpace(product), binary.String()} {
		for length := range len(whole) {
			_, err := read(whole[:length])
			modeltest.MustFail(t, err, "m.nl:")
		}
	}
}

func TestDeclaredCountsAllocateNothing(t *testing.T) {
	for _, count := range []int{2_000_000_000, 90_000_000} {
		for _, text := range []string{
			strings.Replace(product, " 2 1 1 0 0", fmt.Sprint(count, 1, 1), 1),
			strings.Replace(product, " 2 2\n", fmt.Sprintln(count, 2), 1),
			strings.Replace(product, " 0 0 0 0 0", fmt.Sprint(count), 1),
			withObjective(fmt.Sprint("o54 ", count), ""),
		} {
			var err error
			if size := modeltest.Allocated(func() { _, err = read(text) }); size > 64<<10 {
				t.Errorf("allocated %d bytes for %q", size, text)
			}
			modeltest.MustFail(t, err, fmt.Sprint(count))
		}
	}
}

func TestDeepNesting(t *testing.T) {
	const depth = 200_000
	for _, tokens := range []string{
		strings.Repeat("o0 v0 ", depth) + "v1",
		strings.Repeat("o0 ", depth) + "v1" + strings.Repeat(" v0", depth),
	} {
		m, err := read(withObjective(tokens, ""))
		modeltest.Must(t, err)
		if got := m.Eval([]float64{2, 1, 0, 0}, nil)[m.Objectives[0].Body]; got != 2*depth+1 {
			t.Errorf("the sum is %v", got)
		}
		m.Minimize(m.Apply(expr.OpSqrt, m.Objectives[0].Body))
		roundTrip(t, m, nl.Text)
	}
}

func TestNames(t *testing.T) {
	folder := t.TempDir()
	path := modeltest.File(t, folder, "my café.NL.gz", modeltest.Gzip(product))
	modeltest.File(t, folder, "my café.COL", "\ufeffflow['a b']\r\ndébit")
	for rows, want := range map[string]string{"limit\nprofit\n": "limit", "of\nanother\nmodel\n": ""} {
		modeltest.File(t, folder, "my café.row", rows)
		m, _, err := nl.ReadFile(path)
		modeltest.Must(t, err)
		got := []string{m.Name, m.Variables[0].Name, m.Variables[1].Name, m.Constraints[0].Name}
		if !reflect.DeepEqual(got, []string{"my café", "flow['a b']", "débit", want}) {
			t.Errorf("the names are %q", got)
		}
	}
}

func TestComparisonsOfACount(t *testing.T) {
	// The values are for k = 1, 2 and 3, with two true operands.
	for code, want := range map[int][3]float64{62: {1, 1, 0}, 63: {0, 1, 1}, 66: {0, 1, 0}, 67: {0, 0, 1}, 68: {1, 0, 0}, 69: {1, 0, 1}} {
		for k := range want {
			m, err := read(withObjective(fmt.Sprintf("o%d n%d o59 3 v0 v1 v2", code, k+1), ""))
			modeltest.Must(t, err)
			if got := m.Eval([]float64{1, 0, 5, 0}, nil)[m.Objectives[0].Body]; got != want[k] {
				t.Errorf("o%d with k = %d is %v", code, k+1, got)
			}
		}
	}
}
