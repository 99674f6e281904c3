package flat

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Enclose gives each node an interval that holds its values within the variables' bounds.
func Enclose(m *expr.Model) []interval.Interval {
	ranges := make([]interval.Interval, m.Len())
	for id := range expr.ID(m.Len()) {
		switch op, args := m.Op(id), m.Args(id); {
		case op == expr.OpConst:
			ranges[id] = interval.Point(m.Param(id))
		case op == expr.OpVar:
			v := m.Variables[m.VarIndex(id)]
			ranges[id] = interval.Interval{Lo: v.Lower, Hi: v.Upper}
			if v.Semi {
				ranges[id] = ranges[id].Hull(interval.Point(0))
			}
		case op == expr.OpSum:
			ranges[id] = interval.Point(m.Param(id))
			for k, coef := range m.Coefs(id) {
				ranges[id] = ranges[id].Add(ranges[args[k]].Scale(coef))
			}
		case op == expr.OpIf:
			ranges[id] = ranges[args[1]].Hull(ranges[args[2]])
		case len(args) == 1:
			ranges[id] = operator.UnaryRule(op).Range(ranges[args[0]], m.Param(id))
		default:
			ranges[id] = operator.BinaryRule(op).Range(ranges[args[0]], ranges[args[1]])
		}
	}
	return ranges
}

// RangeOf bounds a sum. One that is defined nowhere gets no bounds, and stays infeasible by itself.
func RangeOf(s Sum, ranges []interval.Interval) (least, most float64) {
	total := interval.Point(s.Constant)
	for _, t := range s.Terms {
		total = total.Add(ranges[t.Node].Scale(t.Coef))
	}
	if !total.Contains(total.Mid()) {
		total = interval.Entire()
	}
	return total.Lo, total.Hi
}
