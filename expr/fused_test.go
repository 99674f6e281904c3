package expr_test

import (
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

// Rounded twice, 1 − 0.1·10 is 0, as it is for AMPL and Pyomo. Fused, it is negative, and has no square root.
func TestConstantsFoldWithoutFusing(t *testing.T) {
	var m expr.Model
	if sum := m.Linear(1, expr.Term{Coef: -0.1, Node: m.Const(10)}); m.Op(sum) != expr.OpConst || m.Param(sum) != 0 {
		t.Errorf("the sum is %v", m.Param(sum))
	}
}
