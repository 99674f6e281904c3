package local

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// A nonlinear function of an expression in k variables puts k² entries into the Hessian, and k nested ones take k³
// operations. A split model has a variable and an equation for each such operand, and so stays as sparse as its graph.
const (
	// A model is split if its Hessian would take more operations than the first, and the second for each node and operand.
	denseOperations, denseOperationsPerNode = 1e6, 100
	// An operand is then replaced if it has more variables than this.
	splitSupport = 8
)

// split is a model with variables for some nodes of another.
type split struct {
	original, model *expr.Model
	// nodes are the original's that the added variables stand for, and the added constraints define.
	nodes  []expr.ID
	values []float64
}

// support estimates the number of variables under a node: by the bits of a hash while those are few, else by a sum.
type support struct {
	signature uint64
	count     float64
}

func supportOfVariable(j int) support {
	return support{1 << (uint64(j+1) * 0x9e3779b97f4a7c15 >> 58), 1}
}

func supportOf(g *expr.Graph, id expr.ID, supports []support, variables int) (s support) {
	const fewBits = 48
	if g.Op(id) == expr.OpVar {
		return supportOfVariable(g.VarIndex(id))
	}
	for _, arg := range g.Args(id) {
		s = support{s.signature | supports[arg].signature, min(s.count+supports[arg].count, float64(variables))}
	}
	if set := bits.OnesCount64(s.signature); set < fewBits {
		s.count = min(s.count, 2*float64(set))
	}
	return s
}

func isCurved(op expr.Op) bool {
	switch op {
	case expr.OpSum, expr.OpIf, expr.OpMin, expr.OpMax, expr.OpAbs:
		return false
	default:
		return !enclose.Jumps(op)
	}
}

// isDense estimates the cost of the Hessian.
func isDense(m *expr.Model) bool {
	supports := make([]support, m.Len())
	var operations, size float64
	for id := range expr.ID(m.Len()) {
		supports[id], size = supportOf(&m.Graph, id, supports, len(m.Variables)), size+1
		if args := m.Args(id); len(args) > 0 && isCurved(m.Op(id)) {
			operations += supports[args[0]].count * supports[args[len(args)-1]].count / 2
		} else {
			size += float64(len(args))
		}
	}
	return operations > denseOperations+denseOperationsPerNode*size
}

// newSplit gives nil if the model is sparse enough as it is.
func newSplit(m *expr.Model) *split {
	if !isDense(m) {
		return nil
	}
	s := &split{original: m, model: &expr.Model{Variables: slices.Clone(m.Variables), Constraints: slices.Clone(m.Constraints), Suffixes: m.Suffixes}}
	facts, operand := enclose.New(m), smoothOperands(m)
	images, supports := make([]expr.ID, m.Len()), make([]support, m.Len())
	for id := range expr.ID(m.Len()) {
		images[id] = s.model.Copy(&m.Graph, id, func(arg expr.ID) expr.ID { return images[arg] })
		if supports[id] = supportOf(&m.Graph, id, supports, len(m.Variables)); operand[id] && supports[id].count > splitSupport {
			supports[id] = supportOfVariable(len(s.model.Variables))
			images[id] = s.define(id, images[id], facts.Range(id))
		}
	}
	for i, c := range m.Constraints {
		s.model.Constraints[i].Body = images[c.Body]
	}
	for _, o := range m.Objectives {
		s.model.Objectives = append(s.model.Objectives, expr.Objective{Body: images[o.Body], Maximize: o.Maximize})
	}
	return s
}

// smoothOperands marks the operands of the curved nodes that the model needs wherever it is evaluated.
// One that lies only in a branch of an If may be undefined, and so cannot have an equation.
func smoothOperands(m *expr.Model) []bool {
	needed, operand := make([]bool, m.Len()), make([]bool, m.Len())
	for _, c := range m.Constraints {
		needed[c.Body] = true
	}
	if len(m.Objectives) > 0 {
		needed[m.Objectives[0].Body] = true
	}
	for id := expr.ID(m.Len()) - 1; id >= 0; id-- {
		if op := m.Op(id); needed[id] && op != expr.OpIf {
			for _, arg := range m.Args(id) {
				needed[arg], operand[arg] = true, operand[arg] || isCurved(op)
			}
		}
	}
	return operand
}

// define adds a variable that equals body. Its bounds lie a little outside the body's range, where they hold
// no solution back, but still keep its sign, and with that the iterates within the functions' domains.
func (s *split) define(node, body expr.ID, span interval.Interval) expr.ID {
	lower, upper := math.Inf(-1), math.Inf(1)
	if span.Lo >= 0 {
		lower = span.Lo / 2
	} else if span.Hi <= 0 {
		upper = span.Hi / 2
	}
	v := s.model.Continuous("", lower, upper)
	s.model.Constrain("", 0, s.model.Sub(body, v), 0)
	s.nodes = append(s.nodes, node)
	return v
}

// request extends one for the original model.
func (s *split) request(r Request) Request {
	n := len(s.original.Variables)
	start := make([]float64, n, len(s.model.Variables))
	copy(start, r.Start)
	project(start, r.Lower, r.Upper)
	s.values = s.original.Eval(start, s.values)
	r.Start, r.Lower, r.Upper = start, slices.Clip(r.Lower), slices.Clip(r.Upper)
	for k, v := range s.model.Variables[n:] {
		r.Start, r.Lower, r.Upper = append(r.Start, s.values[s.nodes[k]]), append(r.Lower, v.Lower), append(r.Upper, v.Upper)
	}
	return r
}

// result is that for the original model and request.
func (s *split) result(r *Request, result Result) Result {
	m, n := s.original, len(s.original.Variables)
	result.X, result.BoundDuals = result.X[:n], result.BoundDuals[:n]
	result.Duals = slices.Delete(result.Duals, len(m.Constraints), len(s.model.Constraints))
	s.values = m.Eval(result.X, s.values)
	result.Objective, result.Violation = 0, 0
	if !r.DropObjective && len(m.Objectives) > 0 {
		result.Objective = m.Sense() * s.values[m.Objectives[0].Body]
	}
	for j, c := range r.Cost {
		result.Objective += c * result.X[j]
	}
	for i := range m.Constraints {
		sides, value := r.sides(m, i), s.values[m.Constraints[i].Body]
		result.Violation = max(result.Violation, sides.Lo-value, value-sides.Hi)
	}
	for _, row := range r.Rows {
		value := dot(row.Index, row.Coef, result.X)
		result.Violation = max(result.Violation, row.Lower-value, value-row.Upper)
	}
	if math.IsNaN(result.Objective + result.Violation) {
		result.Objective, result.Violation = math.Inf(1), math.Inf(1)
	}
	if result.Status == Converged && result.Violation > r.tolerance() {
		result.Status = Failed
	}
	return result
}
