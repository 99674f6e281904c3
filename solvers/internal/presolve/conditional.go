package presolve

import (
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// conditionals rewrites If(c, a, b) as c·a + (1−c)·b. A branch that is not chosen must not
// restrict the variables, so each function in it that has a domain gets a harmless operand then.
// After that every node of the model has to be defined, which is what propagation assumes.
type conditionals struct {
	out   *expr.Model
	facts *enclose.Nodes
	risky []bool // by node, as far as asked: it, or a node below it, has a restriction
}

func removeConditionals(m *expr.Model) *expr.Model {
	out := emptyLike(m)
	c := &conditionals{out: out, facts: enclose.New(out)}
	images := make([]expr.ID, m.Len())
	image := func(id expr.ID) expr.ID { return images[id] }
	for id := range expr.ID(m.Len()) {
		switch args := m.Args(id); {
		case m.Op(id) == expr.OpIf:
			holds := truth(out, c.facts, images[args[0]])
			fails := not(out, holds)
			images[id] = out.Add(out.Mul(holds, c.guard(images[args[1]], holds)), out.Mul(fails, c.guard(images[args[2]], fails)))
		case !hasFiniteData(&m.Graph, id):
			images[id] = out.Apply(expr.OpLog, out.Const(0)) // as undefined, and safe to compute with
		default:
			images[id] = out.Copy(&m.Graph, id, image)
		}
	}
	roots := lift.Bodies(m)
	for k, root := range roots {
		roots[k] = images[root]
	}
	setBodies(out, m, roots)
	return out
}

func hasFiniteData(g *expr.Graph, id expr.ID) bool {
	isOdd := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	return !isOdd(g.Param(id)) && !slices.ContainsFunc(g.Coefs(id), isOdd)
}

// guard is an expression that equals branch where chosen is 1, and is defined where it is 0.
func (c *conditionals) guard(branch, chosen expr.ID) expr.ID {
	m := c.out
	guarded := map[expr.ID]expr.ID{}
	image := func(id expr.ID) expr.ID {
		if g, ok := guarded[id]; ok {
			return g
		}
		return id
	}
	for _, id := range c.riskyNodes(branch) {
		copied := m.Copy(&m.Graph, id, image)
		if operand, harmless, ok := c.restriction(copied); ok {
			args := slices.Clone(m.Args(copied))
			args[operand] = m.Add(m.Mul(chosen, args[operand]), m.Scale(harmless, not(m, chosen)))
			copied = m.ApplyParam(m.Op(copied), m.Param(copied), args...)
		}
		guarded[id] = copied
	}
	return image(branch)
}

// riskyNodes lists, in topological order, the nodes of a branch that may be undefined or overflow.
func (c *conditionals) riskyNodes(branch expr.ID) []expr.ID {
	for id := expr.ID(len(c.risky)); id <= branch; id++ {
		_, _, restricted := c.restriction(id)
		c.risky = append(c.risky, restricted || slices.ContainsFunc(c.out.Args(id), func(arg expr.ID) bool { return c.risky[arg] }))
	}
	found := map[expr.ID]bool{}
	for stack := []expr.ID{branch}; len(stack) > 0; {
		id := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; c.risky[id] && !found[id] {
			found[id], stack = true, append(stack, c.out.Args(id)...)
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// restriction names the operand that may leave the node's domain, and a value that cannot.
func (c *conditionals) restriction(id expr.ID) (operand int, harmless float64, ok bool) {
	op, args, p := c.out.Op(id), c.out.Args(id), c.out.Param(id)
	if rule := operator.UnaryRule(op); rule != nil {
		if x := c.facts.Range(args[0]); rule.Defined(x, p) && (rule.Range(x, p).IsBounded() || enclose.Jumps(op)) {
			return 0, 0, false
		}
		if rule.Defined(interval.Point(1), p) {
			return 0, 1, true
		}
		return 0, 0, true
	}
	if rule := operator.BinaryRule(op); rule != nil && !rule.Defined(c.facts.Range(args[0]), c.facts.Range(args[1])) {
		if op == expr.OpPowVar {
			return 0, 1, true
		}
		return 1, 1, true
	}
	return 0, 0, false
}
