// Package proof looks for a quick proof that a model is infeasible, and says which of the model's own
// constraints and bounds it uses. It propagates bounds with a reason for each change and, if that
// finds no conflict, asks the linear relaxation for a Farkas ray (Gleeson and Ryan 1990).
//
// It rounds as it likes, so its answer is a guess until a search has confirmed it.
package proof

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

// Support marks the conditions that a proof uses: constraints, and the two bounds of each variable.
type Support struct {
	Constraints []bool
	Bounds      [][2]bool
}

// The ends of an interval, as indices of Support.Bounds.
const (
	Lower = iota
	Upper
)

// Find gives the support of a proof that holds with each constraint widened by slack, if it finds one.
func Find(ctx context.Context, m *expr.Model, slack float64) (Support, bool) {
	p := newPropagator(m, slack)
	conflict, found := p.propagate(ctx)
	if !found {
		conflict, found = p.farkas(ctx)
	}
	if !found {
		return Support{}, false
	}
	return p.explain(conflict), true
}

// reason is what a deduction follows from: constraints, and bounds by their place on the trail.
type reason struct{ rows, bounds []int32 }

// change is an entry of the trail: a new bound. One without rows is the model's own.
type change struct {
	variable, end int
	reason
}

// explain follows the reasons back to the model's own conditions.
func (p *propagator) explain(conflict reason) Support {
	s := Support{make([]bool, len(p.rows)), make([][2]bool, len(p.box))}
	seen := make([]bool, len(p.trail))
	for stack := []reason{conflict}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, i := range top.rows {
			s.Constraints[i] = true
		}
		for _, k := range top.bounds {
			if c := &p.trail[k]; c.rows == nil {
				s.Bounds[c.variable][c.end] = true
			} else if !seen[k] {
				seen[k], stack = true, append(stack, c.reason)
			}
		}
	}
	return s
}

func endOf(x interval.Interval, end int) float64 {
	if end == Lower {
		return x.Lo
	}
	return x.Hi
}

// leastEnd is the end of an interval at which coef·x is least.
func leastEnd(coef float64) int {
	if coef > 0 {
		return Lower
	}
	return Upper
}
