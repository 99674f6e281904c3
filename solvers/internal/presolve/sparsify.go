package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// sparsify adds a multiple of a linear equation to each row that has all of its variables, if two or more of them cancel.
func (s *state) sparsify() (changed bool) {
	a := s.newMatrix()
	rewritten := make([]bool, len(a.rows))
	for e, equation := range a.rows {
		side := s.model.Constraints[e].Lower
		if side != s.model.Constraints[e].Upper || rewritten[e] || len(equation.terms) < 3 {
			continue
		}
		for _, c := range a.rarestColumn(equation) {
			if c.row == e || a.budget <= 0 {
				continue
			}
			if scale, ok := a.cancellingScale(a.rows[c.row], equation); ok {
				sum, row := form{constant: a.rows[c.row].constant, terms: slices.Clone(a.rows[c.row].terms)}, &s.model.Constraints[c.row]
				sum.add(-scale, form{constant: equation.constant - side, terms: equation.terms})
				a.rows[c.row] = sum.collect(func(expr.ID) {})
				allowForCancellation(row, a.rows[c.row])
				row.Body, rewritten[c.row], changed = a.rows[c.row].node(&s.model.Graph), true, true
			}
		}
	}
	return changed
}

// rarestColumn is the shortest of a form's columns. It is nil if the form has a nonlinear term.
func (a *matrix) rarestColumn(f form) (rarest []cell) {
	for k, t := range f.terms {
		j, ok := a.variable(t)
		if !ok {
			return nil
		}
		if k == 0 || len(a.columns[j]) < len(rarest) {
			rarest = a.columns[j]
		}
	}
	return rarest
}

// cancellingScale is the multiple of the equation whose subtraction cancels most of a row: at least half of the equation's terms,
// so that a row of small whole numbers does not turn into one of odd ones for little gain. Both have their terms in order.
func (a *matrix) cancellingScale(row, equation form) (scale float64, ok bool) {
	const maxScale = 10 // it magnifies the equation's tolerance
	counts, most, rest := map[float64]int{}, 0, row.terms
	for _, t := range equation.terms {
		k, found := slices.BinarySearchFunc(rest, t.Node, func(own expr.Term, node expr.ID) int { return cmp.Compare(own.Node, node) })
		if a.budget--; !found {
			return 0, false
		}
		ratio := rest[k].Coef / t.Coef
		if rest = rest[k:]; ratio*t.Coef == rest[0].Coef && math.Abs(ratio) <= maxScale {
			if counts[ratio]++; counts[ratio] > most {
				scale, most = ratio, counts[ratio]
			}
		}
	}
	return scale, most >= 2 && 2*most >= len(equation.terms)
}
