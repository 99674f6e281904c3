package cuts

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// knapsack is the inequality Σ coef·z ≤ capacity, over distances z ≥ 0 of variables from their bounds.
type knapsack struct {
	integers []item
	// continuous has only negative coefficients, since the others can be dropped.
	continuous []item
	capacity   float64

	pending sparseSum // the integer terms, until all variable bounds are substituted
	// Work space of the cuts.
	binaries, others []item
	divisors, table  []float64
}

type item struct {
	bound
	variable int32
	coef     float64
	// upper bounds z, and norm is the length of its gradient.
	upper, norm float64
}

// complement measures an integer item from its other bound, and gives the new capacity.
func (it *item) complement(capacity float64) float64 {
	capacity = interval.SubUp(capacity, interval.MulDown(it.coef, it.upper))
	it.origin += it.sign * it.upper
	it.sign, it.coef, it.distance = -it.sign, -it.coef, it.upper-it.distance
	return capacity
}

// cutEquation offers the cuts from direction·equation ≤ 0, and reports whether there was one.
func (s *Separator) cutEquation(direction float64) bool {
	if !s.substituteBounds(direction) {
		return false
	}
	found := len(s.candidates)
	s.separateCover()
	s.separateFlowCover()
	s.separateMIR()
	return len(s.candidates) > found
}

// substituteBounds relaxes direction·equation ≤ 0 to the knapsack. It fails if a variable has no
// bound, or no integer is fractional, for then the optimum is in the knapsack's hull.
func (s *Separator) substituteBounds(direction float64) bool {
	k := &s.knapsack
	k.integers, k.continuous, k.capacity = k.integers[:0], k.continuous[:0], 0
	k.pending.reset(len(s.box))
	s.spend(10 + 6*len(s.equation.terms))
	for _, t := range s.equation.terms {
		if direction < 0 {
			t.coef = t.coef.Neg()
		}
		switch v := t.variable; {
		case t.coef == interval.Interval{}:
		case s.box[v].IsPoint() || t.coef.Mag()*s.box[v].Width() < 1e-10:
			k.capacity = interval.SubUp(k.capacity, t.coef.Mul(s.box[v]).Lo)
		case s.integer[v]:
			k.pending.add(v, t.coef)
		default:
			if it := s.substitute(t, s.chooseBound(t)); it.coef < 0 {
				k.continuous = append(k.continuous, it)
			}
		}
	}
	fractional := false
	for _, t := range k.pending.terms {
		b := s.simpleBounds(t.variable)
		if s.nearsUpper(t.variable) {
			b[0] = b[1]
		}
		k.integers = append(k.integers, s.substitute(t, b[0]))
		fractional = fractional || s.isFractional(t.variable)
	}
	return fractional && math.Abs(k.capacity) < 1e12
}

// chooseBound picks the nearest bound of a continuous term. In a tie it prefers a distance that
// will be dropped, and else a simple bound, which keeps the cut sparse.
func (s *Separator) chooseBound(t term) bound {
	simple := s.simpleBounds(t.variable)
	nearest := &simple
	if t.variable < s.columns {
		nearest = &s.bounds[t.variable]
	}
	dropped := 0
	if t.coef.Hi < 0 {
		dropped = 1
	}
	kept := 1 - dropped
	switch {
	case nearest[dropped].distance <= nearest[kept].distance+tolerance:
		return nearest[dropped]
	case nearest[kept].distance < simple[kept].distance-tolerance:
		return nearest[kept]
	}
	return simple[kept]
}

// substitute puts x = origin + slope·y + sign·z into a term, and gives the item for z.
func (s *Separator) substitute(t term, b bound) item {
	const maxExactInteger = 1e12
	k := &s.knapsack
	it := item{bound: b, variable: t.variable, coef: t.coef.Lo, upper: infinity, norm: 1}
	if b.sign < 0 {
		it.coef = -t.coef.Hi
	}
	if box := s.box[t.variable]; b.slope != 0 {
		k.pending.add(b.y, t.coef.Scale(b.slope))
	} else if box.Mag() < maxExactInteger {
		it.upper = interval.SubUp(box.Hi, box.Lo)
	}
	if math.IsInf(b.origin, 0) {
		k.capacity = infinity
	} else if b.origin != 0 {
		k.capacity = interval.SubUp(k.capacity, t.coef.Scale(b.origin).Lo)
	}
	if t.variable >= s.columns {
		it.norm = s.rows[t.variable-s.columns].norm
	}
	return it
}

// activity is the sum of the items at the LP's optimum.
func activity(items []item) (sum float64) {
	for i := range items {
		sum += items[i].coef * items[i].distance
	}
	return sum
}

func (s *Separator) writeItem(it *item, coef float64) { s.writeDistance(it.variable, &it.bound, coef) }

// splitBinaries copies the knapsack as binaries with positive coefficients, and others with
// negative ones, and gives its capacity.
func (k *knapsack) splitBinaries() float64 {
	capacity := k.capacity
	k.binaries, k.others = k.binaries[:0], append(k.others[:0], k.continuous...)
	for _, it := range k.integers {
		switch {
		case it.upper == 1 && it.coef < 0:
			capacity = it.complement(capacity)
			k.binaries = append(k.binaries, it)
		case it.upper == 1 && it.coef > 0:
			k.binaries = append(k.binaries, it)
		case it.coef < 0:
			k.others = append(k.others, it)
		}
	}
	return capacity
}

// snapBinaries relaxes the binaries and a capacity to a grid on which all their sums are exact.
func (k *knapsack) snapBinaries(capacity float64) float64 {
	const bits = 50
	total := math.Abs(capacity)
	for i := range k.binaries {
		total += k.binaries[i].coef
	}
	grid := gridFor(max(total, tolerance), bits)
	for i := range k.binaries {
		k.binaries[i].coef = math.Floor(k.binaries[i].coef/grid) * grid
	}
	return math.Ceil(capacity/grid) * grid
}
