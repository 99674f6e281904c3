package osil

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

var format = export.Format{
	Name: "OSiL",
	Equivalents: map[expr.Op]export.Equivalent{
		expr.OpLog2:      export.Log2,
		expr.OpXLogX:     export.XLogX,
		expr.OpAtan2:     arctan2,
		expr.OpRound:     roundToEven,
		expr.OpErfc:      errorComplement,
		expr.OpLogistic:  logistic,
		expr.OpPrecision: nil,
	},
}

func errorComplement(g *expr.Graph, x []expr.ID, _ float64) expr.ID {
	return g.Sub(g.Const(1), g.Apply(expr.OpErf, x[0]))
}

// logistic is (1 + tanh(x/2))/2, which cannot overflow.
func logistic(g *expr.Graph, x []expr.ID, _ float64) expr.ID {
	return g.Linear(0.5, expr.Term{Coef: 0.5, Node: g.Apply(expr.OpTanh, g.Scale(0.5, x[0]))})
}

// arctan2 divides by the larger operand. At the origin it is 0.
func arctan2(g *expr.Graph, args []expr.ID, _ float64) expr.ID {
	y, x, zero := args[0], args[1], g.Const(0)
	side := g.If(g.LessEq(zero, y), g.Const(math.Pi), g.Const(-math.Pi))
	steep := g.Sub(g.Scale(0.5, side), g.Apply(expr.OpAtan, g.Div(x, y)))
	flat := g.Add(g.Apply(expr.OpAtan, g.Div(y, x)), g.If(g.LessEq(zero, x), zero, side))
	isSteep := g.Less(g.Apply(expr.OpAbs, x), g.Apply(expr.OpAbs, y))
	return g.If(isSteep, steep, g.If(x, flat, zero))
}

// roundToEven spells out the rule for halves, which the format leaves open.
func roundToEven(g *expr.Graph, x []expr.ID, _ float64) expr.ID {
	below := g.Apply(expr.OpFloor, x[0])
	excess := g.Sub(g.Sub(x[0], below), g.Const(0.5))
	even := g.Scale(2, g.Apply(expr.OpCeil, g.Scale(0.5, below)))
	return g.If(excess, g.Add(below, g.Apply(expr.OpStep, excess)), even)
}

// reformulate gives a copy of the model in which logical constraints and complementarities
// are further constraints, after the original ones.
func reformulate(original *expr.Model) (*expr.Model, error) {
	m, err := format.Rewrite(original)
	if err != nil {
		return nil, err
	}
	for _, a := range m.Assertions {
		m.Constrain(a.Name, 1, m.If(a.Body, m.Const(1), m.Const(0)), math.Inf(1))
	}
	for _, pair := range m.Complements {
		m.Constrain(m.ConstraintName(pair.Constraint)+"_complement", 0, naturalResidual(m, pair), 0)
	}
	m.Assertions, m.Complements = nil, nil
	return m, checkTreeSize(m)
}

// naturalResidual is min(x − lower, max(body, x − upper)), which is 0 just where the pair holds.
func naturalResidual(m *expr.Model, pair expr.Complement) expr.ID {
	v, x := m.Variables[pair.Variable], m.Var(pair.Variable)
	residual := m.Constraints[pair.Constraint].Body
	if !math.IsInf(v.Upper, 0) {
		residual = m.Apply(expr.OpMax, residual, m.Sub(x, m.Const(v.Upper)))
	}
	if !math.IsInf(v.Lower, 0) {
		residual = m.Apply(expr.OpMin, m.Sub(x, m.Const(v.Lower)), residual)
	}
	return residual
}

// maxTreeSize keeps a file within what can be read again.
const maxTreeSize = 40_000_000

// checkTreeSize refuses a model that explodes when each shared expression is written out.
func checkTreeSize(m *expr.Model) error {
	sizes := make([]int, m.Len())
	for id := range expr.ID(m.Len()) {
		sizes[id] = 1
		for _, arg := range m.Args(id) {
			sizes[id] = min(sizes[id]+sizes[arg], maxTreeSize)
		}
	}
	total := 0
	for _, body := range export.Bodies(m) {
		if total += sizes[*body]; total >= maxTreeSize {
			return fmt.Errorf("OSiL cannot share expressions, and written out they have over %d nodes; use .nl", maxTreeSize)
		}
	}
	return nil
}
