package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A dual of the wrong sign is harmless if it takes less than harmlessShare of the objective
	// off the bound. Towards an infinite bound it has to be below noiseShare of the costs, which
	// lp.Prover takes for noise.
	harmlessShare = 5e-11
	noiseShare    = 2e-12
	// A reduced cost below this share of its terms has no sign to speak of.
	signlessShare = 1e-13
	// An edge counts as a ray at once if the cost falls along it by this share of the costs.
	rayShare = 1e-8
)

// harmless is the loss of bound that one variable may cause.
func (s *Solver) harmless() float64 {
	return harmlessShare * (math.Abs(s.run.objective) + min(1, s.costSize))
}

// improves tells whether the dual of the nonbasic variable v has the wrong sign to a degree that matters.
func (s *Solver) improves(v int32, leniency float64) bool {
	d, x, b := s.dual[v], s.value[v], s.bounds[v]
	room := x - b.Lo
	if d < 0 {
		room = b.Hi - x
	}
	size := math.Abs(d) / leniency
	if v < s.n {
		size -= signlessShare * s.mass[v]
	}
	if !(size > 0 && size*room > s.harmless()) {
		return false
	}
	return size > noiseShare*s.costScale() || size*s.finiteRange(v) > s.harmless()
}

// finiteRange is how much the bounded columns can move the variable v.
func (s *Solver) finiteRange(v int32) float64 {
	var sum float64
	for _, e := range s.normals[v] {
		if width := s.bounds[e.index].Hi - s.bounds[e.index].Lo; width < math.Inf(1) {
			sum += math.Abs(e.value) * width
		}
	}
	return sum
}

// dualLeniency is the factor on the dual tolerances. It grows in late rounds, which chase noise.
func dualLeniency(round int) float64 { return float64(int(1) << min(max(2*round-2, 0), 14)) }

// findImproving collects the variables that improve, and tells whether there are any.
func (s *Solver) findImproving(round int) (found bool) {
	clear(s.improving)
	var objective float64
	value, bounds := s.value[:len(s.dual)], s.bounds[:len(s.dual)]
	for v, d := range s.dual {
		x, b := value[v], bounds[v]
		objective += d * x
		if d*(x-b.Lo) > 0 || d*(x-b.Hi) > 0 {
			s.improving.add(int32(v))
			s.devex[v], found = 1, true
		}
	}
	s.run.objective = objective
	s.spend(2 * len(s.dual))
	return found && s.chooseEntering(dualLeniency(round)) != none
}

// primalSimplex pivots from feasible values until no variable improves.
func (s *Solver) primalSimplex(round int) lp.Status {
	s.shifted, s.run.stalled = false, 0
	fill(s.devex, 1)
	for {
		entering := s.chooseEntering(dualLeniency(round))
		if entering == none {
			return lp.Optimal
		}
		status := s.interruption()
		if status == unfinished {
			status = s.primalPivot(entering, round)
		}
		if status == unfinished && s.factor.wear() >= 1 {
			status = s.renewPrimal(round)
		}
		if status != unfinished {
			return status
		}
		if s.run.stalled > stallLimit {
			s.perturbValues()
		}
	}
}

// renewPrimal refactorises and recomputes the duals. A repair of the basis ends the phase.
func (s *Solver) renewPrimal(round int) lp.Status {
	repaired := s.refactor()
	s.computeDuals()
	if repaired {
		s.settle()
		return lp.Optimal
	}
	s.refineDuals()
	s.findImproving(round)
	return unfinished
}

// primalPivot moves the entering variable downhill as far as the bounds allow.
func (s *Solver) primalPivot(entering int32, round int) lp.Status {
	direction := math.Copysign(1, -s.dual[entering])
	s.edge = s.factor.edge(s.edge[:0], s.factor.stepOf[entering])
	s.expand()
	leaving, length := s.primalRatioTest(direction)
	width := s.bounds[entering].Hi - s.bounds[entering].Lo
	switch {
	case width <= length && !math.IsInf(width, 1):
		s.advance(direction * width)
		s.run.objective += s.dual[entering] * direction * width
		s.value[entering] = s.flip(entering)
		s.run.iterations++
		return unfinished
	case leaving.index == none:
		return s.unblocked(entering, round)
	}
	s.row = s.factor.solve(s.row[:0], s.normals[leaving.index], dropTolerance)
	pivot := leaving.value
	if !agree(pivot, s.row, entering) && len(s.factor.updates) > 0 {
		return s.renewPrimal(round)
	}
	s.advance(direction * length)
	s.value[entering] += direction * length
	s.run.objective += s.dual[entering] * direction * length
	s.run.stalled++
	if length*math.Abs(pivot) > primalTolerance {
		s.run.stalled = 0
	}
	state := lp.AtLower
	s.value[leaving.index] = s.bounds[leaving.index].Lo
	if direction*pivot > 0 {
		state, s.value[leaving.index] = lp.AtUpper, s.bounds[leaving.index].Hi
	}
	s.updateDevex(leaving.index, entering, pivot)
	s.exchange(leaving.index, entering, state, pivot, s.dual[entering]/pivot)
	return unfinished
}

// unblocked handles an edge without an end.
func (s *Solver) unblocked(entering int32, round int) lp.Status {
	if len(s.factor.updates) > 0 {
		return s.renewPrimal(round)
	}
	if slope := math.Abs(s.dual[entering]) / s.costScale(); slope > rayShare || slope > noiseShare && s.dualsExact && round > 0 {
		s.refineValues()
		if s.chooseLeaving() == none || round > 0 {
			return lp.Unbounded
		}
		return lp.Optimal // the dual method has to show first that there is a feasible point
	}
	s.improving.remove(entering)
	return unfinished
}

// perturbValues moves basic variables off their bounds, each by another amount.
func (s *Solver) perturbValues() {
	for v, st := range s.state {
		if st != lp.Basic {
			continue
		}
		x, b := s.value[v], s.bounds[v]
		gap := min(perturbation*(1+math.Abs(x)), (b.Hi-b.Lo)/4) * s.run.noise()
		s.value[v] = min(max(x, b.Lo+gap), b.Hi-gap)
	}
	s.valuesExact, s.run.stalled = false, 0
}
