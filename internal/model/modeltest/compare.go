package modeltest

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/sunder-solver/sunder/expr"
)

// Order lists the original's variables and constraints as a copy has them. Nil keeps the order.
type Order struct{ Variables, Constraints []int }

func at(order []int, k int) int {
	if order == nil {
		return k
	}
	return order[k]
}

// Same ends the test unless two models agree in their bounds, kinds and sets, and in their values at the points.
func Same(t T, got, want *expr.Model, order Order, points ...[]float64) {
	t.Helper()
	sizes := func(m *expr.Model) [6]int {
		return [...]int{len(m.Variables), len(m.Constraints), len(m.Objectives), len(m.Assertions), len(m.Sets), len(m.Complements)}
	}
	if sizes(got) != sizes(want) {
		t.Fatalf("the sizes are %v, want %v", sizes(got), sizes(want))
	}
	for k, v := range got.Variables {
		if w := want.Variables[at(order.Variables, k)]; v.Lower != w.Lower || v.Upper != w.Upper || v.Integer != w.Integer || v.Semi != w.Semi {
			t.Fatalf("variable %d is %+v, want %+v", k, v, w)
		}
	}
	sameStructure(t, got, want, order)
	for _, x := range append(points, Point(len(want.Variables))) {
		sameValues(t, got, want, order, x)
	}
}

func sameStructure(t T, got, want *expr.Model, order Order) {
	t.Helper()
	for _, set := range got.Sets {
		if !slices.ContainsFunc(want.Sets, func(w expr.OrderedSet) bool {
			return w.Type == set.Type && slices.EqualFunc(set.Variables, w.Variables, func(k, j int) bool { return at(order.Variables, k) == j })
		}) {
			t.Fatalf("the set %v is not among %v", set, want.Sets)
		}
	}
	for _, pair := range got.Complements {
		original := expr.Complement{Constraint: at(order.Constraints, pair.Constraint), Variable: at(order.Variables, pair.Variable)}
		if !slices.Contains(want.Complements, original) {
			t.Fatalf("the pair %v is not among %v", original, want.Complements)
		}
	}
}

func sameValues(t T, got, want *expr.Model, order Order, x []float64) {
	t.Helper()
	moved := make([]float64, len(x))
	for k := range moved {
		moved[k] = x[at(order.Variables, k)]
	}
	a, b := got.Eval(moved, nil), want.Eval(x, nil)
	for k, c := range got.Constraints {
		i := at(order.Constraints, k)
		if w := want.Constraints[i]; !sameRow(c, w, a[c.Body], b[w.Body]) {
			t.Fatalf("%+v is %v, want %+v with %v, at %.20g", c, a[c.Body], w, b[w.Body], x[:min(len(x), 8)])
		}
	}
	for i, o := range got.Objectives {
		if w := want.Objectives[i]; !Close(a[o.Body], b[w.Body]) || o.Maximize != w.Maximize {
			t.Fatalf("objective %d is %v (%+v), want %v (%+v)", i, a[o.Body], o, b[w.Body], w)
		}
	}
	for i, c := range got.Assertions {
		if w := b[want.Assertions[i].Body]; (a[c.Body] == 0) != (w == 0) {
			t.Fatalf("logical constraint %d is %v, want %v", i, a[c.Body], w)
		}
	}
}

// sameRow allows a constant to have moved from the body into the bounds.
func sameRow(got, want expr.Constraint, gotValue, wantValue float64) bool {
	if got.Lower == want.Lower && got.Upper == want.Upper && Close(gotValue, wantValue) {
		return true
	}
	sameSlack := func(a, b float64) bool { return a-gotValue == b-wantValue || Close(a-gotValue, b-wantValue) }
	bounded := !math.IsInf(want.Lower, 0) || !math.IsInf(want.Upper, 0)
	return bounded && sameSlack(got.Lower, want.Lower) && sameSlack(got.Upper, want.Upper)
}

// Allocated is the number of bytes that run allocates.
func Allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// UTF16 encodes text.
func UTF16(text string, order binary.ByteOrder) string {
	var out bytes.Buffer
	_ = binary.Write(&out, order, utf16.Encode([]rune(text))) // a buffer does not fail
	return out.String()
}

// Gzip compresses text.
func Gzip(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

// Resaved is a text file as editors and other systems save it.
func Resaved(text string) map[string]string {
	return map[string]string{
		"CRLF":                strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(text, "\n", "\r"),
		"byte-order mark":     "\ufeff" + text,
		"UTF-16":              UTF16("\ufeff"+text, binary.LittleEndian),
		"UTF-16 big-endian":   UTF16("\ufeff"+text, binary.BigEndian),
		"UTF-16 without mark": UTF16(text, binary.LittleEndian),
		"Latin-1":             strings.ReplaceAll(text, "é", "\xe9"),
		"no final newline":    strings.TrimSuffix(text, "\n"),
		"gzip":                Gzip(text),
		"gzip of UTF-16":      Gzip(UTF16("\ufeff"+text, binary.LittleEndian)),
	}
}

// File writes a file in a folder and gives its path.
func File(t T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
