package aggregate

import (
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// stabilizer confines the master: to the sides that pass the filter, and to the support and
// the surroundings of the last improving weights.
type stabilizer struct {
	settings *Settings
	sides    int
	// center is nil while the master is free of the support and the trust region.
	center weights
	// allowed is nil without a filter.
	allowed []bool
	// idle counts the iterations since the last improvement or reset.
	idle int
}

func (s *stabilizer) centerOn(w weights) {
	if s.idle = 0; s.settings.FixSupport || s.settings.Radius > 0 {
		s.center = w
	}
}

// filter allows the sides that a point violates, and those that some weights use.
func (s *stabilizer) filter(g []float64, threshold float64, starts weights) {
	s.allowed = starts.support(s.sides)
	for i, v := range g {
		s.allowed[i] = s.allowed[i] || v > threshold
	}
	if !slices.Contains(s.allowed, true) {
		s.allowed = nil
	}
}

// reset lifts the support and the trust region or, if there are none, the filter. It reports whether there was anything to lift.
func (s *stabilizer) reset() bool {
	s.idle = 0
	switch {
	case s.center != nil:
		s.center = nil
	case s.allowed != nil:
		s.allowed = nil
	default:
		return false
	}
	return true
}

// region is where the weights of k aggregations may lie. One that the center does not use is free.
func (s *stabilizer) region(k int) region {
	r, center := make(region, k), s.center.padded(k, s.sides)
	for k, row := range center {
		confined := slices.Max(row) > 0
		for i, weight := range row {
			box := interval.Interval{Lo: 0, Hi: 1}
			switch radius := s.settings.Radius; {
			case weight == 0 && (confined && s.settings.FixSupport || s.allowed != nil && !s.allowed[i]):
				box.Hi = 0
			case confined && radius > 0:
				box = box.Intersect(interval.Interval{Lo: weight - radius, Hi: weight + radius})
			}
			r[k] = append(r[k], box)
		}
	}
	return r
}
