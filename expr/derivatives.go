package expr

import (
	"errors"
	"math"

	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// ErrTooDense says that the derivatives have too many nonzeros to be held in memory.
var ErrTooDense = errors.New("expr: the derivatives have too many nonzeros")

// maxNonzeros bounds each sparse structure of a Derivatives.
const maxNonzeros = 1 << 25

// Pattern says where a sparse matrix may be nonzero: row i in the ascending columns
// Index[Start[i]:Start[i+1]]. The matrix's entries are a slice parallel to Index.
type Pattern struct{ Start, Index []int32 }

// Row gives the columns of row i.
func (p Pattern) Row(i int) []int32 { return p.Index[p.Start[i]:p.Start[i+1]] }

// Derivatives evaluates a list of expressions with their exact sparse Jacobian and the Hessian
// of their weighted sum. Evaluation allocates nothing. The zero value is ready for Compile.
// It is not safe for concurrent use.
//
// Derivatives are one-sided at kinks and jumps, and may be infinite on the edge of a domain.
// In the chain rule zero times anything is zero, so an If's other branch contributes nothing.
type Derivatives struct {
	tape
	regions
	curvature
	jacobian Pattern

	values  []float64           // by node
	slopes  []float64           // by edge: the derivative of the user by the operand
	second  []operator.Partials // parallel to curved
	adjoint []float64           // by node
	dense   []float64           // by variable; zero between uses
	seen    []int32             // by variable, while patterns are built
	fresh   bool                // slopes and gradients belong to values
}

// Compile prepares for the expressions roots of g, in the memory of any earlier use.
//
// If fixed is not nil, each variable j whose fixed[j] is not NaN is that constant, and appears
// in no pattern. A product with a factor fixed at zero is then zero, even where its other
// factor is undefined.
func (d *Derivatives) Compile(g *Graph, roots []ID, fixed []float64) error {
	d.record(g, roots, fixed)
	d.values = reuse.Zeroed(d.values, d.g.Len())
	d.adjoint = reuse.Zeroed(d.adjoint, d.g.Len())
	d.slopes = reuse.Copy(d.slopes, d.g.coefs)
	d.dense = reuse.Zeroed(d.dense, d.variables)
	d.fresh, d.hessianKnown = false, false
	d.partition()
	d.second = reuse.Zeroed(d.second, len(d.curved))
	if err := d.findGradientPatterns(); err != nil {
		return err
	}
	d.jacobian = Pattern{append(d.jacobian.Start[:0], 0), d.jacobian.Index[:0]}
	for _, root := range d.roots {
		d.jacobian.Index = append(d.jacobian.Index, d.support(root)...)
		d.jacobian.Start = append(d.jacobian.Start, int32(len(d.jacobian.Index)))
		if len(d.jacobian.Index) > maxNonzeros {
			return ErrTooDense
		}
	}
	return nil
}

// Affine reports whether root k is written as a constant plus a linear form.
func (d *Derivatives) Affine(k int) bool { return d.affine[d.roots[k]] }

// Operations counts the arithmetic steps of Eval, of Jacobian and, once its pattern is known,
// of Hessian: a measure of effort that is the same on every machine.
func (d *Derivatives) Operations() (eval, jacobian, hessian int) {
	sweep := len(d.live) + len(d.g.args)
	return sweep, sweep + d.gradientOperations, sweep + d.hessianOperations
}

// Eval moves to the point x and stores the value of each root, NaN where it is undefined.
func (d *Derivatives) Eval(x, values []float64) {
	at := d.values
	for _, id := range d.live {
		var v float64
		switch n := &d.g.nodes[id]; {
		case n.op == OpMul:
			v = at[d.g.args[n.first]] * at[d.g.args[n.first+1]]
		case n.op == OpPow && n.param == 2:
			v = at[d.g.args[n.first]] * at[d.g.args[n.first]]
		default:
			v = d.g.evalNode(id, x, at)
		}
		if !finite(v) {
			v = math.NaN()
		}
		at[id] = v
	}
	for k, root := range d.roots {
		values[k] = at[root]
	}
	d.fresh = false
}

// JacobianPattern has a row for each root and a column for each variable.
// It is valid until the next Compile, and the caller must not change it.
func (d *Derivatives) JacobianPattern() Pattern { return d.jacobian }

// Jacobian stores the first derivatives at the point of the last Eval.
func (d *Derivatives) Jacobian(entries []float64) {
	d.differentiate()
	for k, root := range d.roots {
		span := d.spans[root]
		copy(entries[d.jacobian.Start[k]:], d.gradients[span.from:span.to])
	}
}

func (d *Derivatives) differentiate() {
	if d.fresh {
		return
	}
	for k, id := range d.curved {
		d.second[k] = d.differentiateNode(id)
	}
	for _, id := range d.kinked {
		d.differentiateNode(id)
	}
	d.accumulateGradients()
	d.fresh = true
}

// differentiateNode sets the slopes of a nonlinear node's edges, and gives all its partials.
func (d *Derivatives) differentiateNode(id ID) (p operator.Partials) {
	n := &d.g.nodes[id]
	x, slopes := d.values[d.g.args[n.first]], d.slopes[n.first:n.first+n.count]
	switch {
	case n.op == OpIf:
		slopes[0], slopes[1], slopes[2] = 0, choose(x, 1, 0), choose(x, 0, 1)
		return p
	case n.op == OpPow && n.param == 2:
		p.X, p.XX = 2*x, 2
	case n.count == 1:
		p.X, p.XX = operator.UnaryRule(n.op).Derivatives(x, n.param)
	case n.op == OpMul:
		p.X, p.Y, p.XY = d.values[d.g.args[n.first+1]], x, 1
		slopes[1] = p.Y
	default:
		p = operator.BinaryRule(n.op).Derivatives(x, d.values[d.g.args[n.first+1]])
		slopes[1] = p.Y
	}
	slopes[0] = p.X
	return p
}

// times is the chain rule's product, in which zero absorbs infinity and NaN.
func times(a, b float64) float64 {
	p := a * b
	if math.IsNaN(p) && (a == 0 || b == 0) {
		return 0
	}
	return p
}
