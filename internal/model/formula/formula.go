// Package formula builds, from the graph's operators, functions that several file formats have.
package formula

import (
	"fmt"

	"github.com/sunder-solver/sunder/expr"
)

// SignPower is sign(x)·|x|^p.
func SignPower(g *expr.Graph, x, p expr.ID) expr.ID {
	if g.Op(p) == expr.OpConst && g.Param(p) > 0 {
		return g.ApplyParam(expr.OpSignPow, g.Param(p), x)
	}
	return g.Mul(g.Apply(expr.OpSign, x), g.Pow(g.Apply(expr.OpAbs, x), p))
}

// AllDifferent is 1 where no two operands are equal, else 0. It tests the number of equal pairs
// for zero, which is the form that presolve recognises.
func AllDifferent(g *expr.Graph, operands []expr.ID) expr.ID {
	var equal []expr.ID
	for k, a := range operands {
		for _, b := range operands[k+1:] {
			equal = append(equal, g.Equal(a, b))
		}
	}
	return g.Apply(expr.OpIsZero, g.Add(equal...))
}

// maxPairs keeps a short file from asking AllDifferent for gigabytes.
const maxPairs = 5_000_000

// PairCount counts the pairs that the calls of AllDifferent for one file compare.
type PairCount int64

// Add counts a call with so many operands, and fails beyond the limit.
func (c *PairCount) Add(operands int) error {
	if *c += PairCount(operands) * PairCount(operands-1) / 2; *c > maxPairs {
		return fmt.Errorf("the all-different conditions compare more than the limit of %d pairs", maxPairs)
	}
	return nil
}
