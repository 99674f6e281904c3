package osil_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/osil"
)

// FuzzRead checks that input is refused with its place, or gives a model that can be written and read again.
func FuzzRead(f *testing.F) {
	var operators strings.Builder
	modeltest.Must(f, osil.Write(&operators, modeltest.EveryOperator(expr.OpPrecision)))
	f.Add(operators.String())
	f.Add(product)
	f.Add(edit("<el>2</el>", `<base64BinaryData sizeOf="8">AAAAAAAA8D8=</base64BinaryData>`))
	f.Add(edit("</instanceData>", `<specialOrderedSets><sos type="1"><variables><el mult="2" incr="1">0</el></variables></sos></specialOrderedSets></instanceData>`))
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(text)
		if err != nil {
			modeltest.MustFail(t, err, "m.osil:")
			return
		}
		m.Eval(modeltest.Point(len(m.Variables)), nil)
		var file strings.Builder
		if small := m.Len()+len(m.Constraints)+len(m.Objectives) < 1000; small && osil.Write(&file, m) == nil {
			_, err = read(file.String())
			modeltest.Must(t, err)
		}
	})
}

func FuzzReadResult(f *testing.F) {
	f.Add(resultText(f, answer))
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := readResult(text); err != nil {
			modeltest.MustFail(t, err, "m.osrl:")
		}
	})
}

func BenchmarkRead(b *testing.B) {
	modeltest.BenchmarkRead(b, func(w *bytes.Buffer, m *expr.Model) error { return osil.Write(w, m) }, func(r *bytes.Reader) error {
		_, err := osil.Read(r, "large.osil")
		return err
	})
}
