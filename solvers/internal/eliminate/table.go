package eliminate

import "slices"

// table has a value for each combination of some variables' values. The first variable counts fastest.
type table struct {
	scope  []int32
	values []float64
}

// axis is one variable's way through a table.
type axis struct{ count, stride int }

// offsets lists the places that the axes reach, with the first counting fastest.
func offsets(axes []axis) []int {
	places := []int{0}
	for _, a := range axes {
		before := places
		for step := 1; step < a.count; step++ {
			for _, place := range before {
				places = append(places, place+step*a.stride)
			}
		}
	}
	return places
}

// lattice is the places that some axes reach, as sums of two short lists.
type lattice struct{ inner, outer []int }

func newLattice(axes []axis) lattice {
	const innerSize = 256
	k := 0
	for size := 1; k < len(axes) && size < innerSize; k++ {
		size *= axes[k].count
	}
	return lattice{offsets(axes[:k]), offsets(axes[k:])}
}

// add adds a table over some of t's variables. It skips zeros, of which products have many.
func (t *table) add(part table, count func(int32) int) {
	shared, others, stride := make([]axis, len(part.scope)), []axis(nil), 1
	for _, j := range t.scope {
		a := axis{count(j), stride}
		if k := slices.Index(part.scope, j); k >= 0 {
			shared[k] = a
		} else {
			others = append(others, a)
		}
		stride *= a.count
	}
	own, spread, next := newLattice(shared), newLattice(others), 0
	for _, outer := range own.outer {
		for _, inner := range own.inner {
			if value := part.values[next]; value != 0 {
				spread.add(t.values[outer+inner:], value)
			}
			next++
		}
	}
}

func (l *lattice) add(values []float64, value float64) {
	for _, outer := range l.outer {
		block := values[outer:]
		for _, inner := range l.inner {
			block[inner] += value
		}
	}
}

// minimize removes the last variable. It gives the least values, and where each is taken.
func (t *table) minimize(count int) (table, []uint8) {
	size := len(t.values) / count
	least, best := table{t.scope[:len(t.scope)-1], slices.Clone(t.values[:size])}, make([]uint8, size)
	for step := 1; step < count; step++ {
		for k, value := range t.values[step*size:][:size] {
			if value < least.values[k] {
				least.values[k], best[k] = value, uint8(step)
			}
		}
	}
	return least, best
}
