package proof

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// offPole is how far a range is moved off an end at which its function is undefined.
const offPole = 1e-9

// operandRange is the range that a row leaves to a linear operand in its rest.
type operandRange struct {
	node expr.ID
	span interval.Interval
	reason
}

// restRange encloses each node of a row's rest, and gives the range of its root.
func (p *propagator) restRange(r *row) (span interval.Interval) {
	g := &p.model.Graph
	for _, id := range r.nodes {
		switch op, args := g.Op(id), g.Args(id); {
		case op == expr.OpVar:
			span = p.box[g.VarIndex(id)]
		case op == expr.OpConst || op == expr.OpSum:
			span = interval.Point(g.Param(id))
			for k, coef := range g.Coefs(id) {
				span = span.Add(p.spans[args[k]].Scale(coef))
			}
		case op == expr.OpIf:
			span = p.spans[args[1]].Hull(p.spans[args[2]])
		case slices.ContainsFunc(args, func(arg expr.ID) bool { return p.spans[arg].IsEmpty() }):
			span = interval.Empty()
		case len(args) == 1:
			span = operator.UnaryRule(op).Range(p.spans[args[0]], g.Param(id))
		default:
			span = operator.BinaryRule(op).Range(p.spans[args[0]], p.spans[args[1]])
		}
		p.spans[id] = span
	}
	return span
}

// propagateRest goes from the root of the rest, whose ranges are known, down to its variables.
func (p *propagator) propagateRest(i int32) (conflict reason, found bool) {
	r, g := &p.rows[i], &p.model.Graph
	if slices.ContainsFunc(r.nodes, func(id expr.ID) bool { return g.Op(id) == expr.OpIf }) {
		return reason{}, false // the branch that is not chosen may be undefined
	}
	allowed, why := r.sides, p.restReason(i)
	for k, j := range r.index {
		allowed, why.bounds = allowed.Add(p.box[j].Scale(-r.coef[k])), append(why.bounds, p.latest[j][:]...)
	}
	root := r.nodes[len(r.nodes)-1]
	p.spans[root] = p.spans[root].Intersect(allowed)
	because := func() reason { return why }
	r.operands = r.operands[:0]
	for _, id := range slices.Backward(r.nodes) {
		if p.facts.Whole(id) {
			p.spans[id] = wholePart(p.spans[id])
		}
		span := p.spans[id]
		if span.IsEmpty() {
			return why, true
		}
		if p.isLinear(id) {
			r.operands = append(r.operands, operandRange{id, span, why})
		}
		if g.Op(id) != expr.OpVar {
			p.shavePole(id)
			p.narrowOperands(id)
		} else if j := int32(g.VarIndex(id)); !p.tighten(j, Lower, span.Lo, because) || !p.tighten(j, Upper, span.Hi, because) {
			return reason{bounds: p.latest[j][:]}, true
		}
	}
	return reason{}, false
}

func (p *propagator) narrowOperands(id expr.ID) {
	g, spans := &p.model.Graph, p.spans
	switch op, args := g.Op(id), g.Args(id); {
	case slices.ContainsFunc(args, func(arg expr.ID) bool { return spans[arg].IsEmpty() }):
	case op == expr.OpSum || op == expr.OpConst:
		coefs, after := g.Coefs(id), make([]interval.Interval, len(args)+1)
		for k, arg := range slices.Backward(args) {
			after[k] = after[k+1].Add(spans[arg].Scale(coefs[k]))
		}
		left := spans[id].Shift(-g.Param(id))
		for k, arg := range args {
			before := spans[arg]
			if coefs[k] != 0 {
				spans[arg] = before.Intersect(left.Add(after[k+1].Neg()).Div(interval.Point(coefs[k])))
			}
			left = left.Add(before.Scale(-coefs[k]))
		}
	case len(args) == 1:
		spans[args[0]] = operator.UnaryRule(op).Preimage(spans[id], spans[args[0]], g.Param(id))
	default:
		spans[args[0]], spans[args[1]] = operator.BinaryRule(op).Preimage(spans[id], spans[args[0]], spans[args[1]])
	}
}

// shavePole moves the last operand of a function off an end at 0, if it is undefined there as log x and y/x are.
func (p *propagator) shavePole(id expr.ID) {
	g := &p.model.Graph
	op, args := g.Op(id), g.Args(id)
	if rule := operator.UnaryRule(op); op != expr.OpDiv && (rule == nil || !math.IsNaN(rule.Value(0, g.Param(id)))) {
		return
	}
	if span := &p.spans[args[len(args)-1]]; span.Lo == 0 {
		span.Lo = offPole
	} else if span.Hi == 0 {
		span.Hi = -offPole
	}
}

// wholePart is the range of the whole numbers in x. An end beyond 0, however little, stays beyond it.
func wholePart(x interval.Interval) interval.Interval {
	roundUp := func(v float64) float64 { return math.Ceil(v - min(integerTolerance, math.Abs(v)/2)) }
	return interval.Interval{Lo: roundUp(x.Lo), Hi: -roundUp(-x.Hi)}
}

func (p *propagator) isLinear(id expr.ID) bool {
	g := &p.model.Graph
	return g.Op(id) == expr.OpSum && len(g.Args(id)) > 1 && !slices.ContainsFunc(g.Args(id), func(arg expr.ID) bool { return g.Op(arg) != expr.OpVar })
}
