package moment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// iterate is the state of the first-order method, from which a node's children start.
type iterate struct {
	y []float64
	// duals has a matrix for each block, divided by the penalty. vectors are for the Projector.
	duals, vectors [][]float64
	// multipliers are those of the rows, in a saved iterate.
	multipliers []multiplier
	penalty     float64
}

func cloneAll(lists [][]float64) (clones [][]float64) {
	for _, list := range lists {
		clones = append(clones, slices.Clone(list))
	}
	return clones
}

func (it *iterate) clone() iterate {
	return iterate{y: slices.Clone(it.y), duals: cloneAll(it.duals), vectors: cloneAll(it.vectors), penalty: it.penalty}
}

// size is about the number of words that the iterate holds.
func (it *iterate) size() int {
	size := len(it.y) + 3*len(it.multipliers)
	for k := range it.duals {
		size += len(it.duals[k]) + len(it.vectors[k])
	}
	return size
}

func (r *relaxation) save() *iterate {
	saved := r.clone()
	for k := range r.rows {
		if w := &r.rows[k]; w.equation || w.value > 0 {
			saved.multipliers = append(saved.multipliers, w.multiplier)
		}
	}
	return &saved
}

// restore starts afresh if it is given nil. A large block then begins at rank one, which spares its first steps whole decompositions.
func (r *relaxation) restore(start *iterate) {
	const largeSide = 100
	clear(r.present)
	r.rows, r.push = r.rows[:0], reuse.Zeroed(r.push, r.total)
	if start == nil {
		r.iterate = iterate{y: make([]float64, r.total), vectors: make([][]float64, len(r.blocks))}
		r.y[0], r.penalty = 1, (floats.Norm(r.cost[1:], 2)+1e-9)/float64(r.blocks[0].side)
		for k, b := range r.blocks {
			if r.duals = append(r.duals, make([]float64, b.side*b.side)); b.side > largeSide {
				r.vectors[k] = append([]float64{1}, make([]float64, b.side-1)...)
			}
		}
		r.addEquations()
		return
	}
	r.iterate = start.clone()
	for _, m := range start.multipliers {
		r.addRow(m)
		r.rows[len(r.rows)-1].move(r.push, r.rows[len(r.rows)-1].value)
	}
}

func (w *row) move(y []float64, by float64) {
	step := w.step[:len(w.index)]
	for k, alpha := range w.index {
		y[alpha] += by * step[k]
	}
}

// advance is one step of the primal-dual hybrid gradient method with over-relaxation (Chambolle and Pock 2011). With the moment
// matrix alone, that is the alternating direction method. The projection on the rows is a few passes of
// Hildreth's method, which goes on from the last multipliers: push is how far those move the moments.
func (r *relaxation) advance() {
	overRelaxation := r.overRelaxation
	r.trial = reuse.Zeroed(r.trial, r.total)
	floats.AddScaled(r.trial, 1/r.penalty, r.cost)
	for k := range r.blocks {
		r.subtractAdjoint(r.trial, &r.blocks[k], r.duals[k])
	}
	for alpha, slope := range r.trial {
		free := r.y[alpha] - r.inverseWeight[alpha]*slope
		r.trial[alpha], r.push[alpha] = free+r.push[alpha], -free
	}
	r.sweep()
	r.extrapolated = r.extrapolated[:0]
	for alpha, next := range r.trial {
		change := next - r.y[alpha]
		r.push[alpha] += next
		r.y[alpha] += overRelaxation * change
		r.extrapolated = append(r.extrapolated, next+change)
	}
	r.operations += int64(8 * r.total)
	before := r.projector.Operations
	for k := range r.blocks {
		b, dual := &r.blocks[k], r.duals[k]
		localized := r.localize(b, r.extrapolated)
		r.matrix = slices.Grow(r.matrix[:0], len(dual))[:len(dual)]
		for e, beta := range r.hankel[b.degree] {
			r.matrix[e] = localized[beta] - dual[e]
		}
		r.vectors[k] = r.projector.SubtractPositive(r.matrix, b.side, r.vectors[k])
		floats.Scale(1-overRelaxation, dual)
		floats.AddScaled(dual, -overRelaxation, r.matrix)
	}
	r.blockOperations = r.projector.Operations - before
}

// sweep passes over the rows. Passes beyond the first pay while they are cheap beside the eigenvalues.
func (r *relaxation) sweep() {
	const maxPasses = 4
	before := r.operations
	for pass := 0; pass < maxPasses && (pass == 0 || r.operations-before < 2*r.blockOperations); pass++ {
		for k := range r.rows {
			r.project(&r.rows[k])
		}
	}
}

func (r *relaxation) project(w *row) {
	change := -w.at(r.trial) * w.inverseNorm
	if !w.equation && change < -w.value {
		change = -w.value
	}
	if change != 0 {
		w.value += change
		w.move(r.trial, change)
	}
	r.operations += int64(12 + 3*len(w.index))
}

// balance moves the penalty toward a share of the ratio of the sizes of the multipliers and the moments.
func (r *relaxation) balance() {
	const share, damping = 0.15, 0.2
	var primal, dual float64
	for alpha, weight := range r.weight {
		primal, dual = primal+weight*r.y[alpha]*r.y[alpha], dual+weight*r.push[alpha]*r.push[alpha]
	}
	for _, s := range r.duals {
		dual += floats.Dot(s, s)
	}
	if !(primal > 1e-20 && dual > 1e-20) {
		return
	}
	factor := min(max(math.Pow(share*share*dual/primal, damping), 0.5), 2)
	r.penalty *= factor
	floats.Scale(1/factor, r.push)
	for _, s := range r.duals {
		floats.Scale(1/factor, s)
	}
	for k := range r.rows {
		r.rows[k].value /= factor
	}
}
