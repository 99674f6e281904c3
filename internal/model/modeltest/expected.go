// Package modeltest holds what the tests of the file formats share.
package modeltest

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// Sample is a public model file with its row of formats/expected.tsv.
type Sample struct {
	Name, Path string
	fields     map[string]string
}

// Samples lists the files in one folder of the table.
func Samples(t testing.TB, folder string) []Sample {
	t.Helper()
	data, err := os.ReadFile(testenv.Data(t, "formats", "expected.tsv"))
	Must(t, err)
	table := csv.NewReader(strings.NewReader(string(data)))
	table.Comma = '\t'
	rows, err := table.ReadAll()
	Must(t, err)
	var samples []Sample
	for _, row := range rows[1:] {
		if name, ok := strings.CutPrefix(row[0], folder+"/"); ok {
			s := Sample{name, testenv.Data(t, "formats", row[0]), map[string]string{}}
			for k, column := range rows[0] {
				s.fields[column] = row[k]
			}
			samples = append(samples, s)
		}
	}
	return samples
}

// Has reports whether the table gives the file a feature.
func (s Sample) Has(feature string) bool {
	return slices.Contains(strings.Split(s.fields["features"], ","), feature)
}

// Optimum is the value that the table states, or nil.
func (s Sample) Optimum(t testing.TB) *float64 {
	t.Helper()
	if s.fields["optimum"] == "" {
		return nil
	}
	value, err := strconv.ParseFloat(s.fields["optimum"], 64)
	Must(t, err)
	return &value
}

// Check compares a model with the counts and values in the table.
func (s Sample) Check(t testing.TB, m *expr.Model) {
	t.Helper()
	sense := "none"
	if len(m.Objectives) > 0 {
		sense = map[float64]string{1: "min", -1: "max"}[m.Sense()]
	}
	for column, got := range map[string]string{
		"variables":       strconv.Itoa(len(m.Variables)),
		"constraints":     strconv.Itoa(len(m.Constraints)),
		"objectives":      strconv.Itoa(len(m.Objectives)),
		"sense":           sense,
		"integer_indices": integerRanges(m),
	} {
		if want := s.fields[column]; got != want {
			t.Errorf("%s is %q, want %q", column, got, want)
		}
	}
	if got := len(m.Sets) > 0; got != s.Has("sos") {
		t.Errorf("has ordered sets: %v", got)
	}
	if got := len(m.Complements) > 0; got != s.Has("complementarity") {
		t.Errorf("has complementarity: %v", got)
	}
	values, bodies := m.Eval(Point(len(m.Variables)), nil), 0.0
	for _, c := range m.Constraints {
		bodies += values[c.Body]
	}
	s.checkValue(t, "sum_bodies_at_x", bodies)
	if len(m.Objectives) > 0 {
		s.checkValue(t, "objective_at_x", values[m.Objectives[0].Body])
	}
}

func (s Sample) checkValue(t testing.TB, column string, got float64) {
	t.Helper()
	if s.fields[column] == "" {
		return
	}
	want, err := strconv.ParseFloat(strings.Replace(s.fields[column], "undefined", "NaN", 1), 64)
	Must(t, err)
	if !Close(got, want) {
		t.Errorf("%s is %v, want %v", column, got, want)
	}
}

// integerRanges lists the integer variables, as in "1,3-5".
func integerRanges(m *expr.Model) string {
	var ranges []string
	for j := 0; j < len(m.Variables); j++ {
		if !m.Variables[j].Integer {
			continue
		}
		text, first := strconv.Itoa(j), j
		for j+1 < len(m.Variables) && m.Variables[j+1].Integer {
			j++
		}
		if j > first {
			text += "-" + strconv.Itoa(j)
		}
		ranges = append(ranges, text)
	}
	return strings.Join(ranges, ",")
}

// Point is where the table's values are taken.
func Point(variables int) []float64 {
	x := make([]float64, variables)
	for j := range x {
		x[j] = 0.5 + 0.01*float64(j%7)
	}
	return x
}

// Close reports whether two values agree to ten digits, or are both undefined.
func Close(got, want float64) bool {
	return math.Abs(got-want) <= 1e-10*(1+math.Abs(want)) || math.IsNaN(got) && math.IsNaN(want)
}

// T is the part of a test that plain and property tests have in common.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Must ends the test on an error.
func Must(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// MustFail ends the test unless err has all the given parts.
func MustFail(t T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("the error is %q, want one with %q", err, part)
		}
	}
}
