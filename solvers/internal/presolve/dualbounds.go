package presolve

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// strengthenDualBounds gives a variable that the objective does not want large an upper bound: the value from which on each row
// that pushes it up holds anyway, whatever the others are. Likewise downward (Achterberg, Bixby, Gu, Rothberg and Weninger 2020).
func (s *state) strengthenDualBounds() (changed bool) {
	a := s.newMatrix()
	spans := make([]span, len(a.rows))
	for i, row := range a.rows {
		spans[i] = spanOf(a.facts, row)
	}
	for j := range s.model.Variables {
		own := boundsOf(&s.model.Variables[j]) // as the spans have it
		for _, direction := range []float64{1, -1} {
			if a.isLinear(j) && direction*a.uses[j].cost >= 0 {
				changed = a.confine(j, direction, a.enough(j, direction, own, spans)) || changed
			}
		}
	}
	return changed
}

// enough is the value of direction·x from which on no row asks for more.
func (a *matrix) enough(j int, direction float64, own interval.Interval, spans []span) float64 {
	most := boundsOf(&a.model.Variables[j]).Scale(direction).Lo
	for _, c := range a.columns[j] {
		row, coef := &a.model.Constraints[c.row], direction*c.coef
		rest := spans[c.row].without(own.Scale(c.coef))
		if coef > 0 && row.Lower > -infinity {
			most = max(most, interval.DivUp(interval.SubUp(row.Lower, rest.Lo), coef))
		} else if coef < 0 && row.Upper < infinity {
			most = max(most, interval.DivUp(interval.SubUp(rest.Hi, row.Upper), -coef))
		}
	}
	return most
}

// confine bounds direction·x from above, if that takes a fair share off its range.
func (a *matrix) confine(j int, direction, most float64) bool {
	const minShare, largest = 0.1, 1e6 // a huge bound would do the LP more harm than none
	v := &a.model.Variables[j]
	own := boundsOf(v).Scale(direction)
	if v.Integer {
		most = math.Ceil(most - num.Touching)
	}
	if !(math.Abs(most) < largest) || most >= own.Hi || own.Hi-most < minShare*own.Width() && own.IsBounded() {
		return false
	}
	next := interval.Interval{Lo: own.Lo, Hi: most}.Scale(direction)
	v.Lower, v.Upper, a.stated[j] = next.Lo, next.Hi, next
	if a.DebugSolution != nil {
		a.DebugSolution[j] = next.Clamp(a.DebugSolution[j])
	}
	return true
}
