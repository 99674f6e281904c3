package local

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// original evaluates the model with no variable fixed: its constraints, then any objective.
type original struct {
	compiled  bool
	err       error
	functions expr.Derivatives
	values    []float64
	jacobian  matrix    // constant in the affine rows
	constants []float64 // the values at the origin, which are the constant terms of the affine rows
}

func (o *original) compile(w *workspace) error {
	if o.compiled {
		return o.err
	}
	m := w.model
	roots := make([]expr.ID, 0, len(m.Constraints)+1)
	for i := range m.Constraints {
		roots = append(roots, m.Constraints[i].Body)
	}
	if len(m.Objectives) > 0 {
		roots = append(roots, m.Objectives[0].Body)
	}
	o.compiled, o.err = true, o.functions.Compile(&m.Graph, roots, nil)
	if o.err != nil {
		return o.err
	}
	o.values = make([]float64, len(roots))
	o.jacobian.Pattern = o.functions.JacobianPattern()
	o.jacobian.entries = make([]float64, len(o.jacobian.Index))
	o.moveTo(make([]float64, len(m.Variables)))
	o.constants = reuse.Copy(o.constants, o.values)
	return nil
}

func (o *original) moveTo(x []float64) {
	o.functions.Eval(x, o.values)
	o.functions.Jacobian(o.jacobian.entries)
}

// gradient is that of row i, a constraint or an extra row, at the last point moved to.
func (w *workspace) gradient(i int) ([]int32, []float64) {
	if m := len(w.model.Constraints); i >= m {
		return w.extra.row(i - m)
	}
	return w.original.jacobian.row(i)
}
