package cuts

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

const (
	// A right-hand side nearer to an integer than this gives a cut that is weak or ill-conditioned.
	minFraction = 0.01
	maxDivisors = 6
	maxFlips    = 8
)

// separateMIR searches for the divisor and the complemented items that give the best mixed-integer
// rounding cut of the knapsack (Marchand and Wolsey 2001).
func (s *Separator) separateMIR() {
	k := &s.knapsack
	rest := continuousPart{activity: activity(k.continuous)}
	for i := range k.continuous {
		scaled := k.continuous[i].coef * k.continuous[i].norm
		rest.squaredNorm += scaled * scaled
	}
	var divisor, best float64
	try := func(d float64) bool {
		s.spend(4 + len(k.integers))
		efficacy := k.roundingEfficacy(d, rest)
		if !(efficacy > best*(1+tolerance)) {
			return false
		}
		divisor, best = d, efficacy
		return true
	}
	for _, d := range k.listDivisors() {
		try(d)
	}
	if best == 0 {
		return
	}
	for whole, parts := divisor, 2.0; parts <= 8; parts *= 2 {
		try(whole / parts)
	}
	for i, flips := 0, 0; i < len(k.integers) && flips < maxFlips; i++ {
		if it := &k.integers[i]; it.distance > tolerance && it.upper < infinity {
			before, capacity := *it, k.capacity
			if k.capacity = it.complement(capacity); !try(divisor) {
				*it, k.capacity = before, capacity
			}
			flips++
		}
	}
	if best > minEfficacy {
		s.offerMIR(divisor)
	}
}

type continuousPart struct{ activity, squaredNorm float64 }

// listDivisors gives the coefficients of the integers that are not at a bound, and a number above them all.
func (k *knapsack) listDivisors() []float64 {
	k.divisors = k.divisors[:0]
	var largest float64
	for i := range k.integers {
		d := math.Abs(k.integers[i].coef)
		largest = max(largest, d)
		if k.integers[i].distance > tolerance && d > 10*tolerance && len(k.divisors) < maxDivisors &&
			!slices.ContainsFunc(k.divisors, func(known float64) bool { return math.Abs(known-d) < tolerance*d }) {
			k.divisors = append(k.divisors, d)
		}
	}
	k.divisors = append(k.divisors, largest+1)
	return k.divisors
}

// roundingEfficacy estimates how far the cut of offerMIR is from the optimum.
func (k *knapsack) roundingEfficacy(divisor float64, rest continuousPart) float64 {
	scale := 1 / divisor
	side := math.Floor(k.capacity * scale)
	f0 := k.capacity*scale - side
	if f0 < minFraction || f0 > 1-minFraction || math.Abs(side) > 1e7 {
		return 0
	}
	slope := 1 / (1 - f0)
	violation, squaredNorm := rest.activity*scale*slope-side, rest.squaredNorm*scale*scale*slope*slope
	for i := range k.integers {
		it := &k.integers[i]
		coef := math.Floor(it.coef * scale)
		if excess := it.coef*scale - coef - f0; excess > 0 {
			coef += excess * slope
		}
		violation += coef * it.distance
		squaredNorm += coef * coef * it.norm * it.norm
	}
	return violation / math.Sqrt(squaredNorm+1e-12)
}

// offerMIR divides the knapsack, to Σ a·z + Σ c·s ≤ b with fractional parts f of a and f₀ of b,
// and offers Σ (⌊a⌋ + (f − f₀)⁺/(1 − f₀))·z + Σ c/(1 − f₀)·s ≤ ⌊b⌋.
func (s *Separator) offerMIR(divisor float64) {
	k := &s.knapsack
	b := interval.DivUp(k.capacity, divisor)
	f0 := interval.SubUp(b, math.Floor(b))
	if f0 > 1-minFraction/2 {
		return
	}
	s.builder.Reset()
	s.builder.AddConstant(interval.Point(-math.Floor(b)))
	for i := range k.integers {
		a := interval.DivDown(k.integers[i].coef, divisor)
		coef := math.Floor(a)
		if excess := interval.SubDown(interval.SubDown(a, coef), f0); excess > 0 {
			coef = interval.AddDown(coef, interval.DivDown(excess, interval.SubUp(1, f0)))
		}
		s.writeItem(&k.integers[i], coef)
	}
	scale := interval.MulDown(divisor, interval.SubDown(1, f0))
	for i := range k.continuous {
		s.writeItem(&k.continuous[i], interval.DivDown(k.continuous[i].coef, scale))
	}
	s.spend(4 * (len(k.integers) + len(k.continuous)))
	s.offer()
}
