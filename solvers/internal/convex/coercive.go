package convex

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// separateUnbounded moves products of unbounded variables to the other terms, as
// 2xy = (x + y)² − x² − y², where higher powers of the variables outgrow those squares.
// The product has no estimator, but each variable's polynomial then has a finite minimum.
func (e exposer) separateUnbounded(products []product, others []expr.Term, sign float64) ([]product, []expr.Term) {
	outgrown := map[expr.ID]bool{}
	for _, t := range others {
		if p := e.Param(t.Node); e.Op(t.Node) == expr.OpPow && p > 2 && math.Mod(p, 2) == 0 && sign*t.Coef > 0 {
			outgrown[e.Args(t.Node)[0]] = true
		}
	}
	var kept []product
	for _, p := range products {
		xFree, yFree := !e.facts.Range(p.x).IsBounded(), !e.facts.Range(p.y).IsBounded()
		if p.x == p.y || !xFree && !yFree || xFree && !outgrown[p.x] || yFree && !outgrown[p.y] {
			kept = append(kept, p)
			continue
		}
		half := math.Copysign(p.Coef/2, sign)
		mixed := e.Add(p.x, e.Scale(math.Copysign(1, sign*p.Coef), p.y))
		others = append(others, expr.Term{Coef: half, Node: e.Square(mixed)},
			expr.Term{Coef: -half, Node: e.Square(p.x)}, expr.Term{Coef: -half, Node: e.Square(p.y)})
	}
	return kept, others
}
