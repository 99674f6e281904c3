package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// The ratio test lets duals take the wrong sign by this share of the costs.
	harrisShare = 1e-10
	// Smaller entries of a tableau row or an edge are never pivots.
	minPivot = 1e-11
	// A long step is cut short if it ends in a pivot below this share of one that it has passed.
	longStepThreshold = 1e-2
)

// breakpoint is where the dual of a nonbasic variable changes its sign during the dual step.
type breakpoint struct {
	variable int32
	alpha    float64 // its entry in the tableau row
	slack    float64 // the distance of its dual from zero
	relief   float64 // by how much its flip brings the leaving variable closer to its bound
}

// costScale is the size against which small duals are judged.
func (s *Solver) costScale() float64 {
	if s.costSize == 0 {
		return 1
	}
	return min(s.costSize, max(1, 1e-4*s.costSize))
}

func (s *Solver) harrisTolerance() float64 { return harrisShare * s.costScale() }

// dualRatioTest chooses the entering variable for a leaving one that has to move by miss in the
// direction sign, and leaves the variables to flip in flips. It passes groups of breakpoints that
// tie in the sense of Harris (1973) for as long as the dual objective rises.
func (s *Solver) dualRatioTest(sign, miss float64) (chosen breakpoint, found bool) {
	tolerance := s.harrisTolerance()
	points := s.findBreakpoints(sign, miss, tolerance)
	passed, flipped := 0, 0
	var largestPivot float64
	for passed < len(points) {
		size, best, relief := nextGroup(points[passed:], tolerance)
		if pivot := math.Abs(best.alpha); pivot >= longStepThreshold*largestPivot {
			chosen, flipped, largestPivot = best, passed, max(largestPivot, pivot)
		}
		s.spend(3 * (len(points) - passed))
		passed += size
		if miss -= relief; miss <= 0 {
			s.flips = points[:flipped]
			return chosen, true
		}
	}
	return chosen, false
}

// findBreakpoints lists the breakpoints, but for some that lie beyond one that cannot be passed.
func (s *Solver) findBreakpoints(sign, miss, tolerance float64) []breakpoint {
	points, limit := s.breakpoints[:0], math.Inf(1)
	for _, e := range s.row {
		v, rate := e.index, sign*e.value
		b := s.bounds[v]
		if b.Lo == b.Hi || (rate > 0) != (s.state[v] == lp.AtLower) && (b.Lo >= -lp.Huge || b.Hi <= lp.Huge) {
			continue
		}
		size, slack := math.Abs(rate), s.dual[v]*math.Copysign(1, rate)
		if slack > limit*size || size < minPivot {
			continue
		}
		if slack < 0 {
			slack = 0
		}
		relief := size * (b.Hi - b.Lo)
		if relief >= miss && slack+tolerance < limit*size {
			limit = (slack + tolerance) / size
		}
		points = append(points, breakpoint{v, e.value, slack, relief})
	}
	s.breakpoints = points
	s.spend(4 * len(s.row))
	return points
}

// nextGroup moves the first breakpoint and those that tie with it to the front. It gives their
// number, the one with the largest pivot, and their total relief.
func nextGroup(points []breakpoint, tolerance float64) (size int, best breakpoint, relief float64) {
	limit, first := math.Inf(1), 0
	for k, p := range points {
		if a := math.Abs(p.alpha); p.slack+tolerance < limit*a {
			limit, first = (p.slack+tolerance)/a, k
		}
	}
	for k, p := range points {
		if a := math.Abs(p.alpha); p.slack <= limit*a || k == first {
			points[k], points[size] = points[size], p
			size++
			relief += p.relief
			if a > math.Abs(best.alpha) {
				best = p
			}
		}
	}
	return size, best, relief
}

// primalRatioTest finds the basic variable that first meets a bound when the values move along
// direction·column, preferring large pivots among ties. The length is infinite if none does.
func (s *Solver) primalRatioTest(direction float64) (leaving entry, length float64) {
	points, limit := s.breakpoints[:0], math.Inf(1)
	for _, e := range s.column {
		v, size := e.index, math.Abs(e.value)
		slack := s.bounds[v].Hi - s.value[v]
		if direction*e.value < 0 {
			slack = s.value[v] - s.bounds[v].Lo
		}
		if slack >= limit*size || size < minPivot {
			continue
		}
		if room := max(slack+s.tolerance[v]/2, s.tolerance[v]/100); room < limit*size {
			limit = room / size
		}
		points = append(points, breakpoint{variable: v, alpha: e.value, slack: slack})
	}
	s.breakpoints = points
	s.spend(4 * len(s.column))
	leaving, length = entry{index: none}, math.Inf(1)
	for _, p := range points {
		if size := math.Abs(p.alpha); p.slack <= limit*size*(1+0x1p-50) && size > math.Abs(leaving.value) {
			leaving, length = entry{index: p.variable, value: p.alpha}, max(p.slack, 0)/size
		}
	}
	return leaving, length
}
