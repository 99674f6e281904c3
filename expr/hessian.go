package expr

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// curvature holds the Hessian as a sum of outer products of kept gradients,
//
//	Σ over the curved nodes φ, and over the pairs a, b of their operands, of  φ̄ · ∂²φ/∂a∂b · ∇a ∇bᵀ,
//
// where φ̄ is the derivative of the weighted sum by φ. The products are listed by row, so that
// a row is summed in a dense vector and no position needs to be stored for each multiplication.
type curvature struct {
	hessian           Pattern
	hessianKnown      bool
	hessianOperations int
	factors           []float64 // φ̄ times the xx, xy and yy partials, for each curved node
	products          []rowProduct
	productStart      []int32 // by variable
}

// rowProduct is the part of one outer product that lies in one row of the lower triangle.
type rowProduct struct {
	factor, left int32 // positions in factors and in gradients
	right        span
}

// HessianPattern is the lower triangle, with a row for each variable up to the last one that
// the roots use. It is found on the first call and valid until the next Compile; the caller
// must not change it.
func (d *Derivatives) HessianPattern() (Pattern, error) {
	if d.hessianKnown {
		return d.hessian, nil
	}
	if d.surelyTooDense() {
		return Pattern{}, ErrTooDense
	}
	d.listProducts()
	d.factors = reuse.Zeroed(d.factors, 3*len(d.curved))
	d.seen = reuse.Filled(d.seen, d.variables, none)
	start, index := reuse.Zeroed(d.hessian.Start, 1), d.hessian.Index[:0]
	for i := range d.variables {
		from := len(index)
		for _, p := range d.products[d.productStart[i]:d.productStart[i+1]] {
			if len(index)-from > i {
				break // the row is full
			}
			index = appendUnseen(index, d.columns[p.right.from:p.right.to], d.seen, int32(i))
		}
		if len(index) > maxNonzeros {
			return Pattern{}, ErrTooDense
		}
		slices.Sort(index[from:])
		start = append(start, int32(len(index)))
	}
	d.hessian, d.hessianKnown = Pattern{start, index}, true
	return d.hessian, nil
}

// surelyTooDense spares the work of finding that a single outer product exceeds the limit.
func (d *Derivatives) surelyTooDense() bool {
	return slices.ContainsFunc(d.curved, func(id ID) bool {
		args := d.g.Args(id)
		return len(d.support(args[0]))*len(d.support(args[len(args)-1])) > 2*maxNonzeros
	})
}

// listProducts sorts the row products by row, counting them first.
func (d *Derivatives) listProducts() {
	start := reuse.Zeroed(d.productStart, d.variables+2)
	d.hessianOperations = 0
	d.eachProduct(func(row int32, p rowProduct) {
		start[row+2]++
		d.hessianOperations += 1 + int(p.right.to-p.right.from)
	})
	for i := 1; i < len(start); i++ {
		start[i] += start[i-1]
	}
	d.products = reuse.Zeroed(d.products, int(start[len(start)-1]))
	d.eachProduct(func(row int32, p rowProduct) {
		d.products[start[row+1]] = p
		start[row+1]++
	})
	d.productStart = start
}

func (d *Derivatives) eachProduct(visit func(row int32, p rowProduct)) {
	for k, id := range d.curved {
		op, args := d.g.Op(id), d.g.Args(id)
		for i, a := range args {
			for j, b := range args {
				if op == OpMul && i == j || op == OpDiv && i+j == 0 {
					continue
				}
				left, right := d.spans[a], d.spans[b]
				end := right.from
				for at := left.from; at < left.to; at++ {
					for end < right.to && d.columns[end] <= d.columns[at] {
						end++
					}
					if end > right.from {
						visit(d.columns[at], rowProduct{int32(3*k + i + j), at, span{right.from, end}})
					}
				}
			}
		}
	}
}

// Hessian stores the second derivatives of Σ weights[k]·root k at the point of the last Eval.
// HessianPattern must have succeeded since the last Compile.
func (d *Derivatives) Hessian(weights, entries []float64) {
	d.differentiate()
	d.weighNodes(weights)
	for k, id := range d.curved {
		adjoint, second, factors := d.adjoint[id], &d.second[k], d.factors[3*k:3*k+3]
		factors[0], factors[1], factors[2] = times(adjoint, second.XX), times(adjoint, second.XY), times(adjoint, second.YY)
	}
	for i := range d.variables {
		for _, p := range d.products[d.productStart[i]:d.productStart[i+1]] {
			if weight := times(d.factors[p.factor], d.gradients[p.left]); weight != 0 {
				d.scatter(weight, p.right)
			}
		}
		d.gather(d.hessian.Row(i), entries[d.hessian.Start[i]:])
	}
}

// weighNodes sets each node's adjoint to the derivative of the weighted sum by that node.
func (d *Derivatives) weighNodes(weights []float64) {
	clear(d.adjoint)
	for k, root := range d.roots {
		d.adjoint[root] += weights[k]
	}
	for k := len(d.live) - 1; k >= 0; k-- {
		id := d.live[k]
		if adjoint := d.adjoint[id]; adjoint != 0 && !d.affine[id] {
			n := &d.g.nodes[id]
			for e := n.first; e < n.first+n.count; e++ {
				d.adjoint[d.g.args[e]] += times(adjoint, d.slopes[e])
			}
		}
	}
}
