package convex

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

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

func (f *fraction) Tangent(cut Cut, x []float64) bool {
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

// cone is Σ weights·roots² ≤ s·t, with s and t nonnegative.
type cone struct {
	weights []float64
	roots   []lift.Sum
	s, t    lift.Sum
}

func (c *cone) add(weight float64, root lift.Sum) {
	c.weights, c.roots = append(c.weights, weight), append(c.roots, root)
}

// addSquare takes weight·x[j] into the cone if that is a square with a positive weight.
func (pl *planner) addSquare(c *cone, weight float64, j int32) bool {
	t := pl.problem.TermOf(j)
	if weight <= 0 || t == nil || !isPower(t, 2) {
		return false
	}
	c.add(weight, column(t.Args[0]))
	return true
}

func isPower(t *lift.Term, p float64) bool { return t.Op == expr.OpPow && t.Param == p }

// planCone gives each square a column zₖ ≥ weightₖ·rootₖ²/t, with Σ zₖ ≤ s
// (Vielma, Dunning, Huchette and Lubin 2017).
func (pl *planner) planCone(c *cone) {
	if len(c.roots) == 0 {
		return
	}
	pl.require(c.s, fromAbove)
	pl.require(c.t, fromAbove)
	total := &lp.Row{Index: slices.Clone(c.s.Index), Coef: slices.Clone(c.s.Coef), Lower: -c.s.Constant, Upper: infinity}
	for k, root := range c.roots {
		pl.require(root, both)
		f := &fraction{c.weights[k], root, c.t, c.s}
		if len(c.roots) > 1 {
			z := pl.problem.AddColumn(interval.Interval{Hi: max(0, c.s.Range(pl.box).Hi)}, false)
			f.above, pl.fractions = column(z), append(pl.fractions, f)
			total.Index, total.Coef = append(total.Index, z), append(total.Coef, -1)
		}
		pl.Surfaces = append(pl.Surfaces, f)
	}
	if len(c.roots) > 1 {
		pl.addRow(total)
	}
}

// planNorm recognises w ≥ √(Σ squares + constant).
func (pl *planner) planNorm(t *lift.Term) bool {
	if !isPower(t, 0.5) {
		return false
	}
	sum, ok := pl.problem.SumOf(t.Args[0])
	if !ok || sum.Constant < 0 {
		return false
	}
	c := cone{s: column(t.Result), t: column(t.Result)}
	for k, j := range sum.Index {
		if !pl.addSquare(&c, sum.Coef[k], j) {
			return false
		}
	}
	if sum.Constant > 0 {
		c.add(sum.Constant, lift.Sum{Constant: 1})
	}
	pl.planCone(&c)
	return true
}

// planFraction recognises w ≥ u²/t.
func (pl *planner) planFraction(t *lift.Term) bool {
	c := cone{s: column(t.Result), t: column(t.Args[1])}
	if t.Op != expr.OpDiv || pl.box[t.Args[1]].Lo < 0 || !pl.addSquare(&c, 1, t.Args[0]) {
		return false
	}
	pl.planCone(&c)
	return true
}

// planConeRow recognises sign·row ≤ side as Σ squares − side ≤ s·t.
func (pl *planner) planConeRow(row *lp.Row, sign, side float64) bool {
	var c cone
	var rest lift.Sum
	for k, j := range row.Index {
		if coef := sign * row.Coef[k]; !pl.addSquare(&c, coef, j) {
			rest.Index, rest.Coef = append(rest.Index, j), append(rest.Coef, -coef)
		}
	}
	if side < 0 {
		c.add(-side, lift.Sum{Constant: 1})
	}
	if side > 0 || len(c.roots) == 0 || len(rest.Index) == 0 {
		return false
	}
	first := pl.problem.TermOf(rest.Index[0])
	if first == nil {
		return false
	}
	for _, factor := range first.Operands() {
		if pl.factorOut(&c, rest, factor) {
			pl.planCone(&c)
			return true
		}
	}
	return false
}

// factorOut writes sum as c.s·c.t, with c.t = ±x[factor], if both are then nonnegative.
func (pl *planner) factorOut(c *cone, sum lift.Sum, factor int32) bool {
	sign := 1.0
	if pl.box[factor].Lo < 0 {
		sign = -1
	}
	c.s, c.t = lift.Sum{}, lift.Sum{Index: []int32{factor}, Coef: []float64{sign}}
	for k, j := range sum.Index {
		switch t := pl.problem.TermOf(j); {
		case j == factor:
			c.s.Constant += sign * sum.Coef[k]
		case t != nil && (t.Op == expr.OpMul || isPower(t, 2)) && slices.Contains(t.Operands(), factor):
			other := t.Operands()[len(t.Operands())-1]
			if other == factor {
				other = t.Args[0]
			}
			c.s.Index, c.s.Coef = append(c.s.Index, other), append(c.s.Coef, sign*sum.Coef[k])
		default:
			return false
		}
	}
	lowest := c.t.Range(pl.box).Lo
	return lowest > 0 || lowest == 0 && c.s.Range(pl.box).Lo >= 0
}
