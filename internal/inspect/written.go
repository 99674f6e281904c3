package inspect

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
)

// AsWritten is the analysis that needs no solver: only a linear model is proven convex, and every
// variable of a nonlinear term needs both its bounds.
func AsWritten(m *expr.Model) Analysis {
	nonlinear := slices.Concat(structure.HessianBlocks(m)...)
	convex := len(nonlinear)+len(m.Assertions)+len(m.Complements)+len(m.Sets) == 0
	slices.Sort(nonlinear)
	return Analysis{convex, slices.DeleteFunc(nonlinear, func(j int) bool {
		return !math.IsInf(m.Variables[j].Upper-m.Variables[j].Lower, 0)
	})}
}
