package nl_test

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/nl"
)

// FuzzRead checks that input is refused with its place, or gives a model that can be written and read again.
func FuzzRead(f *testing.F) {
	f.Add(product)
	f.Add(strings.Replace(product, "1 4", "5 1 2", 1))
	f.Add(withObjective("o35 o70 2 o22 v0 v1 o34 v2 o64 2 n1 n0 n2 v3 o57 v0 n2", "S0 2 sosno\n0 1\n1 1\n"))
	f.Add(withObjective("o0 o61 3 h1:a o65 o74 3 v0 v1 n2 h1:a v2 v3 o80 o79 o62 n1 o59 2 v0 v1 n2", ""))
	f.Add(strings.Replace(withObjective("CALL v0 o60 3 v1 v2 n1", "F0 0 2 gsl_hypot\n"), "CALL", "f0 2", 1))
	for _, encoding := range encodings {
		var operators, shared strings.Builder
		_, _ = nl.Write(&operators, modeltest.EveryOperator(unwritable...), encoding)
		_, _ = nl.Write(&shared, modeltest.Doubling(5), encoding)
		f.Add(operators.String())
		f.Add(shared.String())
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(text)
		if err != nil {
			modeltest.MustFail(t, err, "m.nl:")
			return
		}
		m.Eval(modeltest.Point(len(m.Variables)), nil)
		var file strings.Builder
		if _, err := nl.Write(&file, m, nl.Text); err != nil {
			if !strings.Contains(err.Error(), "format has no function") { // as for an imported one
				modeltest.MustFail(t, err, "not finite")
			}
			return
		}
		_, err = read(file.String())
		modeltest.Must(t, err)
	})
}

func FuzzReadSolution(f *testing.F) {
	f.Add(answerText)
	f.Add(binaryAnswer(binary.LittleEndian))
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := nl.ReadSolution(strings.NewReader(text), "m.sol"); err != nil {
			modeltest.MustFail(t, err, "m.sol:")
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for name, encoding := range map[string]nl.Encoding{"text": nl.Text, "binary": nl.Binary} {
		b.Run(name, func(b *testing.B) {
			modeltest.BenchmarkRead(b, func(w *bytes.Buffer, m *expr.Model) error {
				_, err := nl.Write(w, m, encoding)
				return err
			}, func(r *bytes.Reader) error {
				_, _, err := nl.Read(r, "large.nl")
				return err
			})
		})
	}
}
