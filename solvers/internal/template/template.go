// Package template states models of one shape as one, so that they are compiled once.
package template

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

var infinity = math.Inf(1)

// MinMembers is the least number of models that share a program.
const MinMembers = 8

// template is one model for those of one shape. Each number in which they differ is a variable
// of it, so that a member is a box.
type template struct {
	expr.Model
	members []*expr.Model
	boxes   [][]interval.Interval // by member
}

// Share compiles one program for models that differ only in data, and gives the box that makes it
// each of them. The program is nil unless its relaxation is as good as their own would be, and has
// at most growth times their terms, and a few more.
func Share(members []*expr.Model, growth float64, compile func(*expr.Model) *engine.Program) (*engine.Program, [][]interval.Interval) {
	if len(members) < MinMembers {
		return nil, nil
	}
	t := &template{members: members}
	for _, m := range members {
		t.boxes = append(t.boxes, Bounds(m))
	}
	if !t.build() {
		return nil, nil
	}
	// Lucky data simplify some members, so the program has to match only one of the first few.
	shared := compile(&t.Model)
	if !slices.ContainsFunc(members[:MinMembers], func(m *expr.Model) bool { return isAsGood(shared, compile(m), growth) }) {
		return nil, nil
	}
	return shared, t.boxes
}

// Bounds is the box of a model's variables.
func Bounds(m *expr.Model) []interval.Interval {
	bounds := make([]interval.Interval, len(m.Variables))
	for j, v := range m.Variables {
		if bounds[j] = (interval.Interval{Lo: v.Lower, Hi: v.Upper}); v.Semi {
			bounds[j] = bounds[j].Hull(interval.Point(0))
		}
	}
	return bounds
}

// isAsGood fails where variables in the place of numbers hide a convex or univariate expression,
// or add many products to the LP.
func isAsGood(shared, own *engine.Program, growth float64) bool {
	const spareTerms = 4
	if shared.Infeasible() || own.Infeasible() {
		return false
	}
	terms, wholes := shared.Terms()
	ownTerms, ownWholes := own.Terms()
	return float64(terms) <= growth*float64(ownTerms+spareTerms) && wholes >= ownWholes && (shared.Convex() || !own.Convex())
}

// build fails if the members differ in a way that a box cannot state.
func (t *template) build() bool {
	like := t.members[0]
	for j, v := range like.Variables {
		for _, m := range t.members {
			other := m.Variables[j]
			if (v.Semi || len(like.Complements) > 0) && (other.Lower != v.Lower || other.Upper != v.Upper) {
				return false
			}
			v.Lower, v.Upper = min(v.Lower, other.Lower), max(v.Upper, other.Upper)
		}
		t.AddVariable(v)
	}
	image := make([]expr.ID, like.Len())
	for id := range expr.ID(like.Len()) {
		image[id] = t.copyNode(id, image)
	}
	for i, row := range like.Constraints {
		if !t.copyConstraint(i, image[row.Body]) {
			return false
		}
	}
	for _, a := range like.Assertions {
		t.Assertions = append(t.Assertions, expr.Assertion{Name: a.Name, Body: image[a.Body]})
	}
	t.Sets, t.Complements = like.Sets, like.Complements
	t.Minimize(image[like.Objectives[0].Body])
	return true
}

func (t *template) copyNode(id expr.ID, image []expr.ID) expr.ID {
	like := t.members[0]
	if op := like.Op(id); op != expr.OpConst && op != expr.OpSum {
		return t.Copy(&like.Graph, id, func(arg expr.ID) expr.ID { return image[arg] })
	}
	var terms []expr.Term
	for k, arg := range like.Args(id) {
		if coef := func(m *expr.Model) float64 { return m.Coefs(id)[k] }; t.varies(coef) {
			terms = append(terms, expr.Term{Coef: 1, Node: t.Mul(t.number(coef), image[arg])})
		} else {
			terms = append(terms, expr.Term{Coef: coef(like), Node: image[arg]})
		}
	}
	constant := t.number(func(m *expr.Model) float64 { return m.Param(id) })
	return t.Linear(0, append(terms, expr.Term{Coef: 1, Node: constant})...)
}

func (t *template) copyConstraint(i int, body expr.ID) bool {
	row := t.members[0].Constraints[i]
	lower := func(m *expr.Model) float64 { return m.Constraints[i].Lower }
	upper := func(m *expr.Model) float64 { return m.Constraints[i].Upper }
	if !t.varies(lower) && !t.varies(upper) {
		t.Constrain(row.Name, row.Lower, body, row.Upper)
		return true
	}
	ranged := t.varies(func(m *expr.Model) float64 { return upper(m) - lower(m) }) || row.Lower != row.Upper
	switch {
	case len(t.members[0].Complements) > 0 || t.partlyInfinite(lower) || t.partlyInfinite(upper):
		return false
	case !ranged:
		t.Constrain(row.Name, 0, t.Sub(body, t.number(lower)), 0)
		return true
	}
	if row.Lower > -infinity {
		t.Constrain(row.Name, 0, t.Sub(body, t.number(lower)), infinity)
	}
	if row.Upper < infinity {
		t.Constrain(row.Name, -infinity, t.Sub(body, t.number(upper)), 0)
	}
	return true
}

// datum picks one number out of a member.
type datum func(*expr.Model) float64

func (t *template) varies(of datum) bool {
	first := of(t.members[0])
	return slices.ContainsFunc(t.members, func(m *expr.Model) bool { return of(m) != first })
}

func (t *template) partlyInfinite(of datum) bool {
	return t.varies(of) && slices.ContainsFunc(t.members, func(m *expr.Model) bool { return math.IsInf(of(m), 0) })
}

// number is a constant if the members agree, and else a new variable that each member's box fixes.
func (t *template) number(of datum) expr.ID {
	if !t.varies(of) {
		return t.Const(of(t.members[0]))
	}
	hull := interval.Empty()
	for i, m := range t.members {
		value := interval.Point(of(m))
		t.boxes[i], hull = append(t.boxes[i], value), hull.Hull(value)
	}
	return t.Continuous("", hull.Lo, hull.Hi)
}
