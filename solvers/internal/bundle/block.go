package bundle

import (
	"math"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// block is one block's part of the program. Its weights and multipliers are eliminated from the
// Newton system, in which it leaves the small dense matrix
//
//	K = (I + Σ D (z − z̄)(z − z̄)ᵀ)⁻¹,  with D = w / (dual of w), and z̄ the mean of the z under D.
type block struct {
	links []int32
	// places are those of K's lower triangle in the Newton system.
	places []int32
	// By column: its place in the request, f, z, and its weight with the dual of that.
	origins      []int
	costs, point []float64
	weights      []pair
	// shift is δ, and level the dual of Σ w = 1.
	shift, moveShift []float64
	level, moveLevel float64

	inverse       []float64 // K, by rows
	mean, scratch []float64
	// total is Σ D. With a direction dx, that of δ is K·dx + offset, and that of w is D·(z·dδ + dlevel) + drift.
	total, moveLevelBase float64
	offset, drift        []float64
	reach                progress
}

func (b *block) z(c int) []float64 { return b.point[c*len(b.links):][:len(b.links)] }

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for j, v := range a {
		sum += v * b[j]
	}
	return sum
}

func addScaled(to []float64, factor float64, from []float64) {
	from = from[:len(to)]
	for j := range to {
		to[j] += factor * from[j]
	}
}

// load leaves out the columns that no step of this size could make the cheapest.
func (b *block) load(unknowns []unknown, columns []Column, centre []float64, size float64) {
	d := len(b.links)
	least := cheapest(columns, centre).Tilted(centre)
	b.origins, b.costs, b.point, b.weights = b.origins[:0], b.costs[:0], b.point[:0], b.weights[:0]
	var sum float64
	for c, column := range columns {
		cost, squares, from := (column.Tilted(centre)-least)/size, 0.0, len(b.point)
		for l, j := range b.links {
			var z float64
			if u := &unknowns[j]; u.scale > 0 {
				z = (column.Z[l] - u.origin) / u.scale
			}
			b.point, squares = append(b.point, z), squares+z*z
		}
		if cost > float64(d)*(1+math.Sqrt(squares)) {
			b.point = b.point[:from]
			continue
		}
		dual := cost + 0.3*(1+squares/float64(d+1))
		b.origins, b.costs, b.weights = append(b.origins, c), append(b.costs, cost), append(b.weights, pair{primal: 1 / dual, dual: dual})
		sum += 1 / dual
	}
	for c := range b.weights {
		b.weights[c].primal /= sum
	}
	b.level, b.drift = -0.3, reuse.Zeroed(b.drift, len(b.weights))
	b.shift, b.moveShift, b.offset = reuse.Zeroed(b.shift, d), reuse.Zeroed(b.moveShift, d), reuse.Zeroed(b.offset, d)
	b.mean, b.scratch, b.inverse = reuse.Zeroed(b.mean, d), reuse.Zeroed(b.scratch, d), reuse.Zeroed(b.inverse, d*d)
}

// operations is about the cost of one iteration.
func (b *block) operations() int {
	d := len(b.links)
	return 150 + d*d*(d+16)/2 + len(b.weights)*(60+d*(d+24)/2)
}

// factor computes K.
func (b *block) factor() {
	d, k := len(b.links), b.inverse
	b.total = 0
	clear(b.mean)
	clear(k)
	for c, w := range b.weights {
		b.total += w.primal / w.dual
		addScaled(b.mean, w.primal/w.dual, b.z(c))
	}
	for l := range d {
		b.mean[l], k[l*d+l] = b.mean[l]/b.total, 1
	}
	if len(b.weights) == 1 {
		return
	}
	for c, w := range b.weights {
		for l, z := range b.z(c) {
			b.scratch[l] = z - b.mean[l]
			addScaled(k[l*d:][:l+1], w.primal/w.dual*b.scratch[l], b.scratch)
		}
	}
	invert(k, b.scratch)
}

// invert replaces a matrix I + C, for a positive semidefinite C given by its lower triangle, with
// its whole inverse. It sweeps each pivot in turn (Goodnight 1979), and none of these is below 1.
func invert(a, column []float64) {
	d := len(column)
	for p := range d {
		for i := range d {
			column[i] = a[max(i, p)*d+min(i, p)]
		}
		reciprocal := 1 / max(column[p], 1)
		for i, entry := range column {
			if entry != 0 && i != p {
				addScaled(a[i*d:][:i+1], -entry*reciprocal, column)
			}
		}
		for i, entry := range column {
			a[max(i, p)*d+min(i, p)] = entry * reciprocal
		}
		a[p*d+p] = -reciprocal
	}
	for i := range d {
		for j := range i + 1 {
			a[i*d+j] = -a[i*d+j]
			a[j*d+i] = a[i*d+j]
		}
	}
}

// missed is what the Newton step must add to a pair's product: it aims at target, and corrects
// for the second-order term of the pair's present direction.
func (p *pair) missed(target float64) float64 {
	return target - p.primal*p.dual - p.movePrimal*p.moveDual
}

// reduce computes the offset and the drift for a target of the products.
func (b *block) reduce(unknowns []unknown, target float64) {
	d, residual, missing := len(b.links), b.scratch, 1.0
	for l, j := range b.links {
		residual[l] = unknowns[j].at - b.shift[l]
	}
	for c := range b.weights {
		w, z := &b.weights[c], b.z(c)
		infeasibility := b.costs[c] - dot(z, b.shift) - b.level - w.dual
		b.drift[c] = (w.missed(target) - w.primal*infeasibility) / w.dual
		missing -= w.primal + b.drift[c]
		addScaled(residual, -w.primal-b.drift[c], z)
		w.moveDual = infeasibility
	}
	addScaled(residual, -missing, b.mean)
	b.moveLevelBase = missing / b.total
	for l := range d {
		b.offset[l] = dot(b.inverse[l*d:][:d], residual)
	}
}

// expand finds the block's direction from that of the master variables.
func (b *block) expand(unknowns []unknown) {
	d := len(b.links)
	for l, j := range b.links {
		b.scratch[l] = unknowns[j].move
	}
	for l := range d {
		b.moveShift[l] = dot(b.inverse[l*d:][:d], b.scratch) + b.offset[l]
	}
	b.moveLevel, b.reach = b.moveLevelBase-dot(b.mean, b.moveShift), progress{}
	for c := range b.weights {
		w := &b.weights[c]
		rise := dot(b.z(c), b.moveShift) + b.moveLevel
		w.movePrimal, w.moveDual = w.primal/w.dual*rise+b.drift[c], w.moveDual-rise
		b.reach.add(w)
	}
}

func (b *block) advance(length float64) {
	addScaled(b.shift, length, b.moveShift)
	b.level += length * b.moveLevel
	for c := range b.weights {
		b.weights[c].advance(length)
	}
}

func (p *pair) advance(length float64) {
	*p = pair{primal: p.primal + length*p.movePrimal, dual: p.dual + length*p.moveDual}
}
