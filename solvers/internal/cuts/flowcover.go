package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// separateFlowCover offers a lifted flow cover. With its variable bounds substituted, a flow row
// is a knapsack Σ a·z ≤ b + s of binaries and one continuous s (Marchand and Wolsey 1999). A cover
// C that passes b by λ gives Σ_C min(a, λ)·(z − 1) + Σ φ(a)·z + λ ≤ s, where the second sum is
// over the other binaries.
func (s *Separator) separateFlowCover() {
	k := &s.knapsack
	capacity := k.snapBinaries(k.splitBinaries())
	size, excess := k.findCover(capacity)
	s.spend(10 + 6*len(k.binaries))
	if size == 0 {
		return
	}
	cover := k.binaries[:size]
	slices.SortFunc(cover, func(a, b item) int { return cmp.Compare(b.coef, a.coef) })
	if cover[0].coef <= excess {
		return
	}
	for i := size; i < len(k.binaries); i++ {
		k.binaries[i].coef = liftFlow(cover, excess, k.binaries[i].coef)
	}
	constant := excess
	for i := range cover {
		cover[i].coef = min(cover[i].coef, excess)
		constant -= cover[i].coef
	}
	if constant+activity(k.binaries)+activity(k.others) < minEfficacy*excess {
		return
	}
	s.builder.Reset()
	s.builder.AddConstant(interval.Point(constant))
	for _, items := range [][]item{k.binaries, k.others} {
		for i := range items {
			s.writeItem(&items[i], items[i].coef)
		}
	}
	s.offer()
}

// liftFlow is the superadditive function φ. It rises with slope 1 over the last λ of each partial
// sum of the cover's coefficients above λ, which are in falling order, and from the last sum on.
func liftFlow(cover []item, excess, a float64) (lifted float64) {
	for i := 0; i < len(cover) && cover[i].coef > excess; i++ {
		if a <= cover[i].coef {
			return lifted + max(0, a-cover[i].coef+excess)
		}
		a, lifted = a-cover[i].coef, lifted+excess
	}
	return lifted + a
}

// findCover sorts the binaries, those nearest to 1 first, and counts how many it takes to pass the
// capacity, and by how much they do. It counts none if those that are positive do not suffice.
func (k *knapsack) findCover(capacity float64) (size int, excess float64) {
	margin := 10*tolerance + 1e-9*math.Abs(capacity)
	positive, total := 0, 0.0
	for i := range k.binaries {
		if k.binaries[i].distance > tolerance {
			total += k.binaries[i].coef
			k.binaries[i], k.binaries[positive] = k.binaries[positive], k.binaries[i]
			positive++
		}
	}
	if total <= capacity+margin {
		return 0, 0
	}
	slices.SortFunc(k.binaries[:positive], func(a, b item) int {
		return cmp.Compare((1-a.distance)*b.coef, (1-b.distance)*a.coef)
	})
	for excess = -capacity; excess <= margin && size < positive; size++ {
		excess += k.binaries[size].coef
	}
	return size, excess
}
