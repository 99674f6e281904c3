package cuts

import (
	"math"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// separateGomory rounds the tableau rows of the most fractional columns. The tableau gives only the
// weights of a sum of rows, so its errors can make a cut weak, but not wrong.
func (s *Separator) separateGomory() {
	const maxRows, maxFailures = 100, 12
	if s.Tableau == nil {
		return
	}
	var fractional []ranked
	for j := range s.columns {
		if f := fractionality(s.value[j]); s.integer[j] && f > minFraction {
			fractional = append(fractional, ranked{j, f * (1 + scatter(j, s.round))})
		}
	}
	sortBestFirst(fractional)
	s.weights = reuse.Zeroed(s.weights, len(s.rows))
	failures := 0
	for _, f := range fractional[:min(len(fractional), max(maxRows, len(fractional)/20))] {
		if s.exhausted() || failures == maxFailures {
			return
		}
		found := len(s.candidates)
		if s.Tableau.Multipliers(int(f.index), s.weights) && s.aggregateTableauRow() && s.substituteBounds(1) {
			s.separateMIR()
		}
		if failures++; len(s.candidates) > found {
			failures = 0
		}
	}
}

// aggregateTableauRow makes the equation the weighted sum of the rows, unless that is too dense or ill-conditioned.
func (s *Separator) aggregateTableauRow() bool {
	const noise, maxWeight = 1e-10, 1e6
	used := 0
	for i, w := range s.weights {
		if w == 0 {
			continue
		}
		size := math.Abs(w) * s.rows[i].unit * s.rows[i].norm
		if !(size < maxWeight) {
			return false
		}
		if used++; size < noise {
			s.weights[i] = 0
		}
	}
	if s.spend(len(s.weights)/4 + 10*used); used > 4*s.maxLength() {
		return false
	}
	s.equation.reset(len(s.box))
	for i, w := range s.weights {
		if w != 0 {
			s.aggregate(int32(i), w*s.rows[i].unit)
		}
	}
	return true
}
