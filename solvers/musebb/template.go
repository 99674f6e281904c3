package musebb

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// Fewer scenarios of one shape are compiled one by one.
const minShared = 8

// template is one model for scenarios of one shape. Each number in which they differ is a
// variable of it, so that a scenario is a box.
type template struct {
	expr.Model
	members []*expr.Model
	boxes   []box // by member
}

func newTemplate(stages *structure.TwoStage, members []int) *template {
	t := &template{}
	for _, k := range members {
		m := stages.Scenarios[k].Model
		t.members, t.boxes = append(t.members, m), append(t.boxes, boundsOf(m))
	}
	return t
}

// share gives the scenarios of one shape one program, if that has as good a relaxation as their
// own would. It counts the programs that they need.
func (s *search) share(members []int, config engine.Config) int {
	if len(members) < minShared {
		return len(members)
	}
	t := newTemplate(s.stages, members)
	if !t.build() {
		return len(members)
	}
	// Lucky data simplify some scenarios, so the program has to match only one of the first few.
	shared := s.newProgram(&t.Model, config, s.workers())
	matches := func(m *expr.Model) bool { return isAsGood(shared, s.newProgram(m, config, 1)) }
	if !slices.ContainsFunc(t.members[:minShared], matches) {
		return len(members)
	}
	for i, k := range members {
		s.scenarios[k].program, s.scenarios[k].data = shared, t.boxes[i]
	}
	return 1
}

// isAsGood fails where variables in the place of numbers hide a convex or univariate expression,
// or add many products to the LP.
func isAsGood(shared, own *program) bool {
	const spareTerms = 8
	if shared.Infeasible() || own.Infeasible() {
		return false
	}
	terms, wholes := shared.Terms()
	ownTerms, ownWholes := own.Terms()
	return terms <= 2*ownTerms+spareTerms && wholes >= ownWholes && (shared.Convex() || !own.Convex())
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
