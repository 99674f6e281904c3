package nonlinear

import (
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Norm recognises w ≥ √(Σ squares + constant).
func Norm(pl *convex.Planner, s convex.Subject) bool {
	t := s.Term
	if t == nil || s.Side != operator.Under || !isPower(t, 0.5) {
		return false
	}
	sum, ok := pl.Problem.SumOf(t.Args[0])
	if !ok || sum.Constant < 0 {
		return false
	}
	c := cone{s: column(t.Result), t: column(t.Result)}
	for k, j := range sum.Index {
		if !addSquare(pl, &c, sum.Coef[k], j) {
			return false
		}
	}
	if sum.Constant > 0 {
		c.add(sum.Constant, lift.Sum{Constant: 1})
	}
	planCone(pl, &c)
	return true
}
