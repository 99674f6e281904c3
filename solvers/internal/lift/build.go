package lift

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Beyond this magnitude the rounding of a whole expression's value can pass an integer tolerance.
const maxWhole = 1e9

type builder struct {
	*Problem
	model      *expr.Model
	facts      *enclose.Nodes
	composites map[expr.ID]composite
	compositeBudget
	column   []int32 // by node
	position []int32 // by column: its place in the sum under construction, plus one
}

// Build lifts a model in presolve's standard form.
func Build(m *expr.Model) *Problem {
	m = groupUnivariates(m)
	return build(m, findStems(&m.Graph), compositeBudget{surveys: 100_000, surveysPerComposite: 10})
}

// BuildQuickly is Build with less effort for whole expressions, for a problem that serves one propagation.
func BuildQuickly(m *expr.Model) *Problem {
	m = groupUnivariates(m)
	return build(m, findStems(&m.Graph), compositeBudget{surveys: 10_000})
}

// compositeBudget limits the intervals that are looked at for whole expressions. Those that do not fit are lifted operator by operator.
type compositeBudget struct{ surveys, surveysPerComposite int }

// BuildPlain is Build with a term for each operator, and none for whole expressions.
func BuildPlain(m *expr.Model) *Problem { return build(m, make([]stem, m.Len()), compositeBudget{}) }

func build(m *expr.Model, stems []stem, budget compositeBudget) *Problem {
	b := builder{compositeBudget: budget, Problem: &Problem{Variables: len(m.Variables)}, model: m, facts: enclose.New(m), column: make([]int32, m.Len())}
	needed := b.findNeeded(stems)
	b.reserve(needed)
	for _, v := range m.Variables {
		b.AddColumn(interval.Interval{Lo: v.Lower, Hi: v.Upper}, v.Integer)
	}
	for id, is := range needed {
		if is {
			b.column[id] = b.liftNode(expr.ID(id))
		}
	}
	b.FirstConstraint = len(b.Rows)
	for _, c := range m.Constraints {
		body, cancelled := b.sum(c.Body)
		slack := slackFor(body.Constant, cancelled)
		b.Rows = append(b.Rows, lp.Row{
			Index: body.Index, Coef: body.Coef,
			Lower: interval.SubDown(c.Lower-slack, body.Constant), Upper: interval.SubUp(c.Upper+slack, body.Constant),
		})
	}
	objective, _ := b.sum(m.Objectives[0].Body)
	for k, j := range objective.Index {
		b.Cost[j] = objective.Coef[k]
	}
	b.Offset = objective.Constant
	return b.Problem
}

// slackFor allows for presolve's rounding in a row. That of a large constant is more than propagation and the LP take for touching.
func slackFor(constant float64, cancelled bool) (slack float64) {
	const roundoff, most = 4e-15, 1e-7
	if rounding := roundoff * math.Abs(constant); rounding > num.Touching {
		slack = min(rounding, most)
	}
	if cancelled {
		return max(slack, enclose.CancellationSlack)
	}
	return slack
}

// reserve makes room for the columns, rows and terms of the needed nodes.
func (b *builder) reserve(needed []bool) {
	var sums, terms int
	for id, is := range needed {
		if op := b.model.Op(expr.ID(id)); is && op == expr.OpSum {
			sums++
		} else if is && op != expr.OpVar {
			terms++
		}
	}
	columns := b.Variables + sums + terms
	b.Box, b.Integer, b.Columns, b.Cost = slices.Grow(b.Box, columns), slices.Grow(b.Integer, columns), slices.Grow(b.Columns, columns), slices.Grow(b.Cost, columns)
	b.Rows, b.Terms = slices.Grow(b.Rows, sums+len(b.model.Constraints)), slices.Grow(b.Terms, terms)
}

// findNeeded marks the nodes that get a column, and compiles the composites among them.
func (b *builder) findNeeded(stems []stem) []bool {
	m := b.model
	needed := make([]bool, m.Len())
	b.composites = map[expr.ID]composite{}
	for _, root := range Bodies(m) {
		switch {
		case b.compileComposite(root, stems) || m.Op(root) != expr.OpSum && m.Op(root) != expr.OpConst:
			needed[root] = true
		default:
			for _, arg := range m.Args(root) {
				needed[arg] = true
			}
		}
	}
	for id := expr.ID(m.Len()) - 1; id >= 0; id-- {
		switch {
		case !needed[id]:
		case b.compileComposite(id, stems):
			needed[stems[id].node] = true
		default:
			for _, arg := range m.Args(id) {
				needed[arg] = true
			}
		}
	}
	return needed
}

// Bodies lists the constraints' bodies and, last, the objective's.
func Bodies(m *expr.Model) []expr.ID {
	ids := make([]expr.ID, 0, len(m.Constraints)+1)
	for _, c := range m.Constraints {
		ids = append(ids, c.Body)
	}
	return append(ids, m.Objectives[0].Body)
}

func (b *builder) liftNode(id expr.ID) int32 {
	m := b.model
	op, args, span := m.Op(id), m.Args(id), b.facts.Range(id)
	c, isComposite := b.composites[id]
	switch {
	case op == expr.OpVar:
		return int32(m.VarIndex(id))
	case op == expr.OpPow && m.Param(id) > 0 && b.facts.Binary(args[0]) && !isComposite:
		return b.column[args[0]]
	}
	j := b.AddColumn(span, b.facts.Whole(id) && (span.Mag() < maxWhole || enclose.Jumps(op)))
	if isComposite {
		b.addTerm(Term{Op: expr.OpVar, Unary: c.rule, Result: j, Args: [2]int32{b.column[c.stem]}})
		return j
	}
	switch op {
	case expr.OpConst:
	case expr.OpSum:
		sum, _ := b.sum(id)
		b.Columns[j].Row = int32(len(b.Rows))
		b.Rows = append(b.Rows, lp.Row{Index: append(sum.Index, j), Coef: append(sum.Coef, -1), Lower: -sum.Constant, Upper: -sum.Constant})
	default:
		t := Term{Op: op, Param: m.Param(id), Unary: operator.UnaryRule(op), Binary: operator.BinaryRule(op), Result: j}
		for k, arg := range args {
			t.Args[k] = b.column[arg]
		}
		b.addTerm(t)
	}
	return j
}

func (b *builder) addTerm(t Term) {
	b.Columns[t.Result].Term = int32(len(b.Terms))
	b.Terms = append(b.Terms, t)
}

// sum gives a node as a sum of distinct columns. It reports whether a binary and its powers, which share a column, nearly cancel.
func (b *builder) sum(id expr.ID) (_ Sum, cancelled bool) {
	m := b.model
	if _, isComposite := b.composites[id]; isComposite || m.Op(id) != expr.OpSum && m.Op(id) != expr.OpConst {
		return Sum{Index: []int32{b.column[id]}, Coef: []float64{1}}, false
	}
	b.position = slices.Grow(b.position, len(b.Box)-len(b.position))[:len(b.Box)]
	args := m.Args(id)
	sum := Sum{make([]int32, 0, len(args)+1), make([]float64, 0, len(args)+1), m.Param(id)}
	for k, coef := range m.Coefs(id) {
		if j := b.column[args[k]]; b.position[j] != 0 {
			sum.Coef[b.position[j]-1] = enclose.Net(sum.Coef[b.position[j]-1], coef)
			cancelled = cancelled || enclose.NearlyCancels(sum.Coef[b.position[j]-1], coef)
		} else {
			sum.Index, sum.Coef = append(sum.Index, j), append(sum.Coef, coef)
			b.position[j] = int32(len(sum.Index))
		}
	}
	kept := 0
	for k, j := range sum.Index {
		if b.position[j] = 0; sum.Coef[k] != 0 {
			sum.Index[kept], sum.Coef[kept] = j, sum.Coef[k]
			kept++
		}
	}
	sum.Index, sum.Coef = sum.Index[:kept], sum.Coef[:kept]
	return sum, cancelled
}
