package presolve

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

// mergeParallelRows makes one constraint of those whose bodies are multiples of each other.
func (s *state) mergeParallelRows() bool {
	type twin struct {
		row             int
		scale, constant float64
	}
	m := s.model
	var normalized expr.Graph // holds each body divided by its first coefficient, with nodes as variables
	first := map[expr.ID]twin{}
	kept := m.Constraints[:0]
	for _, row := range m.Constraints {
		body := formOf(&m.Graph, row.Body)
		if body.isConstant() {
			kept = append(kept, row)
			continue
		}
		scale := body.terms[0].Coef
		for k, t := range body.terms {
			body.terms[k] = expr.Term{Coef: t.Coef / scale, Node: normalized.Var(int(t.Node))}
		}
		key := normalized.Linear(0, body.terms...)
		if t, seen := first[key]; seen {
			sides := interval.Interval{Lo: row.Lower, Hi: row.Upper}.Shift(-body.constant)
			if narrow(&kept[t.row], sides.Div(interval.Point(scale)).Scale(t.scale).Shift(t.constant)) {
				continue
			}
		}
		first[key], kept = twin{len(kept), scale, body.constant}, append(kept, row)
	}
	merged := len(kept) < len(m.Constraints)
	m.Constraints = kept
	return merged
}

// narrow confines a constraint to sides, unless they miss its own: propagation judges that.
func narrow(row *expr.Constraint, sides interval.Interval) bool {
	both := sides.Intersect(interval.Interval{Lo: row.Lower, Hi: row.Upper})
	if both.IsEmpty() {
		return false
	}
	row.Lower, row.Upper = both.Lo, both.Hi
	return true
}
