// Package enclose says what interval arithmetic knows about each node of a model's graph.
package enclose

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Nodes holds facts over the model's variable bounds. It keeps up as the graph grows,
// but does not notice a change of bounds.
type Nodes struct {
	model *expr.Model
	facts []facts
}

type facts struct {
	span         interval.Interval
	total, whole bool
}

// New returns the facts about m's nodes.
func New(m *expr.Model) *Nodes { return &Nodes{model: m} }

// Range encloses the node's values where it is defined.
func (n *Nodes) Range(id expr.ID) interval.Interval { return n.of(id).span }

// Total reports whether the node is defined everywhere within the bounds.
func (n *Nodes) Total(id expr.ID) bool { return n.of(id).total }

// Whole reports whether the node takes only whole values.
func (n *Nodes) Whole(id expr.ID) bool { return n.of(id).whole }

// Binary reports whether the node takes no values but 0 and 1.
func (n *Nodes) Binary(id expr.ID) bool {
	f := n.of(id)
	return f.whole && f.span.Lo >= 0 && f.span.Hi <= 1
}

func (n *Nodes) of(id expr.ID) *facts {
	if int(id) >= cap(n.facts) {
		n.facts = slices.Grow(n.facts, max(n.model.Len(), 2*len(n.facts))-len(n.facts))
	}
	for next := expr.ID(len(n.facts)); next <= id; next++ {
		n.facts = append(n.facts, n.derive(next))
	}
	return &n.facts[id]
}

func (n *Nodes) derive(id expr.ID) facts {
	g := &n.model.Graph
	op, args, p := g.Op(id), g.Args(id), g.Param(id)
	switch op {
	case expr.OpConst:
		return facts{interval.Point(p), true, IsWhole(p)}
	case expr.OpVar:
		v := &n.model.Variables[g.VarIndex(id)]
		return facts{interval.Interval{Lo: v.Lower, Hi: v.Upper}, true, v.Integer}
	case expr.OpIf:
		condition, a, b := n.facts[args[0]], n.facts[args[1]], n.facts[args[2]]
		return facts{a.span.Hull(b.span), condition.total && a.total && b.total, a.whole && b.whole}
	}
	f := facts{total: true, whole: true}
	for _, arg := range args {
		a := &n.facts[arg]
		if a.span.IsEmpty() {
			return facts{span: interval.Empty()}
		}
		f.total, f.whole = f.total && a.total, f.whole && a.whole
	}
	switch x := n.facts[args[0]].span; {
	case op == expr.OpSum:
		f.span, f.whole = interval.Point(p), f.whole && IsWhole(p)
		for k, coef := range g.Coefs(id) {
			f.span, f.whole = f.span.Add(n.facts[args[k]].span.Scale(coef)), f.whole && IsWhole(coef)
		}
		return f
	case len(args) == 1:
		rule := operator.UnaryRule(op)
		f.span, f.total = rule.Range(x, p), f.total && rule.Defined(x, p)
	default:
		rule, y := operator.BinaryRule(op), n.facts[args[1]].span
		f.span, f.total = rule.Range(x, y), f.total && rule.Defined(x, y)
	}
	f.whole = operator.Whole(op) || f.whole && keepsWhole(op, p)
	return f
}

func keepsWhole(op expr.Op, p float64) bool {
	switch op {
	case expr.OpMul, expr.OpMin, expr.OpMax, expr.OpMod, expr.OpAbs:
		return true
	case expr.OpPow, expr.OpSignPow:
		return p >= 0 && IsWhole(p)
	}
	return false
}

// IsWhole reports whether v is a whole number.
func IsWhole(v float64) bool { return v == math.Trunc(v) }

// Jumps reports whether op is discontinuous, so that an ulp in an operand can change its value by much.
func Jumps(op expr.Op) bool {
	return operator.Whole(op) || op == expr.OpMod || op == expr.OpPrecision
}

// UnderJumps says, for each node, whether a discontinuous function depends on it.
func UnderJumps(g *expr.Graph) []bool {
	under := make([]bool, g.Len())
	for id := expr.ID(g.Len()) - 1; id >= 0; id-- {
		for _, arg := range g.Args(id) {
			under[arg] = under[arg] || under[id] || Jumps(g.Op(id))
		}
	}
	return under
}

// Net is a + b, or 0 if rounding is all that is left of a cancellation: propagation would read 1e-17·x = 0 as x = 0.
// A difference that a constraint would notice stays, however large its terms.
func Net(a, b float64) float64 {
	const cancellation, noticeable = 1e-14, 1e-6
	if math.Abs(a+b) < min(cancellation*math.Abs(b), noticeable) {
		return 0
	}
	return a + b
}

// NearlyCancels reports whether a coefficient has lost about half of its digits in a sum with a term of the given size.
// It may then be little more than rounding, and 5e-16·x ≤ 0 would fix a variable that the model leaves free.
func NearlyCancels(coef, term float64) bool {
	const share = 1e-7
	return coef != 0 && math.Abs(coef) < share*math.Abs(term)
}

// CancellationSlack widens a constraint with such a coefficient. It is above the coefficient's error times
// a large value, and far below the tolerance for a constraint.
const CancellationSlack = 1e-8

// GCD is the greatest common divisor of two whole numbers.
func GCD(a, b float64) float64 {
	for b != 0 {
		a, b = b, math.Mod(a, b)
	}
	return math.Abs(a)
}
