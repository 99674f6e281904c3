package nonlinear

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Fraction recognises w ≥ u²/t.
func Fraction(pl *convex.Planner, s convex.Subject) bool {
	t := s.Term
	if t == nil || s.Side != operator.Under || t.Op != expr.OpDiv {
		return false
	}
	c := cone{s: column(t.Result), t: column(t.Args[1])}
	if pl.Box[t.Args[1]].Lo < 0 || !addSquare(pl, &c, 1, t.Args[0]) {
		return false
	}
	planCone(pl, &c)
	return true
}

// fraction is weight·root²/divisor ≤ above, for divisor ≥ 0. For any a it implies
// weight·(2a·root − a²·divisor) ≤ above, as (root − a·divisor)² ≥ 0.
type fraction struct {
	weight               float64
	root, divisor, above lift.Sum
}

func (f *fraction) value(x []float64) float64 {
	if u, t := f.root.Value(x), f.divisor.Value(x); t > 0 {
		return f.weight * u * u / t
	}
	return 0
}

func (f *fraction) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	const steepest = 1e3
	u, t, z := f.root.Value(x), max(0, f.divisor.Value(x)), f.above.Value(x)/f.weight
	a := u / t
	if !(math.Abs(a) < steepest) { // near the apex: take the gradient of ‖(2u, z−t)‖ ≤ z+t instead
		a = (math.Hypot(2*u, z-t) + z - t) / (2 * u)
	}
	if math.IsNaN(a) || math.IsInf(a, 0) {
		return false
	}
	slope := interval.Point(a)
	addSum(cut, slope.Scale(2*f.weight), f.root)
	addSum(cut, slope.Square().Scale(-f.weight), f.divisor)
	addSum(cut, interval.Point(-1), f.above)
	return true
}
