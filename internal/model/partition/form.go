package partition

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Form is a model as
//
//	minimise Offset + Cost·x + Σ f_k(x, y_k)  subject to the Rows on x, and (x, y_k) feasible in block k.
//
// The master variables x are the linking variables, and those through which a block takes part in a linking row.
type Form struct {
	// Model is the whole. It has the original's variables, and then one for each sum of a block's
	// terms that has been taken out of a linking row.
	Model *expr.Model
	// Master gives the index in Model of each master variable.
	Master []int
	Cost   []float64
	Offset float64
	Rows   []Row
	// Blocks are those of the partition, and then small ones for what is nonlinear in x alone.
	Blocks []Block

	// definitions are the nodes that the added variables stand for.
	definitions []expr.ID
}

// Row is a linear constraint on master variables. It is the given Constraint of the form's Model.
type Row struct {
	Constraint             int
	Index                  []int32
	Coef                   []float64
	Constant, Lower, Upper float64
}

// Block is one part of a [Form].
type Block struct {
	// Model minimises f_k. Its first variables are copies of the master variables Links. It also
	// has the master's rows on these alone.
	Model *expr.Model
	Links []int
	// Variables gives the index in the form's Model of each variable, and Constraints that of the block's own first constraints.
	Variables, Constraints []int

	objective []expr.Term
}

// Lift extends a point of the original model to one of the form.
func (f *Form) Lift(x []float64) []float64 {
	lifted := append(slices.Clone(x), make([]float64, len(f.definitions))...)
	if len(f.definitions) > 0 {
		values := f.Model.Eval(lifted, nil)
		for k, id := range f.definitions {
			lifted[len(x)+k] = values[id]
		}
	}
	return lifted
}
