package univariate

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// maxTreeSize limits an expression written out without sharing, which some rules walk.
const maxTreeSize = 400

// lowering turns the nodes between x and a root into a program with the same domain.
type lowering struct {
	graph     *expr.Graph
	domain    interval.Interval
	program   program
	nodes     []expr.ID // the node of each step, or -1
	fractions []fraction
	failed    bool
}

func lower(g *expr.Graph, root, x expr.ID, domain interval.Interval) (program, bool) {
	const usual = 8
	l := lowering{
		graph: g, domain: domain,
		program:   append(make(program, 0, usual), step{op: operator.Var, size: 1, uses: 1}),
		nodes:     append(make([]expr.ID, 0, usual), x),
		fractions: append(make([]fraction, 0, usual), identity),
	}
	l.node(root, 0)
	if l.failed {
		return nil, false
	}
	l.attachRationals()
	return l.program, true
}

// node gives the step of a node. After a failure that is step 0.
func (l *lowering) node(id expr.ID, depth int) int {
	if k := slices.Index(l.nodes, id); k >= 0 {
		return k
	}
	if l.failed = l.failed || depth > maxSteps; l.failed {
		return 0
	}
	k := l.translate(id, depth+1)
	if !l.failed {
		l.nodes[k] = id
	}
	return k
}

func (l *lowering) translate(id expr.ID, depth int) int {
	g := l.graph
	args, p := g.Args(id), g.Param(id)
	switch op := g.Op(id); op {
	case operator.Const, operator.Sum:
		return l.linear(id, depth)
	case operator.Mul:
		return l.product(args[0], args[1], depth)
	case operator.Div:
		return l.binary(op, l.node(args[0], depth), l.node(args[1], depth))
	case operator.PowVar:
		base := l.node(args[0], depth)
		if l.program[:base+1].enclose(l.domain).Lo > 0 {
			return l.unary(operator.Exp, 0, l.timesLog(l.node(args[1], depth), base))
		}
	default:
		if isContinuous(op, p) {
			return l.unary(op, p, l.node(args[0], depth))
		}
	}
	l.failed = true
	return 0
}

// isContinuous reports whether op is a function of one operand without jumps or kinks.
func isContinuous(op operator.Op, p float64) bool {
	switch op {
	case operator.Pow, operator.ExpBase, operator.Sqrt, operator.Exp,
		operator.Log, operator.Log10, operator.Log2, operator.XLogX,
		operator.Sin, operator.Cos, operator.Tan, operator.Asin, operator.Acos, operator.Atan,
		operator.Sinh, operator.Cosh, operator.Tanh, operator.Asinh, operator.Acosh, operator.Atanh,
		operator.Erf, operator.Erfc, operator.Logistic, operator.Gamma, operator.LogGamma:
		return true
	}
	return op == operator.SignPow && p > 0
}

// product recognises c·u·log u, which the product rule cannot bound as u nears 0.
func (l *lowering) product(a, b expr.ID, depth int) int {
	g := l.graph
	for _, pair := range [][2]expr.ID{{a, b}, {b, a}} {
		if k, ok := l.timesLogOfRatio(pair[0], pair[1], depth); ok {
			return k
		}
	}
	isLog := func(id expr.ID) bool { return g.Op(id) == operator.Log && id != l.nodes[0] }
	if isLog(a) {
		a, b = b, a
	}
	if !isLog(b) {
		return l.binary(operator.Mul, l.node(a, depth), l.node(b, depth))
	}
	u := g.Args(b)[0]
	if g.Op(a) == operator.Sum && g.Param(a) == 0 && len(g.Args(a)) == 1 && g.Args(a)[0] == u {
		return l.sum(0, []term{{g.Coefs(a)[0], l.unary(operator.XLogX, 0, l.node(u, depth))}})
	}
	return l.timesLog(l.node(a, depth), l.node(u, depth))
}

// timesLogOfRatio recognises a·(c·log(p/a) + d) for a ≥ 0, and writes it c·a·log p − c·a·log a + d·a.
func (l *lowering) timesLogOfRatio(a, factor expr.ID, depth int) (_ int, ok bool) {
	g, log, c, d := l.graph, factor, 1.0, 0.0
	if g.Op(factor) == operator.Sum && len(g.Args(factor)) == 1 {
		log, c, d = g.Args(factor)[0], g.Coefs(factor)[0], g.Param(factor)
	}
	if g.Op(log) != operator.Log {
		return 0, false
	}
	ratio := g.Args(log)[0]
	if g.Op(ratio) != operator.Div || g.Args(ratio)[1] != a || slices.Contains([]expr.ID{factor, log, ratio}, l.nodes[0]) {
		return 0, false
	}
	k := l.node(a, depth)
	if !(l.program[:k+1].enclose(l.domain).Lo >= 0) {
		return 0, false
	}
	return l.sum(0, []term{{c, l.timesLog(k, l.node(g.Args(ratio)[0], depth))}, {-c, l.unary(operator.XLogX, 0, k)}, {d, k}}), true
}

// timesLog is a·log u. If both vanish with x it is written (a/u)·(u·log u).
func (l *lowering) timesLog(a, u int) int {
	switch {
	case a == u:
		return l.unary(operator.XLogX, 0, u)
	case l.fractions[a].vanishesAtZero() && l.fractions[u].vanishesAtZero():
		return l.binary(operator.Mul, l.binary(operator.Div, a, u), l.unary(operator.XLogX, 0, u))
	}
	return l.binary(operator.Mul, a, l.unary(operator.Log, 0, u))
}

func (l *lowering) unary(op operator.Op, p float64, a int) int {
	return l.emit(step{op: op, rule: operator.UnaryRule(op), param: p, a: a})
}

func (l *lowering) binary(op operator.Op, a, b int) int {
	if op == operator.Mul && a == b {
		return l.unary(operator.Pow, 2, a)
	}
	return l.emit(step{op: op, a: a, b: b})
}

func (l *lowering) emit(s step) int {
	s.size = 1
	for k := range s.operands {
		s.size += l.program[k].size
		s.uses += l.program[k].uses
	}
	if s.op == horner {
		s.uses = len(s.coefs) - 1
	}
	if l.failed = l.failed || len(l.program) == maxSteps || s.size > maxTreeSize; l.failed {
		return 0
	}
	l.program = append(l.program, s)
	l.nodes = append(l.nodes, -1)
	l.fractions = append(l.fractions, fractionOf(&s, l.fractions))
	return len(l.program) - 1
}

// attachRationals gives a closed form to each polynomial, and each largest rational step in which x repeats.
func (l *lowering) attachRationals() {
	attach := func(k int) {
		if s := &l.program[k]; s.rational == nil && s.uses > 1 && l.fractions[k].exists() {
			s.rational = newRational(l.fractions[k])
		}
	}
	for k := 1; k < len(l.program); k++ {
		if l.program[k].op == horner {
			attach(k)
		} else if !l.fractions[k].exists() {
			for operand := range l.program[k].operands {
				attach(operand)
			}
			if s := &l.program[k]; s.rule != nil {
				s.bend = newBend(s, l.fractions[s.a])
			}
		}
	}
	attach(len(l.program) - 1)
}
