package cuts

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// maxLiftedSum limits the sum of a cover cut's coefficients, which is the size of the lifting's table.
const maxLiftedSum = 200

// separateCover offers a lifted cover of the binaries, with all other items at their upper bounds.
// The order of lifting is that of Gu, Nemhauser and Savelsbergh (1998): the cover's items at 1 are
// fixed there, and freed after the fractional items outside the cover.
func (s *Separator) separateCover() {
	k := &s.knapsack
	if slices.ContainsFunc(k.continuous, func(it item) bool { return it.upper == infinity }) {
		return
	}
	capacity := k.splitBinaries()
	for i := range k.others {
		capacity = interval.SubUp(capacity, interval.MulDown(k.others[i].coef, k.others[i].upper))
	}
	if !(capacity > 0 && capacity < 1e12) || len(k.binaries) < 2 {
		return
	}
	capacity = k.snapBinaries(capacity + tolerance + 1e-9*capacity)
	size, excess := k.findCover(capacity)
	s.spend(10 + 6*len(k.binaries))
	if size == 0 {
		return
	}
	l := lifter{least: append(k.table[:0], 0), room: capacity}
	ok := l.liftAll(k.binaries, shrinkCover(k.binaries[:size], excess))
	k.table = l.least
	s.spend(len(k.binaries) * len(l.least) / 2)
	if !ok || activity(k.binaries) < float64(l.side)+minEfficacy {
		return
	}
	s.builder.Reset()
	s.builder.AddConstant(interval.Point(-float64(l.side)))
	for i := range k.binaries {
		s.writeItem(&k.binaries[i], k.binaries[i].coef)
	}
	s.offer()
}

// shrinkCover moves items that the cover can do without to its end, and counts the others.
func shrinkCover(cover []item, excess float64) int {
	size := len(cover)
	for i := size - 1; i >= 0; i-- {
		if cover[i].coef < excess {
			excess -= cover[i].coef
			size--
			cover[i], cover[size] = cover[size], cover[i]
		}
	}
	return size
}

// lifter holds an inequality Σ profit·z ≤ side that is valid for the items so far, given the room
// that the fixed items leave.
type lifter struct {
	// least[p] is the least weight of a set of items with profit p or more (Zemel 1989).
	least []float64
	side  int
	room  float64
}

// liftAll replaces each item's coefficient by its profit. The first size items are a cover.
func (l *lifter) liftAll(items []item, size int) bool {
	fixed := 0
	for i := range size {
		if items[i].distance > 1-tolerance {
			l.room -= items[i].coef
			items[i], items[fixed] = items[fixed], items[i]
			fixed++
		}
	}
	if l.side = size - fixed - 1; l.side < 0 || l.room < 0 || l.side > maxLiftedSum {
		return false
	}
	for i := fixed; i < size; i++ {
		l.include(&items[i], 1)
	}
	early := size
	for i := size; i < len(items); i++ {
		if items[i].distance > tolerance && items[i].coef <= l.room {
			items[i], items[early] = items[early], items[i]
			l.liftUp(&items[early])
			early++
		}
	}
	for i := range fixed {
		l.liftDown(&items[i])
		if len(l.least) > maxLiftedSum {
			return false
		}
	}
	for i := early; i < len(items); i++ {
		l.least = l.least[:min(len(l.least), l.side+1)] // the side is final, and no set that fits passes it
		l.liftUp(&items[i])
	}
	return true
}

// liftUp frees an item that was fixed at 0.
func (l *lifter) liftUp(it *item) { l.include(it, l.side-l.best(l.room-it.coef)) }

// liftDown frees an item that was fixed at 1.
func (l *lifter) liftDown(it *item) {
	l.room += it.coef
	profit := max(0, l.best(l.room)-l.side)
	l.side += profit
	l.include(it, profit)
}

// best is the greatest profit that fits into room.
func (l *lifter) best(room float64) int {
	p := len(l.least) - 1
	for p > 0 && l.least[p] > room {
		p--
	}
	return p
}

func (l *lifter) include(it *item, profit int) {
	for range profit {
		l.least = append(l.least, infinity)
	}
	for p := len(l.least) - 1; p > 0 && profit > 0; p-- {
		l.least[p] = min(l.least[p], l.least[max(0, p-profit)]+it.coef)
	}
	it.coef = float64(profit)
}
