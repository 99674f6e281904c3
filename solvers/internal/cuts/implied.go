package cuts

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
)

// bound says that z = sign·(x − origin − slope·y) is not negative, for a variable x and an
// integer column y. A simple bound has no slope.
type bound struct {
	sign, origin, slope float64
	y                   int32
	// distance is z at the LP's optimum.
	distance float64
}

// boundPair holds a lower and an upper bound.
type boundPair [2]bound

func (s *system) simpleBounds(v int32) boundPair {
	box, x := s.box[v], s.value[v]
	return boundPair{{sign: 1, origin: box.Lo, distance: x - box.Lo}, {sign: -1, origin: box.Hi, distance: box.Hi - x}}
}

// findVariableBounds gives each column its nearest bounds, from implications and rows of two entries.
func (s *Separator) findVariableBounds() {
	for j := range s.columns {
		s.bounds[j] = s.simpleBounds(j)
	}
	for i := range s.rows {
		if r := &s.rows[i]; len(r.Index) == 2 {
			s.boundByRow(r, 0)
			s.boundByRow(r, 1)
		}
	}
	for i := range s.conflicts.Implications {
		implied := &s.conflicts.Implications[i]
		j, y := implied.Column, implied.Switch
		if !s.isBinary(y) || s.integer[j] && !s.isFractional(y) {
			continue
		}
		off, on := implied.If[0].Intersect(s.box[j]), implied.If[1].Intersect(s.box[j])
		if !off.IsEmpty() && !on.IsEmpty() {
			s.offerBound(j, bound{sign: 1, origin: off.Lo, slope: interval.SubDown(on.Lo, off.Lo), y: y})
			s.offerBound(j, bound{sign: -1, origin: off.Hi, slope: interval.SubUp(on.Hi, off.Hi), y: y})
		}
	}
	s.spend(2*len(s.bounds) + 3*len(s.conflicts.Implications))
}

// boundByRow solves a row of two entries for entry k, if the other is an integer that is not negative.
func (s *Separator) boundByRow(r *row, k int) {
	j, y, a := r.Index[k], r.Index[1-k], r.Coef[k]
	if s.integer[j] || !s.integer[y] || s.box[y].Lo < 0 || s.box[y].IsPoint() || a == 0 {
		return
	}
	lower, upper, b := r.Lower, r.Upper, -r.Coef[1-k]
	if a < 0 {
		lower, upper = upper, lower
	}
	s.offerBound(j, bound{sign: 1, origin: interval.DivDown(lower, a), slope: interval.DivDown(b, a), y: y})
	s.offerBound(j, bound{sign: -1, origin: interval.DivUp(upper, a), slope: interval.DivUp(b, a), y: y})
	s.spend(10)
}

// offerBound keeps a variable bound that is the nearest so far. In a tie it beats a simple bound,
// and one with a fractional integer beats any.
func (s *Separator) offerBound(j int32, b bound) {
	const huge = 1e9
	if b.slope == 0 || !(math.Abs(b.slope) < huge && math.Abs(b.origin) < huge) {
		return
	}
	b.distance = b.sign * (s.value[j] - b.origin - b.slope*s.value[b.y])
	best := &s.bounds[j][int(1-b.sign)/2]
	if b.distance < best.distance-tolerance ||
		b.distance <= best.distance+tolerance && (best.slope == 0 || s.isFractional(b.y) && !s.isFractional(best.y)) {
		*best = b
	}
}

// writeDistance adds coef·z to the cut being built, where z is the distance of a variable from a bound.
func (s *Separator) writeDistance(v int32, b *bound, coef float64) {
	if coef == 0 {
		return
	}
	coef *= b.sign
	s.write(v, coef)
	s.builder.AddConstant(product(-coef, b.origin))
	if b.slope != 0 {
		s.builder.AddInexact(b.y, product(-coef, b.slope))
	}
	s.spend(4)
}

// separateImpliedBounds offers the variable bounds that the optimum violates.
func (s *Separator) separateImpliedBounds() {
	for j := range s.columns {
		for side := range s.bounds[j] {
			if b := &s.bounds[j][side]; b.slope != 0 && b.distance < -tolerance {
				s.builder.Reset()
				s.writeDistance(j, b, -1)
				s.offer()
			}
		}
	}
}
