package checkpoint

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestModelComesBackNodeForNode(t *testing.T) {
	check := func(t modeltest.T, m *expr.Model) {
		written := Bytes(func(e *Encoder) { e.Model(m) })
		d := NewDecoder(written)
		read := d.Model()
		if modeltest.Must(t, d.Finish()); !bytes.Equal(Bytes(func(e *Encoder) { e.Model(read) }), written) {
			t.Fatalf("the model has changed")
		}
	}
	check(t, modeltest.EveryOperator())
	rapid.Check(t, func(t *rapid.T) { check(t, modeltest.Random(t)) })
}
