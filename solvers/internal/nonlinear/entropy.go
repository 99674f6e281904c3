package nonlinear

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// entropy is result ≥ x·(weight·log(x/t) + shift), for positive x, t and weight. As the perspective
// of r·log r it is convex, and r·log r ≥ a·r + b gives x·log(x/t) ≥ a·x + b·t.
type entropy struct {
	result, x, t  int32
	weight, shift float64
	ratio         interval.Interval
}

func (e *entropy) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	const leastRatio = 1e-9
	at := e.ratio.Clamp(max(x[e.x]/x[e.t], leastRatio))
	line, ok := operator.UnaryRule(expr.OpXLogX).Estimate(e.ratio, at, operator.Under, 0)
	if ok = ok && x[e.t] > 0; ok {
		cut.AddInexact(e.x, interval.Point(line.Slope).Scale(e.weight).Shift(e.shift))
		cut.AddInexact(e.t, interval.Point(line.Constant).Scale(e.weight))
		cut.AddInexact(e.result, interval.Point(-1))
	}
	return ok
}

// Entropy recognises w ≥ x·log(x/t).
func Entropy(pl *convex.Planner, s convex.Subject) bool {
	product := s.Term
	if product == nil || s.Side != operator.Under || product.Op != expr.OpMul {
		return false
	}
	for k, x := range product.Args {
		factor, ok := pl.Problem.SumOf(product.Args[1-k])
		if !ok {
			factor = column(product.Args[1-k])
		}
		if t, weight, ok := logOfRatio(pl, factor, x); ok && pl.Box[x].Lo >= 0 && pl.Box[t].Lo >= 0 {
			ratio := operator.BinaryRule(expr.OpDiv).Range(pl.Box[x], pl.Box[t])
			pl.Add(&entropy{product.Result, x, t, weight, factor.Constant, ratio})
			pl.Require(column(x), convex.Both)
			pl.Require(column(t), convex.FromAbove)
			return true
		}
	}
	return false
}

// logOfRatio recognises, in a sum without its constant, weight·log(x/t) or weight·(log x − log t).
func logOfRatio(pl *convex.Planner, sum lift.Sum, x int32) (t int32, weight float64, ok bool) {
	var operands []int32
	for _, j := range sum.Index {
		log := pl.Problem.TermOf(j)
		if log == nil || log.Op != expr.OpLog {
			return 0, 0, false
		}
		operands = append(operands, log.Args[0])
	}
	if len(operands) == 1 && pl.Problem.TermOf(operands[0]) != nil {
		ratio := pl.Problem.TermOf(operands[0])
		return ratio.Args[1], sum.Coef[0], ratio.Op == expr.OpDiv && ratio.Args[0] == x && sum.Coef[0] > 0
	}
	k := slices.Index(operands, x)
	if len(operands) != 2 || k < 0 {
		return 0, 0, false
	}
	return operands[1-k], sum.Coef[k], sum.Coef[k] > 0 && sum.Coef[k] == -sum.Coef[1-k]
}
