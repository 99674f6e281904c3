package heuristics

import (
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// nearest marks so many of the candidates: those nearest to the seeds, then those nearest to random ones.
func nearest(t *plugin.Tools, best []float64, seeds, candidates []int32, missing int) []bool {
	const maxWalks = 50
	free, fixed := make([]bool, len(t.Bounds)), make([]bool, len(t.Bounds))
	for _, j := range candidates {
		fixed[j] = true
	}
	if len(seeds) > missing { // they do not fit: take one, so that what is freed belongs together
		seeds = seeds[:1]
	}
	maxRowLength := max(40, missing/4)
	for walk := 0; walk < maxWalks && missing > 0; walk++ {
		t.Domain.Near(seeds, maxRowLength, func(j int32) bool {
			if fixed[j] {
				fixed[j], free[j] = false, true
				missing--
			}
			return missing > 0
		})
		seeds = append(seeds[:0], randomSeed(t, best, candidates))
	}
	return free
}

// randomSeed is as often a candidate that is not zero at the best point as any. Most are zero, but a change has to involve the others.
func randomSeed(t *plugin.Tools, best []float64, candidates []int32) int32 {
	const maxDraws = 200
	j := candidates[t.Random.IntN(len(candidates))]
	for draws := maxDraws * t.Random.IntN(2); draws > 0 && best[j] == 0; draws-- {
		j = candidates[t.Random.IntN(len(candidates))]
	}
	return j
}

func allVariables(t *plugin.Tools) []int32 {
	all := make([]int32, t.Problem.Variables)
	for j := range all {
		all[j] = int32(j)
	}
	return all
}

// randomNear moves x by at most a share of the box's width, which counts as at most a few times the size of x.
func randomNear(random *rand.Rand, box interval.Interval, x, share float64) float64 {
	step := share * min(box.Width(), 4*(1+math.Abs(x)))
	from, to := box.Clamp(x-step), box.Clamp(x+step)
	return from + random.Float64()*(to-from)
}
