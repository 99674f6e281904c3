package presolve

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// A sum with more terms than this stays one node if it is shared, or once the terms have been
// copied this often on average, so that a chain of sums stays linear in size.
const maxInlinedTerms, maxCopies = 100, 10

// simplifier rebuilds a model with flat sums, constants pulled out of products and powers,
// and fixed variables gone. No domain widens: a node that drops out, and is not defined
// everywhere, stays on as a constraint without sides.
type simplifier struct {
	src   *expr.Graph
	out   *expr.Model
	facts *enclose.Nodes
	usage []usage
	forms []form
	// verbatim holds the operands of discontinuous functions, copied without algebra:
	// x/10 and 0.1·x differ by an ulp, and their ceilings by 1.
	verbatim []expr.ID
	domains  []expr.ID
	copied   int // terms of long sums
}

type usage struct {
	users      int32
	onlyInSums bool
	// jumps says that the node is discontinuous, and underJump that such a node depends on it.
	jumps, underJump bool
}

// deferred reports whether a node is a sum that its only user will flatten.
func (u usage) deferred() bool { return u.users == 1 && u.onlyInSums }

func simplify(m *expr.Model) *expr.Model {
	out := emptyLike(m)
	s := simplifier{src: &m.Graph, out: out, facts: enclose.New(out), forms: make([]form, m.Len()), verbatim: make([]expr.ID, m.Len())}
	roots := lift.Bodies(m)
	s.usage = usageOf(m, roots)
	for id, use := range s.usage {
		if use.underJump {
			s.verbatim[id] = s.copyVerbatim(expr.ID(id))
		}
		if use.users > 0 && !use.deferred() {
			s.forms[id] = s.rewrite(expr.ID(id))
		}
	}
	for k, root := range roots {
		roots[k] = s.forms[root].node(&out.Graph)
	}
	setBodies(out, m, roots)
	for i, row := range m.Constraints {
		allowForCancellation(&out.Constraints[i], s.forms[row.Body])
	}
	slices.Sort(s.domains)
	for _, id := range slices.Compact(s.domains) {
		out.Constrain("", -infinity, id, infinity)
	}
	return out
}

func usageOf(m *expr.Model, roots []expr.ID) []usage {
	g, facts := &m.Graph, enclose.New(m)
	uses := make([]usage, g.Len())
	for id := range uses {
		uses[id].onlyInSums = g.Op(expr.ID(id)) == expr.OpSum
	}
	for _, root := range roots {
		uses[root] = usage{users: 1}
	}
	for id := expr.ID(g.Len()) - 1; id >= 0; id-- {
		// A negative base has a power only for a whole exponent.
		op := g.Op(id)
		uses[id].jumps = enclose.Jumps(op) || op == expr.OpPowVar && facts.Range(g.Args(id)[0]).Lo < 0
		use := uses[id]
		for _, arg := range g.Args(id) {
			switch a := &uses[arg]; {
			case use.users > 0 && !use.jumps:
				a.users++
				a.onlyInSums = a.onlyInSums && op == expr.OpSum
				a.underJump = a.underJump || use.underJump
			case use.users > 0 || use.underJump:
				a.underJump = true
			}
		}
	}
	return uses
}

func (s *simplifier) copyVerbatim(id expr.ID) expr.ID {
	if s.src.Op(id) == expr.OpVar {
		if v := &s.out.Variables[s.src.VarIndex(id)]; v.Lower == v.Upper {
			return s.out.Const(v.Lower)
		}
	}
	return s.out.Copy(s.src, id, func(arg expr.ID) expr.ID { return s.verbatim[arg] })
}

func (s *simplifier) rewrite(id expr.ID) form {
	op, args, p := s.src.Op(id), s.src.Args(id), s.src.Param(id)
	switch {
	case op == expr.OpSum:
		return s.flatten(id)
	case len(args) == 0 || s.usage[id].jumps:
		return s.settle(s.copyVerbatim(id))
	case len(args) == 1:
		return s.unary(op, p, s.forms[args[0]])
	}
	return s.binary(op, s.forms[args[0]], s.forms[args[1]])
}

func (s *simplifier) flatten(root expr.ID) form {
	sum := form{terms: make([]expr.Term, 0, len(s.src.Args(root)))}
	for stack := []expr.Term{{Coef: 1, Node: root}}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		sum.constant = enclose.Net(sum.constant, top.Coef*s.src.Param(top.Node))
		for k, arg := range s.src.Args(top.Node) {
			switch coef, f := top.Coef*s.src.Coefs(top.Node)[k], s.forms[arg]; {
			case s.usage[arg].deferred():
				stack = append(stack, expr.Term{Coef: coef, Node: arg})
			case len(f.terms) <= maxInlinedTerms:
				sum.add(coef, f)
			case s.usage[arg].users > 1 || s.copied > maxCopies*s.src.Len():
				sum.add(coef, atom(1, s.node(f)))
			default:
				s.copied += len(f.terms)
				sum.add(coef, f)
			}
		}
	}
	return s.gatherLogarithms(sum.collect(s.keepDomain))
}

func (s *simplifier) unary(op expr.Op, p float64, a form) form {
	rule := operator.UnaryRule(op)
	if a = s.ontoDomain(rule, p, a); a.isConstant() {
		if isRoot(rule, p, a.constant) {
			return form{}
		}
		return s.settle(s.out.ApplyParam(op, p, s.node(a)))
	}
	switch op {
	case expr.OpPow:
		return s.power(a, p)
	case expr.OpSqrt:
		return s.power(a, 0.5)
	case expr.OpLog10:
		return s.scale(1/math.Ln10, s.unary(expr.OpLog, 0, a))
	case expr.OpLog2:
		return s.scale(1/math.Ln2, s.unary(expr.OpLog, 0, a))
	case expr.OpExpBase:
		return s.unary(expr.OpExp, 0, s.scale(math.Log(p), a))
	case expr.OpSin: // an angle and its opposite share their terms
		if a.terms[0].Coef < 0 {
			return s.scale(-1, s.unary(op, p, s.scale(-1, a)))
		}
	case expr.OpCos:
		if a.terms[0].Coef < 0 {
			return s.unary(op, p, s.scale(-1, a))
		}
	case expr.OpAbs:
		if sign := s.sign(a); sign != 0 {
			return s.scale(sign, a)
		}
	case expr.OpSignPow:
		if sign := s.sign(a); sign != 0 && p > 0 {
			return s.scale(sign, s.power(s.scale(sign, a), p))
		}
	}
	return s.settle(s.out.ApplyParam(op, p, s.node(a)))
}

func (s *simplifier) binary(op expr.Op, a, b form) form {
	if op == expr.OpMul {
		return s.product(a, b)
	}
	if op == expr.OpDiv {
		return s.quotient(a, b)
	}
	x, y := s.node(a), s.node(b)
	xs, ys := s.facts.Range(x), s.facts.Range(y)
	switch {
	case op == expr.OpPowVar && b.isConstant():
		return s.unary(expr.OpPow, b.constant, a)
	case op == expr.OpPowVar && xs.Lo > 0:
		return s.unary(expr.OpExp, 0, s.product(b, s.unary(expr.OpLog, 0, a)))
	case op == expr.OpMin && xs.Hi <= ys.Lo, op == expr.OpMax && xs.Lo >= ys.Hi:
		s.keepDomain(y)
		return a
	case op == expr.OpMin && ys.Hi <= xs.Lo, op == expr.OpMax && ys.Lo >= xs.Hi:
		s.keepDomain(x)
		return b
	}
	return s.settle(s.out.Apply(op, x, y))
}

// settle is the form of a new node, which is a constant if the node has one value only.
func (s *simplifier) settle(id expr.ID) form {
	if span := s.facts.Range(id); span.IsPoint() && span.IsBounded() && s.facts.Total(id) {
		return form{constant: span.Lo}
	}
	return formOf(&s.out.Graph, id)
}

func (s *simplifier) scale(c float64, f form) form {
	var scaled form
	scaled.add(c, f)
	return scaled.collect(s.keepDomain)
}

func (s *simplifier) node(f form) expr.ID { return f.node(&s.out.Graph) }

// sign is 1 if f is never negative, -1 if it is never positive, else 0.
func (s *simplifier) sign(f form) float64 {
	switch span := s.facts.Range(s.node(f)); {
	case span.Lo >= 0:
		return 1
	case span.Hi <= 0:
		return -1
	}
	return 0
}

func (s *simplifier) keepDomain(dropped expr.ID) {
	if !s.facts.Total(dropped) {
		s.domains = append(s.domains, dropped)
	}
}
