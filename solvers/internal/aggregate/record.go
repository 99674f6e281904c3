package aggregate

import (
	"fmt"
	"math"
)

// record is what a search has achieved.
type record struct {
	bound, milpBound float64
	milpSolved       bool
	// improving are the weights that have raised the bound, the best last.
	improving          []weights
	iterations, stalls int
	nodes              int64
}

// Summary is the result of a search.
type Summary struct {
	// MILPBound is a bound of the MILP relaxation, and its optimum if MILPSolved.
	MILPBound  float64
	MILPSolved bool
	Iterations int
	// Programs counts the compiled sub-problems.
	Programs int
	// Aggregated and Kept count the nonlinear inequalities.
	Aggregated, Kept int
	// Weights are the best, by the names of the presolved model's constraints. Those of an aggregation
	// sum to 1 in magnitude, and are negative on lower limits.
	Weights []map[string]float64
}

// Summary describes the search so far.
func (s *Search) Summary() *Summary {
	summary := &Summary{
		MILPBound: s.milpBound, MILPSolved: s.milpSolved, Iterations: s.iterations,
		Programs: s.sub.compiled, Aggregated: len(s.sub.sides), Kept: len(s.sub.kept),
	}
	for _, scaled := range s.best() {
		row := make([]float64, len(scaled))
		for i, side := range s.sub.sides {
			row[i] = scaled[i] * math.Abs(side.factor)
		}
		if !normalize(row, 0) {
			continue
		}
		named := map[string]float64{}
		for i, side := range s.sub.sides {
			if row[i] > 0 {
				named[s.sub.nameOf(side)] += math.Copysign(row[i], side.factor)
			}
		}
		summary.Weights = append(summary.Weights, named)
	}
	return summary
}

// best is the weights of the bound, or nil if no aggregation has raised it.
func (r *record) best() weights {
	if len(r.improving) == 0 {
		return nil
	}
	return r.improving[len(r.improving)-1]
}

func (f *formulation) nameOf(s side) string {
	if s.constraint == theObjective {
		return "_objective"
	}
	if f.source.Constraints[s.constraint].Name != "" {
		return f.source.ConstraintName(s.constraint)
	}
	return fmt.Sprintf("_presolved[%d]", s.constraint+1)
}
