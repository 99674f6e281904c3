package osil

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// application is an open element, whose operands lie on the stack from start on.
type application struct {
	*operator
	start int
}

// expression reads the tree inside the current element, with explicit stacks since files nest very deep.
func (r *reader) expression() expr.ID {
	var operands []expr.ID
	var pending []application
	for {
		if r.next() {
			if o, ok := operators[r.tag()]; ok {
				pending = append(pending, application{o, len(operands)})
			} else {
				operands = append(operands, r.leaf())
			}
			continue
		}
		if len(pending) == 0 {
			if len(operands) != 1 {
				r.fail("<nl> holds %d expressions, not one", len(operands))
			}
			return operands[0]
		}
		top := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		operands = append(operands[:top.start], r.apply(top.operator, operands[top.start:]))
	}
}

func (r *reader) apply(o *operator, args []expr.ID) expr.ID {
	if len(args) < o.fewest || len(args) > o.most {
		r.fail("<%s> cannot have %d operands", o.tag, len(args))
	}
	if o.tag == "allDiff" {
		if err := r.pairs.Add(len(args)); err != nil {
			r.fail("%w", err)
		}
	}
	return o.build(&r.model.Graph, args)
}

func (r *reader) leaf() (id expr.ID) {
	m := r.model
	switch tag := r.tag(); tag {
	case "number":
		if kind := r.attribute("type"); kind != "" && kind != "real" {
			r.fail("a <number> of type %s is not supported", textio.Quote(kind))
		}
		id = m.Const(r.finite(r.required("value"), "value"))
	case "variable":
		id = m.Scale(r.real("coef", 1), r.variableAt("idx"))
	case "PI":
		id = m.Const(math.Pi)
	case "E":
		id = m.Const(math.E)
	case "quadratic":
		var terms []expr.Term
		r.each("qpTerm", func() { terms = append(terms, r.quadraticTerm()) })
		return m.Linear(0, terms...)
	default:
		r.fail("the operator <%.40s> is not supported", tag)
	}
	r.text()
	return id
}
