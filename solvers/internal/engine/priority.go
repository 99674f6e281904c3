package engine

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// findPriorities gives the suffix "priority" by variable of the presolved model, or nil if there is none.
func (p *Program) findPriorities() []float64 {
	given := p.original.Suffix("priority", expr.OnVariables)
	if len(given) == 0 {
		return nil
	}
	priorities := make([]float64, p.problem.Variables)
	for j := range priorities {
		if original, ok := p.reduction.Original(j); ok {
			priorities[j] = given[original]
		}
	}
	return priorities
}

// foremost keeps, of the fractional integers, those with the highest priority.
func (p *Program) foremost(fractional []candidate) []candidate {
	if p.priorities == nil {
		return fractional
	}
	highest := -infinity
	for _, c := range fractional {
		highest = max(highest, p.priorities[c.column])
	}
	return slices.DeleteFunc(fractional, func(c candidate) bool { return p.priorities[c.column] < highest })
}
