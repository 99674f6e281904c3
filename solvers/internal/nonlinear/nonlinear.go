// Package nonlinear has the handlers of nonlinear structures, a file each. A handler is a [convex.Handler]:
// it recognises a structure of several terms whose estimators are better than those of the single terms.
package nonlinear

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

var infinity = math.Inf(1)

func column(j int32) lift.Sum { return lift.Sum{Index: []int32{j}, Coef: []float64{1}} }

// addSum adds scale·sum to a cut.
func addSum(cut convex.Cut, scale interval.Interval, sum lift.Sum) {
	for k, j := range sum.Index {
		cut.AddInexact(j, scale.Scale(sum.Coef[k]))
	}
	cut.AddConstant(scale.Scale(sum.Constant))
}
