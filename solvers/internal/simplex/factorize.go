package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// A normal that has no larger entry left depends on the others.
const singularTolerance = 1e-12

const largeOrder = 5000

// factorizer computes a factor. It peels off singletons, which is all of most bases, and leaves
// the rest to the nucleus.
type factorizer struct {
	f       *factor
	m       *matrix
	pending []int32 // the nonbasic rows
	open    []int32 // of each pending variable, its entries in columns without a step; else 0
	degree  []int32 // of each column, its entries in pending rows
	holders []int32 // the exclusive or of those rows
	queue   []int32
	nucleus nucleus
}

// factorize makes f the factor of the normals of the nonbasic variables. It leaves out rows that
// depend on others and makes up a deficit with columns; the result tells whether it had to.
func (z *factorizer) factorize(f *factor, m *matrix, state []lp.State) (repaired bool) {
	z.f, z.m = f, m
	before := f.operations
	f.reset(m.n, len(state))
	for j, st := range state[:m.n] {
		if st != lp.Basic {
			f.addStep(int32(j), int32(j), 1)
		}
	}
	z.countEntries(state)
	offered := len(f.owner) + len(z.pending)
	z.peelRows()
	z.peelColumns()
	z.nucleus.eliminate(f, m, z.pending, z.degree)
	repaired = len(f.owner) != int(m.n) || offered != int(m.n)
	for j := int32(0); len(f.owner) < int(m.n); j++ {
		if f.columnStep[j] == none {
			f.addStep(j, j, 1)
		}
	}
	f.complete()
	f.operations += 200 + len(state) + 12*int(m.n) + 20*len(z.pending) + 12*(len(f.upper.entries)+len(f.lower.entries))
	// A large factor misses the cache, and the whole iterate is computed anew with it.
	f.cost = (f.operations - before) * min(1+int(m.n)/largeOrder, 6)
	return repaired
}

func (z *factorizer) countEntries(state []lp.State) {
	z.open, z.pending, z.queue = resized(z.open, len(state)), z.pending[:0], z.queue[:0]
	clear(z.open)
	columnStep := z.f.columnStep
	for v := z.m.n; v < int32(len(state)); v++ {
		if state[v] == lp.Basic {
			continue
		}
		var count int32
		for _, e := range z.m.normals[v] {
			count -= columnStep[e.index] >> 31 // one if there is no step
		}
		z.open[v], z.pending = count, append(z.pending, v)
		if count == 1 {
			z.queue = append(z.queue, v)
		}
	}
}

// peelRows pivots on rows with one open entry. They add to U alone.
func (z *factorizer) peelRows() {
	f, open := z.f, z.open
	for next := 0; next < len(z.queue); next++ {
		v := z.queue[next]
		if open[v] != 1 {
			continue
		}
		var pivot entry
		for _, e := range z.m.normals[v] {
			if k := f.columnStep[e.index]; k != none {
				f.upper.push(k, e.value)
			} else {
				pivot = e
			}
		}
		if math.Abs(pivot.value) < singularTolerance {
			f.upper.truncate(len(f.owner))
			open[v] = 0
			continue
		}
		f.addStep(v, pivot.index, pivot.value)
		for _, e := range z.m.columns[pivot.index] {
			if open[e.index]--; open[e.index] == 1 {
				z.queue = append(z.queue, e.index)
			}
		}
	}
	z.dropClosed()
}

// peelColumns pivots on columns with one entry in the pending rows. They cause no fill.
func (z *factorizer) peelColumns() {
	f := z.f
	z.countDegrees()
	for next := 0; next < len(z.queue); next++ {
		j := z.queue[next]
		if z.degree[j] != 1 {
			continue
		}
		v := z.holders[j]
		normal := z.m.normals[v]
		pivot := normal[find(normal, j)].value
		if math.Abs(pivot) < singularTolerance {
			continue
		}
		for _, e := range normal {
			if k := f.columnStep[e.index]; k != none {
				f.upper.push(k, e.value)
				continue
			}
			if e.index != j {
				f.lower.push(e.index, e.value/pivot)
			}
			z.holders[e.index] ^= v
			if z.degree[e.index]--; z.degree[e.index] == 1 {
				z.queue = append(z.queue, e.index)
			}
		}
		f.addStep(v, j, pivot)
		z.open[v] = 0
	}
	z.dropClosed()
}

func (z *factorizer) countDegrees() {
	z.degree, z.holders, z.queue = resized(z.degree, int(z.m.n)), resized(z.holders, int(z.m.n)), z.queue[:0]
	clear(z.degree)
	clear(z.holders)
	for _, v := range z.pending {
		for _, e := range z.m.normals[v] {
			z.degree[e.index]++
			z.holders[e.index] ^= v
		}
	}
	for j, degree := range z.degree {
		if degree == 1 && z.f.columnStep[j] == none {
			z.queue = append(z.queue, int32(j))
		}
	}
}

func (z *factorizer) dropClosed() {
	kept := z.pending[:0]
	for _, v := range z.pending {
		if z.open[v] > 0 {
			kept = append(kept, v)
		}
	}
	z.pending = kept
}

// find is the place of an index that the entries are known to hold.
func find(entries []entry, index int32) int {
	k := 0
	for entries[k].index != index {
		k++
	}
	return k
}

func (f *factor) reset(n int32, variables int) {
	f.n = n
	f.stepOf, f.columnStep = resized(f.stepOf, variables), resized(f.columnStep, int(n))
	fill(f.stepOf, none)
	fill(f.columnStep, none)
	f.owner, f.stepColumn, f.inverse, f.updates = f.owner[:0], f.stepColumn[:0], f.inverse[:0], f.updates[:0]
	f.lower.reset()
	f.upper.reset()
	f.etas.reset()
	f.maxUpdates = max(minUpdates, min(int(n)/20, 10*int(math.Sqrt(float64(n)))))
	f.vector.resize(int(n) + f.maxUpdates)
}

// addStep pivots on column j in the normal of v. Its entries of L and U have been pushed.
func (f *factor) addStep(v, j int32, pivot float64) {
	k := int32(len(f.owner))
	f.stepOf[v], f.columnStep[j] = k, k
	f.owner, f.stepColumn, f.inverse = append(f.owner, v), append(f.stepColumn, j), append(f.inverse, 1/pivot)
	f.lower.finish()
	f.upper.finish()
}

// complete numbers L by steps, now that each column has one, and makes the transposed copies.
func (f *factor) complete() {
	for i := range f.lower.entries {
		e := &f.lower.entries[i]
		e.index = f.columnStep[e.index]
	}
	f.lowerRows.transpose(&f.lower)
	f.upperRows.transpose(&f.upper)
	f.hasLower = resized(f.hasLower, words(int(f.n)))
	clear(f.hasLower)
	for _, e := range f.lowerRows.entries {
		f.hasLower.add(e.index)
	}
}
