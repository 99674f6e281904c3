package certify

import (
	"math"
)

// system is a square subsystem of the equations: as many as are independent, each with a variable
// to solve for. All other variables keep their values.
type system struct {
	*factor
	rows  []int     // by pivot: the constraint
	sizes []float64 // by pivot: what the factor's row has been divided by
}

// solveEquations runs Newton's method on a square subsystem, to the level of rounding errors.
func (a *attempt) solveEquations() (*system, error) {
	const maxFactorizations = 3
	for count := 1; ; count++ {
		s, err := a.chooseSystem()
		if err != nil {
			return nil, err
		}
		// The factor also serves the existence test, so it must belong to a point nearby.
		if moved := a.iterate(s); moved < 1e-7 || count == maxFactorizations {
			return s, nil
		}
	}
}

// chooseSystem takes equalities before tight inequalities, since those may hold without being solved.
func (a *attempt) chooseSystem() (*system, error) {
	a.functions.Evaluate(points(a.x))
	var equalities, tight []int
	gradients, sizes := make([][]entry, len(a.target)), make([]float64, len(a.target))
	for i, target := range a.target {
		switch {
		case math.IsNaN(target):
			continue
		case !a.functions.Defined(i):
			return nil, a.undefined(i)
		case a.Sides[i].IsPoint():
			equalities = append(equalities, i)
		default:
			tight = append(tight, i)
		}
		gradients[i], sizes[i] = a.gradient(i)
	}
	s := &system{factor: newFactor(len(a.x), gradients)}
	for _, i := range append(frontalOrder(equalities, gradients, len(a.x)), frontalOrder(tight, gradients, len(a.x))...) {
		if a.ctx.Err() != nil {
			return nil, errStopped
		}
		if s.add(gradients[i]) {
			s.rows, s.sizes = append(s.rows, i), append(s.sizes, sizes[i])
		}
	}
	s.finish()
	return s, nil
}

// iterate takes Newton steps with one Jacobian while they shrink, and gives the relative distance covered.
// The functions are at the point before and after.
func (a *attempt) iterate(s *system) (moved float64) {
	const maxSteps = 8
	step, last := make([]float64, len(s.rows)), 10*reach
	for range maxSteps {
		for k, i := range s.rows {
			step[k] = a.residual(i).Mid() / s.sizes[k]
		}
		s.solve(step)
		var length float64
		for _, d := range step {
			length = max(length, math.Abs(d))
		}
		if !(length < last/2) || length == 0 {
			break
		}
		for k, p := range s.pivots {
			a.x[p.column] = a.Box[p.column].Clamp(a.x[p.column] - step[k]*a.scale[p.column])
		}
		a.functions.Evaluate(points(a.x))
		if moved, last = moved+length, length; length < 1e-14 {
			break
		}
	}
	return moved
}
