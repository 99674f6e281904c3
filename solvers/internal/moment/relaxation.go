package moment

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/spectral"
)

// relaxation is the moment relaxation of a problem, on one box at a time. It is not safe for concurrent use.
type relaxation struct {
	*problem
	*moments
	scaling
	// order is the highest degree of a moment.
	order  int
	blocks []block
	// hankel holds, by the degree of b, the moment of each entry of b·bᵀ, and shifts the products of a moment and those.
	hankel [][]int32
	shifts map[int32][]int32

	// On the present box: the objective by moment, and the constraints.
	cost    []float64
	costErr float64
	bodies  []form
	rows    []row
	present map[rowKey]bool
	// weight is the diagonal that bounds the Gram matrix of the blocks, and spanning the part of the spanning blocks in it.
	weight, spanning, inverseWeight []float64

	iterate
	progress
	collector collector
	projector spectral.Projector
	// operations counts those that the projector does not, and blockOperations are the projector's in the last step.
	operations, blockOperations int64
	// overRelaxation lengthens each step.
	overRelaxation float64

	trial, push, extrapolated, localized, matrix []float64
}

// block is the matrix g·b·bᵀ ⪰ 0, where b has the monomials up to a degree.
type block struct {
	g            *form
	degree, side int
	// The spanning blocks have a diagonal Gram matrix together, and hold every moment of the nonlinear variables.
	spanning bool
}

// newRelaxation gives nil if the problem is too large. It rounds an odd degree up if that is affordable, for a far better bound.
func newRelaxation(p *problem) *relaxation {
	const maxRoundedSide = 240
	if p.degree%2 == 1 {
		if r := relaxationOfOrder(p, p.degree+1, maxRoundedSide); r != nil {
			return r
		}
	}
	return relaxationOfOrder(p, p.degree, maxSide)
}

func relaxationOfOrder(p *problem, order, sideLimit int) *relaxation {
	side := 1.0 // at least C(n, k), for the order 2k
	for k := 1; 2*k <= order; k++ {
		side *= float64(len(p.nonlinear)+1-k) / float64(k)
	}
	if side > float64(sideLimit) {
		return nil
	}
	r := &relaxation{problem: p, moments: newMoments(p, order), order: order, overRelaxation: 1.4, shifts: map[int32][]int32{}, present: map[rowKey]bool{}}
	if r.moments == nil || r.upTo[order/2] > sideLimit {
		return nil
	}
	for _, side := range r.upTo[:r.order/2+1] {
		table := make([]int32, side*side)
		for k := range table {
			table[k] = r.product(int32(k/side), int32(k%side))
		}
		r.hankel = append(r.hankel, table)
	}
	r.collector, r.bodies = collector{sum: make([]float64, r.total), used: make([]bool, r.total)}, make([]form, len(p.constraints))
	r.addBlocks()
	return r
}

// addBlocks gives the bounds and the inequalities their matrices, as far as the order has room for more than one entry.
func (r *relaxation) addBlocks() {
	add := func(g *form, degree int, spanning bool) {
		if half := (r.order - degree) / 2; half > 0 {
			r.blocks = append(r.blocks, block{g, half, r.upTo[half], spanning})
		}
	}
	if r.order%2 == 0 {
		add(&form{index: []int32{0}, coef: []float64{1}}, 0, true)
	}
	for k, j := range r.nonlinear {
		if i := int32(k + 1); r.order%2 == 1 {
			add(&form{index: []int32{0, i}, coef: []float64{0.5, 0.5}}, 1, true)
			add(&form{index: []int32{0, i}, coef: []float64{0.5, -0.5}}, 1, true)
		} else if !r.twoValued[j] {
			add(&form{index: []int32{0, r.times(i, i)}, coef: []float64{1, -1}}, 2, false)
		}
	}
	for c := range r.constraints {
		if !r.constraints[c].equation && r.canMultiply(c) {
			add(&r.bodies[c], max(1, r.constraints[c].degree), false)
		}
	}
}

// canMultiply reports whether a constraint is free of the linear variables, whose products have no moments.
func (r *relaxation) canMultiply(c int) bool {
	for _, t := range r.constraints[c].body {
		if v := t.Monomial[0]; v != 0 && int(r.place[v-1]) > r.n {
			return false
		}
	}
	return true
}

// iterationWork estimates the work of one iteration.
func (r *relaxation) iterationWork() (work int64) {
	for _, b := range r.blocks {
		work += int64(b.side * b.side / 25)
	}
	return 5 + work + int64(len(r.constraints)/10)
}

// takeWork gives the work since the last call.
func (r *relaxation) takeWork() int64 {
	const operationsPerUnit = 2000
	work := (r.operations + r.projector.Operations) / operationsPerUnit
	r.operations, r.projector.Operations = 0, 0
	return work + 1
}

// load moves to a box, and starts from an iterate, which may be nil.
func (r *relaxation) load(box []interval.Interval, start *iterate) {
	r.cover(box[:len(r.place)])
	var objective form
	r.substitute(r.objective, &objective)
	r.cost, r.costErr = reuse.Zeroed(r.cost, r.total), objective.err
	objective.addTo(r.cost, 1)
	for c := range r.constraints {
		r.substitute(r.constraints[c].body, &r.bodies[c])
		r.bodies[c].normalize()
	}
	r.bounds = r.bounds[:0]
	r.weigh()
	r.restore(start)
}

// weigh bounds the Gram matrix by a diagonal, with (Σ gₖ·yₖ)² ≤ ‖g‖₁·Σ |gₖ|·yₖ² (Pock and Chambolle 2011).
func (r *relaxation) weigh() {
	r.weight, r.spanning, r.inverseWeight = reuse.Zeroed(r.weight, r.total), reuse.Zeroed(r.spanning, r.total), r.inverseWeight[:0]
	for _, b := range r.blocks {
		size := floats.Norm(b.g.coef, 1)
		for k, gamma := range b.g.index {
			into, share, shift := r.weight, size*math.Abs(b.g.coef[k]), r.shift(gamma, b.degree)
			if b.spanning {
				into, share = r.spanning, b.g.coef[k]*b.g.coef[k]
			}
			for _, beta := range r.hankel[b.degree] {
				into[shift[beta]] += share
			}
		}
		r.operations += int64(2 * len(b.g.index) * b.side * b.side)
	}
	for alpha := range r.weight {
		if r.weight[alpha] += r.spanning[alpha]; r.weight[alpha] == 0 {
			r.weight[alpha] = 1
		}
		r.inverseWeight = append(r.inverseWeight, 1/r.weight[alpha])
	}
	r.inverseWeight[0] = 0 // the moment of 1 stays 1
}

// shift lists the products of a moment and the entries of b·bᵀ, for b up to a degree.
func (r *relaxation) shift(gamma int32, degree int) []int32 {
	list, count := r.shifts[gamma], r.upTo[2*degree]
	if len(list) < count {
		for beta := len(list); beta < count; beta++ {
			list = append(list, r.product(int32(beta), gamma))
		}
		r.shifts[gamma] = list
	}
	return list[:count]
}

// localize gives the moments of g times each monomial that a block's entries have.
func (r *relaxation) localize(b *block, y []float64) []float64 {
	r.localized = reuse.Zeroed(r.localized, r.upTo[2*b.degree])
	for k, gamma := range b.g.index {
		coef := b.g.coef[k]
		for beta, alpha := range r.shift(gamma, b.degree) {
			r.localized[beta] += coef * y[alpha]
		}
	}
	r.operations += int64(2 * (len(b.g.index)*(len(r.localized)+20) + 2*b.side*b.side))
	return r.localized
}

// subtractAdjoint takes the coefficients of g·bᵀ·S·b from a sum.
func (r *relaxation) subtractAdjoint(sum []float64, b *block, s []float64) {
	r.localized = reuse.Zeroed(r.localized, r.upTo[2*b.degree])
	for k, beta := range r.hankel[b.degree] {
		r.localized[beta] += s[k]
	}
	for k, gamma := range b.g.index {
		coef := b.g.coef[k]
		for beta, alpha := range r.shift(gamma, b.degree) {
			sum[alpha] -= coef * r.localized[beta]
		}
	}
	r.operations += int64(2 * (len(b.g.index)*(len(r.localized)+20) + 2*b.side*b.side))
}
