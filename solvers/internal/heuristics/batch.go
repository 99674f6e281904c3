package heuristics

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// fractionalIntegers lists the fractional integers, the nearest to their ceiling first. Later dives disturb that order.
func fractionalIntegers(t *plugin.Tools, d *domain.Domain, x []float64) (fractional []int32) {
	const whole = 1e-3 // an interior point stops short of its bounds
	rating := map[int32]float64{}
	for _, j := range t.NLP.Integers {
		if part := x[j] - math.Floor(x[j]); !d.Box[j].IsPoint() && whole < part && part < 1-whole {
			if fractional, rating[j] = append(fractional, j), part; t.Account.Calls > 0 {
				rating[j] *= 1 + t.Random.Float64()
			}
		}
	}
	slices.SortStableFunc(fractional, func(a, b int32) int { return cmp.Compare(rating[b], rating[a]) })
	return fractional
}

// roundBatch rounds the first up, or on request down, and the others up as long as their fractions are not far below the first's.
func roundBatch(d *domain.Domain, batch []int32, x []float64, down bool) bool {
	const leastShare = 0.3
	first := x[batch[0]] - math.Floor(x[batch[0]])
	for _, j := range batch {
		if x[j]-math.Floor(x[j]) < leastShare*first {
			continue
		}
		wanted, other := interval.Point(math.Ceil(x[j])), interval.Point(math.Floor(x[j]))
		if down {
			wanted, other = other, wanted
		}
		if !d.Box[j].IsPoint() && !d.Try(j, wanted) && !d.Try(j, other) {
			return false
		}
	}
	return true
}
