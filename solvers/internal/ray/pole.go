package ray

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// FallsAtPole reports whether moving one continuous variable of the feasible point x within box
// takes a logarithm or a negative power in the cost to -Inf, while the rest of the cost stays
// bounded and the rows that the variable moves hold exactly.
func FallsAtPole(p *lift.Problem, cost []float64, extra []*lp.Row, x []float64, box func(j int) interval.Interval) bool {
	const maxTries = 20
	tries := 0
	for k := range p.Terms {
		pole := &p.Terms[k]
		if cost[pole.Result] == 0 || pole.Op != expr.OpLog && (pole.Op != expr.OpPow || pole.Param >= 0) {
			continue
		}
		j, way, side, ok := wayToZero(p, pole.Args[0], x, box)
		if !ok {
			continue
		}
		spans, moved, defined := encloseWay(p, x, j, way, pole, side)
		if defined && staysFeasible(p, extra, spans, moved) && onlyFalls(cost, spans, pole.Result) {
			return true
		}
		if tries++; tries == maxTries {
			break
		}
	}
	return false
}

// wayToZero gives an interval of variable j, from x on, in which the affine operand surely reaches 0 from the given side.
func wayToZero(p *lift.Problem, operand int32, x []float64, box func(int) interval.Interval) (j int, way, side interval.Interval, ok bool) {
	sum, isSum := p.SumOf(operand)
	if !isSum {
		sum = lift.Sum{Index: []int32{operand}, Coef: []float64{1}}
	}
	if j = int(sum.Index[0]); len(sum.Index) > 1 || j >= p.Variables || p.Integer[j] {
		return j, way, side, false
	}
	zero := interval.Point(-sum.Constant).Div(interval.Point(sum.Coef[0]))
	if side = halfLine; sum.Value(x) < 0 {
		side = side.Neg()
	}
	return j, zero.Hull(interval.Point(x[j])), side, box(j).Contains(zero.Lo) && box(j).Contains(zero.Hi) && !zero.Contains(x[j])
}

// encloseWay encloses the columns as variable j runs through way, and marks those that it moves.
func encloseWay(p *lift.Problem, x []float64, j int, way interval.Interval, pole *lift.Term, side interval.Interval) (spans []interval.Interval, moved []bool, defined bool) {
	spans, moved = slices.Clone(p.Box), make([]bool, len(p.Box))
	for k, v := range x[:p.Variables] {
		spans[k] = interval.Point(v)
	}
	spans[j], moved[j] = way, true
	for k := int32(p.Variables); int(k) < len(spans); k++ {
		moved[k] = slices.ContainsFunc(p.Operands(k), func(operand int32) bool { return moved[operand] })
		sum, isSum := p.SumOf(k)
		switch t := p.TermOf(k); {
		case isSum:
			spans[k] = sum.Range(spans)
		case t == nil:
		case t == pole:
			spans[k] = t.Unary.Range(spans[t.Args[0]].Intersect(side), t.Param)
		case !t.Defined(spans):
			return nil, nil, false
		default:
			spans[k] = t.Range(spans)
		}
	}
	return spans, moved, true
}

func staysFeasible(p *lift.Problem, extra []*lp.Row, spans []interval.Interval, moved []bool) bool {
	fails := func(row *lp.Row) bool {
		span := lift.Sum{Index: row.Index, Coef: row.Coef}.Range(spans)
		return slices.ContainsFunc(row.Index, func(j int32) bool { return moved[j] }) && !(span.Lo >= row.Lower && span.Hi <= row.Upper)
	}
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		if fails(&p.Rows[i]) {
			return false
		}
	}
	return !slices.ContainsFunc(extra, fails)
}

// onlyFalls reports whether the pole's term of the cost has no lower bound, and every term an upper one.
func onlyFalls(cost []float64, spans []interval.Interval, pole int32) bool {
	for j, c := range cost {
		if c != 0 && !(spans[j].Scale(c).Hi < math.Inf(1)) {
			return false
		}
	}
	return math.IsInf(spans[pole].Scale(cost[pole]).Lo, -1)
}
