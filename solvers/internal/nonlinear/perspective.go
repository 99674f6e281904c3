package nonlinear

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// perspective is one side of result = t·f(u/t), for a t of one sign. It may come as close to 0 as it likes, where the quotient
// has no value. An estimator a·r + b of f(r) gives the estimator a·u + b·t, which for a negative t is on the other side.
type perspective struct {
	result, t int32
	u         lift.Sum
	f         *lift.Term
	ratio     interval.Interval // the range of u/t
	// side is that of the result, and sign that of t.
	side operator.Side
	sign float64
}

// Estimate takes the tangent at the point's ratio. Near t = 0 that may be too steep for an LP, or have no place at all.
// So it also tries ratios ever nearer to 0, and takes the cut that is violated most for its size.
func (p *perspective) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	const farthest, steep, shrinking = 1e6, 1e3, 0.8
	u, t, sign := p.u.Value(x), x[p.t], -float64(p.side)
	at := p.sign * u / max(p.sign*t, math.Abs(u)/farthest, 1e-100)
	var best operator.Line
	deepest := -infinity
	for ; ; at *= shrinking {
		place := p.ratio.Clamp(at)
		line, ok := p.f.Unary.Estimate(p.ratio, place, p.side*operator.Side(p.sign), p.f.Param)
		size := max(1, math.Abs(line.Slope), math.Abs(line.Constant))
		if depth := sign * (line.Slope*u + line.Constant*t - x[p.result]) / size; ok && depth > deepest {
			best, deepest = line, depth
		}
		touches := math.Abs(p.f.Unary.Value(place, p.f.Param)-line.Slope*place-line.Constant) < 1
		if ok && size < steep && touches || !(math.Abs(at) > 1) {
			break
		}
	}
	addSum(cut, interval.Point(sign*best.Slope), p.u)
	cut.AddInexact(p.t, interval.Point(sign*best.Constant))
	cut.AddInexact(p.result, interval.Point(-sign))
	return deepest > -infinity
}

// Perspective recognises t·f(u/t) on the side on which it has tangents.
func Perspective(pl *convex.Planner, s convex.Subject) bool {
	product := s.Term
	if product == nil || product.Op != expr.OpMul {
		return false
	}
	for k, t := range product.Args {
		f, sign := pl.Problem.TermOf(product.Args[1-k]), 1.0
		if pl.Box[t].Lo < 0 {
			sign = -1
		}
		if f == nil || f.Unary == nil || pl.Box[t].Scale(sign).Lo < 0 {
			continue
		}
		curvature, slopes := f.Shape(pl.Box)
		if u, ok := numerator(pl, f.Args[0], t); ok && curvature&convex.Curvature(s.Side*operator.Side(sign)) != 0 {
			pl.Add(&perspective{product.Result, t, u, f, pl.Box[f.Args[0]], s.Side, sign})
			pl.Require(u, convex.NeedOf(s.Side).Through(slopes[0]))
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
