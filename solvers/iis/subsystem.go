package iis

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// subsystem is the model with only the members that are left, and only the variables that matter to them.
type subsystem struct {
	*expr.Model
	// variables has the index in the whole model of each variable, in rising order.
	variables []int
	// memberOf says which member each of the subsystem's conditions is.
	memberOf map[condition]int
}

// condition is a member by the subsystem's own numbers.
type condition struct {
	kind  Kind
	index int
}

func (f *filter) subsystem() subsystem {
	m, sub := f.model, subsystem{Model: &expr.Model{}, memberOf: map[condition]int{}}
	variables := slices.Clone(m.Variables)
	for j := range variables {
		variables[j].Lower, variables[j].Upper = math.Inf(-1), math.Inf(1)
	}
	place := map[int]int{} // of each constraint in sub
	var bounds []int
	for k, member := range f.members {
		switch i := member.Index; {
		case f.dropped[k]:
		case member.Kind == Objective:
			sub.memberOf[condition{Objective, 0}], sub.Objectives = k, append(sub.Objectives, m.Objectives[i])
		case member.Kind == Constraint:
			place[i] = len(sub.Constraints)
			sub.memberOf[condition{Constraint, place[i]}], sub.Constraints = k, append(sub.Constraints, m.Constraints[i])
		case member.Kind == Assertion:
			sub.memberOf[condition{Assertion, len(sub.Assertions)}] = k
			sub.Assertions = append(sub.Assertions, m.Assertions[i])
		case member.Kind == OrderedSet:
			sub.memberOf[condition{OrderedSet, len(sub.Sets)}] = k
			sub.Sets = append(sub.Sets, expr.OrderedSet{Type: m.Sets[i].Type, Variables: slices.Clone(m.Sets[i].Variables)})
		case member.Kind == LowerBound:
			variables[i].Lower, bounds = m.Variables[i].Lower, append(bounds, k)
		default:
			variables[i].Upper, bounds = m.Variables[i].Upper, append(bounds, k)
		}
	}
	for _, pair := range m.Complements {
		if i, kept := place[pair.Constraint]; kept {
			sub.Complements = append(sub.Complements, expr.Complement{Constraint: i, Variable: pair.Variable})
			variables[pair.Variable] = m.Variables[pair.Variable] // with other bounds the pair would mean something else
		}
	}
	sub.takeVariables(&m.Graph, variables)
	for _, k := range bounds {
		if j, used := slices.BinarySearch(sub.variables, f.members[k].Index); used {
			sub.memberOf[condition{f.members[k].Kind, j}] = k
		}
	}
	return sub
}

// takeVariables copies the expressions from the whole model's graph, with the variables that are used or that have no value.
func (sub *subsystem) takeVariables(whole *expr.Graph, variables []expr.Variable) {
	used, bodies := make([]bool, len(variables)), export.Bodies(sub.Model)
	roots := rootsOf(bodies)
	for _, id := range whole.Reachable(roots...) {
		if whole.Op(id) == expr.OpVar {
			used[whole.VarIndex(id)] = true
		}
	}
	var references []*int
	for k := range sub.Complements {
		references = append(references, &sub.Complements[k].Variable)
	}
	for _, set := range sub.Sets {
		for k := range set.Variables {
			references = append(references, &set.Variables[k])
		}
	}
	for _, j := range references {
		used[*j] = true
	}
	place := make([]int, len(variables))
	for j, v := range variables {
		if _, exists := someValue(v); used[j] || !exists {
			place[j], sub.variables, sub.Variables = len(sub.variables), append(sub.variables, j), append(sub.Variables, v)
		}
	}
	for _, j := range references {
		*j = place[*j]
	}
	for k, root := range sub.Import(whole, roots, func(j int) expr.ID { return sub.Var(place[j]) }) {
		*bodies[k] = root
	}
}

// someValue gives a value that v may take, if there is one.
func someValue(v expr.Variable) (value float64, exists bool) {
	bounds := rangeOf(v)
	if value = min(max(0, bounds.Lo), bounds.Hi); bounds.Lo <= value && !math.IsInf(value, 0) {
		return value, true
	}
	return 0, v.Semi
}
