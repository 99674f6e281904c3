package nonlinear

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// perspective is one side of result = t·f(u/t), for t > 0. It has the curvature of f,
// and an estimator a·r + b of f(r) gives the estimator a·u + b·t.
type perspective struct {
	result, t int32
	u         lift.Sum
	f         *lift.Term
	ratio     interval.Interval // the range of u/t
	side      operator.Side
}

func (p *perspective) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	line, ok := p.f.Unary.Estimate(p.ratio, p.ratio.Clamp(p.u.Value(x)/x[p.t]), p.side, p.f.Param)
	if ok {
		sign := -float64(p.side)
		addSum(cut, interval.Point(sign*line.Slope), p.u)
		cut.AddInexact(p.t, interval.Point(sign*line.Constant))
		cut.AddInexact(p.result, interval.Point(-sign))
	}
	return ok
}

// Perspective recognises t·f(u/t) on the side on which f has tangents.
func Perspective(pl *convex.Planner, s convex.Subject) bool {
	product, side := s.Term, s.Side
	if product == nil || product.Op != expr.OpMul {
		return false
	}
	for k, t := range product.Args {
		f := pl.Problem.TermOf(product.Args[1-k])
		if f == nil || f.Unary == nil || !(pl.Box[t].Lo > 0) {
			continue
		}
		curvature, slopes := f.Shape(pl.Box)
		if u, ok := numerator(pl, f.Args[0], t); ok && curvature&convex.Curvature(side) != 0 {
			pl.Add(&perspective{product.Result, t, u, f, pl.Box[f.Args[0]], side})
			pl.Require(u, convex.NeedOf(side).Through(slopes[0]))
			pl.Require(column(t), convex.Both)
			return true
		}
	}
	return false
}

// numerator is t·ratio as a sum of columns, if ratio is affine in quotients by t.
func numerator(pl *convex.Planner, ratio, t int32) (lift.Sum, bool) {
	sum, ok := pl.Problem.SumOf(ratio)
	if !ok {
		sum = column(ratio)
	}
	u := lift.Sum{Index: []int32{t}, Coef: []float64{sum.Constant}}
	for k, j := range sum.Index {
		quotient := pl.Problem.TermOf(j)
		if quotient == nil || quotient.Op != expr.OpDiv || quotient.Args[1] != t {
			return u, false
		}
		u.Index, u.Coef = append(u.Index, quotient.Args[0]), append(u.Coef, sum.Coef[k])
	}
	return u, true
}
