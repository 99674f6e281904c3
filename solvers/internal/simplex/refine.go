package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	maxRefinements = 3
	// Residuals below these shares of their terms are not worth a correction.
	valueResidual = 1e-13
	dualResidual  = 1e-14
)

// position is the value that a nonbasic variable should have. It turns away from infinite bounds.
func (s *Solver) position(v int32) float64 {
	b := s.bounds[v]
	switch {
	case b.Hi <= lp.Huge && (s.state[v] == lp.AtUpper || b.Lo < -lp.Huge):
		s.state[v] = lp.AtUpper
		return b.Hi
	case b.Lo >= -lp.Huge:
		s.state[v] = lp.AtLower
		return b.Lo
	}
	s.state[v] = lp.AtLower
	return 0
}

// settle moves the nonbasic variables to their bounds, and finds the suspects.
func (s *Solver) settle() {
	s.rhs = s.rhs[:0]
	for k, v := range s.factor.owner {
		if s.factor.inverse[k] != 0 {
			s.sendTo(v, s.position(v))
		}
	}
	s.follow(dropTolerance)
	s.findSuspects()
}

// sendTo sets the value of a nonbasic variable, and notes the change in rhs.
func (s *Solver) sendTo(v int32, target float64) {
	if change := target - s.value[v]; change != 0 {
		s.rhs = append(s.rhs, entry{index: v, value: change})
		s.value[v] = target
	}
}

// follow moves the basic variables along with the changes of the nonbasic ones in rhs.
func (s *Solver) follow(drop float64) {
	if len(s.rhs) > 0 {
		s.edge = s.factor.solveTransposed(s.edge[:0], s.rhs, drop)
		s.expand()
		s.advance(1)
	}
}

// expand turns the change of the columns in edge into the change of all basic variables in column.
func (s *Solver) expand() {
	sum, touched, count, operations := s.sum, resized(s.touched, len(s.edge)+s.nonzeros+1), 0, 0
	for _, e := range s.edge {
		entries := s.columns[e.index]
		sum[e.index], touched[count] = e.value, e.index
		count++
		for _, a := range entries {
			old := sum[a.index]
			sum[a.index], touched[count] = old+e.value*a.value, a.index
			count += oneIf(math.Float64bits(old) == 0) // listing a row twice does no harm
		}
		operations += visitCost + len(entries)
	}
	column, state, kept := resized(s.column, count), s.state, 0
	for _, v := range touched[:count] {
		x := sum[v]
		sum[v], column[kept] = 0, entry{index: v, value: x}
		kept += oneIf(state[v] == lp.Basic) & oneIf(x*x > dropTolerance*dropTolerance)
	}
	s.column, s.touched = column[:kept], touched
	s.spend(operations + visitCost*kept)
}

// advance adds a multiple of column to the values.
func (s *Solver) advance(length float64) {
	value, bounds := s.value, s.bounds
	for _, e := range s.column {
		x, b := value[e.index]+length*e.value, bounds[e.index]
		value[e.index] = x
		if x < b.Lo-primalTolerance || x > b.Hi+primalTolerance {
			s.suspects.add(e.index)
			s.shortlist.add(e.index)
		}
	}
	s.valuesExact = false
}

func (s *Solver) findSuspects() {
	clear(s.suspects)
	s.shortlist.active = false
	bounds := s.bounds[:len(s.value)]
	for v, x := range s.value {
		if b := bounds[v]; x < b.Lo-primalTolerance || x > b.Hi+primalTolerance {
			s.suspects.add(int32(v))
		}
	}
	s.spend(2 * len(s.value))
}

// evaluate computes the value and the tolerance of a row from the columns, and gives the size of its terms.
func (s *Solver) evaluate(v int32) float64 {
	var sum, mass float64
	value := s.value
	for _, e := range s.normals[v] {
		term := e.value * value[e.index]
		sum += term
		mass += math.Abs(term)
	}
	value[v], s.tolerance[v] = sum, primalTolerance+relativeTolerance*mass
	return mass
}

// refineValues recomputes the rows from the columns, and corrects these until the nonbasic rows
// are at their sides.
func (s *Solver) refineValues() {
	if s.valuesExact {
		return
	}
	for j, x := range s.value[:s.n] {
		s.tolerance[j] = primalTolerance + relativeTolerance*math.Abs(x)
	}
	for round := 0; ; round++ {
		exact := s.evaluateRows()
		if exact || round == maxRefinements {
			break
		}
		s.edge = s.factor.solveTransposed(s.edge[:0], s.rhs, dropTolerance*dropTolerance)
		for _, e := range s.edge {
			if s.state[e.index] == lp.Basic {
				s.value[e.index] += e.value
			}
		}
	}
	s.findSuspects()
	s.valuesExact = true
}

// evaluateRows leaves the residuals of the nonbasic rows in rhs, and tells whether all are negligible.
func (s *Solver) evaluateRows() (exact bool) {
	s.rhs, exact = s.rhs[:0], true
	for v := s.n; v < int32(len(s.state)); v++ {
		target := s.value[v]
		mass := s.evaluate(v)
		if residual := target - s.value[v]; s.state[v] != lp.Basic {
			s.value[v] = target
			if size := math.Abs(residual); size > 0x1p-52*mass {
				s.rhs = append(s.rhs, entry{index: v, value: residual})
				exact = exact && size <= valueResidual*(mass+10)
			}
		}
	}
	s.spend(s.nonzeros + visitCost*len(s.rows))
	return exact
}

// computeDuals solves for the duals from scratch.
func (s *Solver) computeDuals() {
	clear(s.dual)
	s.rhs = s.rhs[:0]
	for j, c := range s.cost {
		if c != 0 {
			s.rhs = append(s.rhs, entry{index: int32(j), value: c})
		}
	}
	s.row = s.factor.solve(s.row[:0], s.rhs, dropTolerance*min(1, s.costSize))
	for _, e := range s.row {
		s.dual[e.index] = e.value
	}
	s.dualsExact = false
}

// refineDuals recomputes the reduced costs from the duals of the rows, and corrects these until
// the reduced costs of the basic columns vanish. That takes back all shifts.
func (s *Solver) refineDuals() {
	if s.dualsExact {
		return
	}
	if s.shifted {
		s.computeDuals()
	}
	for round := 0; !s.priceColumns() && round < maxRefinements; round++ {
		s.row = s.factor.solve(s.row[:0], s.rhs, dropTolerance*largest(s.rhs))
		for _, e := range s.row {
			s.dual[e.index] = subtract(s.dual[e.index], -e.value)
		}
	}
	s.dualsExact = true
}

// priceColumns leaves the residuals of the basic columns in rhs, and tells whether all are negligible.
// It keeps the size of the terms of each reduced cost in mass.
func (s *Solver) priceColumns() (exact bool) {
	dual, mass, operations := s.dual, s.mass, 0
	for j, c := range s.cost {
		dual[j], mass[j] = c, math.Abs(c)
	}
	for v := int(s.n); v < len(dual); v++ {
		if y := dual[v]; y != 0 {
			for _, e := range s.normals[v] {
				term := y * e.value
				dual[e.index] -= term
				mass[e.index] += math.Abs(term)
			}
			operations += visitCost + len(s.normals[v])
		}
	}
	s.rhs, exact = s.rhs[:0], true
	floor, harmless := dropTolerance*min(1, s.costSize), s.harmless()
	for j, terms := range mass {
		size := math.Abs(dual[j])
		if size <= 0x1p-51*terms {
			dual[j] = 0
		} else if s.state[j] == lp.Basic {
			s.rhs = append(s.rhs, entry{index: int32(j), value: dual[j]})
			size -= dualResidual * terms
			exact = exact && (size <= 0 || size <= floor && size*s.finiteRange(int32(j)) <= harmless)
			dual[j] = 0
		}
	}
	s.spend(operations + 2*len(dual))
	return exact
}
