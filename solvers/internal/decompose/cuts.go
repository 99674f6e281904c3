package decompose

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// CutsFormat is that of the cuts that the first release saved with a tree.
const CutsFormat = "block cuts 1"

// Cuts are inequalities in the variables of a model's form that hold for all its feasible points. They never change.
type Cuts struct {
	model *expr.Model
	form  *structure.Form
	// fingerprint is that of the form as Separate gives it.
	fingerprint checkpoint.Fingerprint
	rows        []lp.Row
}

func newCuts(model *expr.Model, form *structure.Form) *Cuts {
	return &Cuts{model: model, form: form, fingerprint: checkpoint.FingerprintOf(func(e *checkpoint.Encoder) { e.Model(form.Model) })}
}

// cuts are those of the root cells.
func (d *Decomposition) cuts() *Cuts {
	c := newCuts(d.model, d.form)
	for _, b := range d.blocks {
		for _, cut := range b.root.cuts {
			c.rows = append(c.rows, b.toForm(cut))
		}
	}
	return c
}

// Len counts the cuts.
func (c *Cuts) Len() int { return len(c.rows) }

// Model has the cuts as further constraints. In them, the form's auxiliary variables give way to
// the terms that they stand for, so the variables stay the model's.
func (c *Cuts) Model() *expr.Model {
	m := c.model.Clone()
	definitions := make([]expr.ID, len(c.form.Cost))
	for j := range definitions {
		definitions[j] = c.form.Definition(j)
	}
	definitions = m.Import(&c.form.Model.Graph, definitions, m.Var)
	for _, cut := range c.rows {
		m.Constrain("block cut", cut.Lower, cut.Node(m, func(j int) expr.ID { return definitions[j] }), cut.Upper)
	}
	return m
}

// DecodeCuts fails the Decoder unless the cuts are of the form that the model has now.
func DecodeCuts(d *checkpoint.Decoder, model *expr.Model) *Cuts {
	c := newCuts(model, structure.Separate(model, DefaultSettings().Grain))
	d.Require(d.Text() == string(c.fingerprint))
	c.rows = checkpoint.ReadList(d, func() lp.Row {
		index := checkpoint.ReadList(d, func() int32 { return int32(d.Index(len(c.form.Cost))) })
		row := lp.Row{Index: index, Coef: d.Floats(), Lower: d.Float(), Upper: d.Float()}
		d.Require(len(row.Coef) == len(row.Index))
		return row
	})
	return c
}
