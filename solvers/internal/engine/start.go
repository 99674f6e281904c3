package engine

import "github.com/sunder-solver/sunder/expr"

// StartPoint is the user's start point, with 0 for what is missing, moved into the bounds. It reports whether any value is given.
func StartPoint(model *expr.Model) ([]float64, bool) {
	x, given := make([]float64, len(model.Variables)), false
	for j, v := range model.Variables {
		if x[j], given = v.Start, given || v.HasStart; !v.Semi {
			x[j] = min(max(v.Start, v.Lower), v.Upper)
		}
	}
	return x, given
}
