package compare

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sunder-solver/sunder/bench/internal/result"
)

// TechniqueTotal is the sum of a technique's counts over several runs.
type TechniqueTotal struct {
	result.Technique
	// RanOn and GainedOn count the runs in which it was called, and those in which it gained something.
	RanOn, GainedOn int
	// Share is its part of the work of all runs. MeanShare is the mean of its parts in the runs that
	// called it, in which a short run weighs as much as a long one.
	Share, MeanShare float64
}

// Techniques sums the statistics of the runs by technique, the costliest first.
func Techniques(runs []*result.Record) []TechniqueTotal {
	byName, allWork := map[string]TechniqueTotal{}, int64(0)
	for _, r := range runs {
		work := r.Work()
		allWork += work
		for _, t := range r.Techniques {
			sum := byName[t.Name]
			sum.Technique = result.Technique{
				Name: t.Name, Calls: sum.Calls + t.Calls, Work: sum.Work + t.Work,
				Bounds: sum.Bounds + t.Bounds, Cuts: sum.Cuts + t.Cuts, Points: sum.Points + t.Points, Pruned: sum.Pruned + t.Pruned,
			}
			sum.RanOn++
			if t.Gained() {
				sum.GainedOn++
			}
			sum.MeanShare += (float64(t.Work)/float64(max(work, 1)) - sum.MeanShare) / float64(sum.RanOn)
			byName[t.Name] = sum
		}
	}
	totals := slices.SortedFunc(maps.Values(byName), func(a, b TechniqueTotal) int {
		return cmp.Or(cmp.Compare(b.Work, a.Work), cmp.Compare(a.Name, b.Name))
	})
	for k := range totals {
		totals[k].Share = float64(totals[k].Work) / float64(max(allWork, 1))
	}
	return totals
}
