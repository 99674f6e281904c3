package expr

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Eval gives the value of every node at the point x, indexed by ID, in the memory of buffer
// if that is large enough. A node that is undefined or overflows there has the value NaN.
func (g *Graph) Eval(x, buffer []float64) []float64 {
	values := slices.Grow(buffer[:0], len(g.nodes))[:len(g.nodes)]
	for id := range ID(len(g.nodes)) {
		values[id] = g.evalNode(id, x, values)
	}
	return values
}

func (g *Graph) evalNode(id ID, x, values []float64) float64 {
	n := &g.nodes[id]
	args := g.args[n.first : n.first+n.count]
	var v float64
	switch {
	case n.op == OpConst:
		v = n.param
	case n.op == OpVar:
		v = x[int(n.param)]
	case n.op == OpSum:
		for k, coef := range g.coefs[n.first : n.first+n.count] {
			v += float64(coef * values[args[k]]) // the conversion forbids fusing, so all machines agree
		}
		v += n.param
	case n.op == OpIf:
		v = choose(values[args[0]], values[args[1]], values[args[2]])
	case n.count == 1:
		v = operator.UnaryRule(n.op).Value(values[args[0]], n.param)
	default:
		v = operator.BinaryRule(n.op).Value(values[args[0]], values[args[1]])
	}
	if !finite(v) {
		return math.NaN()
	}
	return v
}

func choose(condition, then, otherwise float64) float64 {
	switch {
	case math.IsNaN(condition):
		return condition
	case condition != 0:
		return then
	}
	return otherwise
}
