package tree

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// Aside is the Monitor for a method that works beside the main search. It shares incumbent, bound
// and limits, but its nodes are not counted.
func (m *Monitor) Aside() *Monitor { return &Monitor{m.record, true} }

// HandOver keeps the count of nodes so far, for a search that takes over and counts from zero.
func (m *Monitor) HandOver() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.earlierNodes = m.nodes
}

// Gap runs from the bound to the cutoff.
func (m *Monitor) Gap() interval.Interval {
	cutoff := m.Cutoff()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return interval.Interval{Lo: m.bound, Hi: cutoff}
}

// Gain is the share of a gap that is closed in a later one. The first bound and the first point
// count as all of it. While there is no point, a fifth of the bound stands in for the gap.
func Gain(before, after interval.Interval) float64 {
	switch {
	case after.Lo >= after.Hi, math.IsInf(before.Lo, 0) && after.Lo > before.Lo, math.IsInf(before.Hi, 0) && after.Hi < before.Hi:
		return 1
	case math.IsInf(before.Lo, 0), math.IsInf(after.Lo, 0):
		return 0
	case math.IsInf(before.Hi, 0):
		return min(1, (after.Lo-before.Lo)/(0.2*max(1, math.Abs(before.Lo))))
	}
	return 1 - (after.Hi-after.Lo)/(before.Hi-before.Lo)
}
