package nonlinear

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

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
func addSquare(pl *convex.Planner, c *cone, weight float64, j int32) bool {
	t := pl.Problem.TermOf(j)
	if weight <= 0 || t == nil || !isPower(t, 2) {
		return false
	}
	c.add(weight, column(t.Args[0]))
	return true
}

func isPower(t *lift.Term, p float64) bool { return t.Op == expr.OpPow && t.Param == p }

// planCone gives each square a column zₖ ≥ weightₖ·rootₖ²/t, with Σ zₖ ≤ s
// (Vielma, Dunning, Huchette and Lubin 2017).
func planCone(pl *convex.Planner, c *cone) {
	if len(c.roots) == 0 {
		return
	}
	pl.Require(c.s, convex.FromAbove)
	pl.Require(c.t, convex.FromAbove)
	total := &lp.Row{Index: slices.Clone(c.s.Index), Coef: slices.Clone(c.s.Coef), Lower: -c.s.Constant, Upper: infinity}
	for k, root := range c.roots {
		pl.Require(root, convex.Both)
		f := &fraction{c.weights[k], root, c.t, c.s}
		if len(c.roots) > 1 {
			z := pl.AddColumn(interval.Interval{Hi: max(0, c.s.Range(pl.Box).Hi)}, f.value)
			f.above = column(z)
			total.Index, total.Coef = append(total.Index, z), append(total.Coef, -1)
		}
		pl.Add(f)
	}
	if len(c.roots) > 1 {
		pl.AddRow(total)
	}
}

// Cone recognises a constraint sign·row ≤ side as Σ squares − side ≤ s·t.
func Cone(pl *convex.Planner, s convex.Subject) bool {
	if s.Row == nil {
		return false
	}
	row := s.Row
	sign, side := s.Inequality()
	var c cone
	var rest lift.Sum
	for k, j := range row.Index {
		if coef := sign * row.Coef[k]; !addSquare(pl, &c, coef, j) {
			rest.Index, rest.Coef = append(rest.Index, j), append(rest.Coef, -coef)
		}
	}
	if side < 0 {
		c.add(-side, lift.Sum{Constant: 1})
	}
	if side > 0 || len(c.roots) == 0 || len(rest.Index) == 0 {
		return false
	}
	first := pl.Problem.TermOf(rest.Index[0])
	if first == nil {
		return false
	}
	for _, factor := range first.Operands() {
		if factorOut(pl, &c, rest, factor) {
			planCone(pl, &c)
			return true
		}
	}
	return false
}

// factorOut writes sum as c.s·c.t, with c.t = ±x[factor], if both are then nonnegative.
func factorOut(pl *convex.Planner, c *cone, sum lift.Sum, factor int32) bool {
	sign := 1.0
	if pl.Box[factor].Lo < 0 {
		sign = -1
	}
	c.s, c.t = lift.Sum{}, lift.Sum{Index: []int32{factor}, Coef: []float64{sign}}
	for k, j := range sum.Index {
		switch t := pl.Problem.TermOf(j); {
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
	lowest := c.t.Range(pl.Box).Lo
	return lowest > 0 || lowest == 0 && c.s.Range(pl.Box).Lo >= 0
}
