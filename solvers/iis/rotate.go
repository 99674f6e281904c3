package iis

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// A point that violates just one member proves that member needed. Rotation (Belov and Marques-Silva
// 2011) moves one variable so that the member is met. If just one other is violated then, that is
// needed too, and no search was spent on it. Most bounds of a long row are proved in this way.
type rotation struct {
	*filter
	sub     subsystem
	checker *expr.Checker
	rows    []export.Row
	x       []float64
	// visited has the members that rotation has gone on from.
	visited map[int]bool
	// checksLeft grows with each member that is proved needed.
	checksLeft int
}

// checksPerProof is about the number of checks of a point that one search costs.
const checksPerProof = 200

// rotate marks the members that a point of the whole model's variables, and its neighbours, prove needed.
func (f *filter) rotate(point []float64) {
	r := rotation{filter: f, sub: f.subsystem(), visited: map[int]bool{}, checksLeft: checksPerProof}
	r.checker = expr.NewChecker(r.sub.Model)
	r.rows, _, _ = export.Split(r.sub.Model) // a move by data that is not finite fails its check
	for _, j := range r.sub.variables {
		r.x = append(r.x, point[j])
	}
	r.visit()
}

func (r *rotation) visit() {
	if r.checksLeft--; r.checksLeft < 0 || r.ctx.Err() != nil {
		return
	}
	violated, ok := r.onlyViolation()
	k, isMember := r.sub.memberOf[violated]
	if !ok || !isMember || r.visited[k] {
		return
	}
	if r.visited[k] = true; !r.members[k].Needed {
		r.members[k].Needed = true
		r.checksLeft += checksPerProof
	}
	switch i := violated.index; violated.kind {
	case LowerBound:
		r.move(i, r.sub.Variables[i].Lower-r.x[i])
	case UpperBound:
		r.move(i, r.sub.Variables[i].Upper-r.x[i])
	case Constraint:
		row := r.sub.Constraints[i]
		value := r.sub.Eval(r.x, nil)[row.Body]
		for _, entry := range r.rows[i].Linear {
			r.move(entry.Variable, (min(max(value, row.Lower), row.Upper)-value)/entry.Coef)
		}
	}
}

// move visits the point with variable j moved by at least step.
func (r *rotation) move(j int, step float64) {
	before := r.x[j]
	if r.sub.Variables[j].Integer {
		step = math.Copysign(math.Ceil(math.Abs(step)), step)
	}
	if r.x[j] += step; !math.IsNaN(r.x[j]) && !math.IsInf(r.x[j], 0) {
		r.visit()
	}
	r.x[j] = before
}

// onlyViolation gives the condition that the point violates, if it is the only one.
func (r *rotation) onlyViolation() (only condition, ok bool) {
	_, violations := r.checker.Check(r.x)
	for _, v := range violations {
		c := condition{kindOf[v.Condition], v.Index}
		switch {
		case v.Condition == expr.InBounds:
			c.kind = r.violatedBound(v.Index)
		case v.Condition != expr.IsInteger && v.Amount <= r.options.FeasibilityTolerance:
			continue
		}
		if ok {
			return only, false
		}
		only, ok = c, true
	}
	return only, ok
}

// kindOf lacks the conditions that rotation does not work on.
var kindOf = map[expr.Condition]Kind{expr.Satisfied: Constraint, expr.Asserted: Assertion, expr.InOrderedSet: OrderedSet, expr.Evaluable: Objective}

// violatedBound is empty unless leaving out one bound of variable j would admit its value.
func (r *rotation) violatedBound(j int) Kind {
	v := &r.sub.Variables[j]
	for _, pair := range r.sub.Complements {
		if pair.Variable == j {
			return ""
		}
	}
	switch below, above := r.x[j] < v.Lower, r.x[j] > v.Upper; {
	case below && !above:
		return LowerBound
	case above && !below:
		return UpperBound
	}
	return ""
}
