package inspect

import "github.com/sunder-solver/sunder/expr"

// The degrees that tell the classes apart; general is all above quadratic.
const (
	linear = 1 + iota
	quadratic
	general
)

// classify names the problem class by the degrees of the expressions as they are written.
func (r *Report) classify() {
	m := r.model
	degree := degrees(&m.Graph)
	var rows, objective int
	for _, c := range m.Constraints {
		rows = max(rows, degree[c.Body])
		r.NonlinearConstraints += one(degree[c.Body] > linear)
	}
	if len(m.Objectives) > 0 {
		objective = degree[m.Objectives[0].Body]
	}
	switch {
	case max(rows, objective) == general || r.LogicalConstraints+r.Complementarities > 0:
		r.Class = "NLP"
	case rows == quadratic:
		r.Class = "QCQP"
	case objective == quadratic:
		r.Class = "QP"
	default:
		r.Class = "LP"
	}
	if r.Integers+r.Semicontinuous+r.OrderedSets > 0 {
		r.Class = "MI" + r.Class
	}
}

func degrees(g *expr.Graph) []int {
	degree := make([]int, g.Len())
	for id := range expr.ID(g.Len()) {
		d := general
		switch op, args := g.Op(id), g.Args(id); {
		case op == expr.OpConst:
			d = 0
		case op == expr.OpVar:
			d = linear
		case op == expr.OpSum:
			d = 0
			for _, arg := range args {
				d = max(d, degree[arg])
			}
		case op == expr.OpMul:
			d = degree[args[0]] + degree[args[1]]
		case op == expr.OpDiv && degree[args[1]] == 0:
			d = degree[args[0]]
		case op == expr.OpPow && (g.Param(id) == 2 || g.Param(id) == 0):
			d = int(g.Param(id)) * degree[args[0]]
		}
		degree[id] = min(d, general)
	}
	return degree
}
