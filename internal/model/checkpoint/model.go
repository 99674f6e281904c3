package checkpoint

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// Model reads what [Encoder.Model] of this release has written, and gives each node its old ID.
// It may panic on anything else.
func (d *Decoder) Model() *expr.Model {
	m := &expr.Model{}
	id := func() expr.ID { return expr.ID(d.Index(m.Len())) }
	for nodes := d.Index(math.MaxInt32); m.Len() < nodes && !d.failed; {
		next := expr.ID(m.Len())
		d.Require(d.node(&m.Graph, expr.Op(d.Int()), d.Float(), ReadList(d, id)) == next)
	}
	m.Variables = ReadList(d, func() expr.Variable {
		return expr.Variable{Lower: d.Float(), Upper: d.Float(), Integer: d.Bool(), Semi: d.Bool()}
	})
	m.Constraints = ReadList(d, func() expr.Constraint { return expr.Constraint{Body: id(), Lower: d.Float(), Upper: d.Float()} })
	m.Objectives = ReadList(d, func() expr.Objective { return expr.Objective{Body: id(), Maximize: d.Bool()} })
	m.Assertions = ReadList(d, func() expr.Assertion { return expr.Assertion{Body: id()} })
	m.Sets = ReadList(d, func() expr.OrderedSet { return expr.OrderedSet{Type: d.Int(), Variables: ReadList(d, d.Int)} })
	m.Complements = ReadList(d, func() expr.Complement { return expr.Complement{Constraint: d.Int(), Variable: d.Int()} })
	return m
}

// node reads a node's coefficients, and builds it.
func (d *Decoder) node(g *expr.Graph, op expr.Op, param float64, args []expr.ID) expr.ID {
	terms := make([]expr.Term, len(args))
	for k, arg := range args {
		terms[k] = expr.Term{Coef: d.Float(), Node: arg}
	}
	switch {
	case d.failed:
		return 0
	case op == expr.OpConst:
		return g.Const(param)
	case op == expr.OpVar:
		return g.Var(int(param))
	case op == expr.OpSum:
		return g.Linear(param, terms...)
	}
	return g.ApplyParam(op, param, args...)
}
