// Package flat takes expressions apart into weighted terms, and bounds them.
package flat

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Sum is an expression as a constant plus weighted terms, each a variable or a nonlinear node.
// A nonlinear term stays when its weight is zero, since it still restricts the domain.
type Sum struct {
	Constant float64
	Terms    []expr.Term
}

// Scaled is factor times s.
func (s Sum) Scaled(factor float64) Sum {
	terms := make([]expr.Term, len(s.Terms))
	for k, t := range s.Terms {
		terms[k] = expr.Term{Coef: factor * t.Coef, Node: t.Node}
	}
	return Sum{Constant: factor * s.Constant, Terms: terms}
}

// Finite reports whether all numbers in s are.
func (s Sum) Finite() bool {
	return finite(s.Constant) && !slices.ContainsFunc(s.Terms, func(t expr.Term) bool { return !finite(t.Coef) })
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Walker takes expressions apart, at a cost that follows their size and not the graph's.
type Walker struct {
	*expr.Model
	seen   []bool
	weight []float64
}

// Reach lists the nodes under the roots in the order found, descending only where enter allows.
func (w *Walker) Reach(enter func(expr.ID) bool, roots ...expr.ID) []expr.ID {
	if missing := w.Len() - len(w.seen); missing > 0 {
		w.seen = append(w.seen, make([]bool, missing)...)
		w.weight = append(w.weight, make([]float64, missing)...)
	}
	var found []expr.ID
	visit := func(ids []expr.ID) {
		for _, id := range ids {
			if !w.seen[id] {
				w.seen[id] = true
				found = append(found, id)
			}
		}
	}
	visit(roots)
	for k := 0; k < len(found); k++ {
		if enter(found[k]) {
			visit(w.Args(found[k]))
		}
	}
	for _, id := range found {
		w.seen[id] = false
	}
	return found
}

// Everywhere lets Reach descend into every node.
func Everywhere(expr.ID) bool { return true }

// Support lists the variables under the roots.
func (w *Walker) Support(roots ...expr.ID) []int {
	var variables []int
	for _, id := range w.Reach(Everywhere, roots...) {
		if w.Op(id) == expr.OpVar {
			variables = append(variables, w.VarIndex(id))
		}
	}
	return variables
}

// Affine reports whether a node is a sum, or a quotient by a constant that has a reciprocal.
func (w *Walker) Affine(id expr.ID) bool {
	if w.Op(id) == expr.OpDiv {
		divisor := w.Args(id)[1]
		return w.Op(divisor) == expr.OpConst && finite(1/w.Param(divisor))
	}
	return w.Op(id) == expr.OpSum
}

// Split flattens the sums at the top of an expression. Weights flow from users to operands,
// so a shared sum is visited once. Where a weight overflows, the expression stays one term.
func (w *Walker) Split(root expr.ID) Sum {
	nodes := w.Reach(w.Affine, root)
	slices.Sort(nodes)
	var s Sum
	w.weight[root] = 1
	for _, id := range slices.Backward(nodes) {
		weight, args := w.weight[id], w.Args(id)
		w.weight[id] = 0
		switch op := w.Op(id); {
		case op == expr.OpConst:
			s.Constant += float64(weight * w.Param(id))
		case op == expr.OpSum:
			s.Constant += float64(weight * w.Param(id))
			for k, coef := range w.Coefs(id) {
				w.weight[args[k]] += float64(weight * coef)
			}
		case w.Affine(id):
			w.weight[args[0]] += weight / w.Param(args[1])
		case op != expr.OpVar || weight != 0:
			s.Terms = append(s.Terms, expr.Term{Coef: weight, Node: id})
		}
	}
	if !s.Finite() {
		return Sum{Terms: []expr.Term{{Coef: 1, Node: root}}}
	}
	slices.Reverse(s.Terms)
	return s
}
