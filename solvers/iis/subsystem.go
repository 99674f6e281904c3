package iis

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// subsystem is the model with only the members that are left.
func (f *filter) subsystem() *expr.Model {
	m, sub := f.model, f.model.Clone()
	sub.Objectives, sub.Constraints, sub.Assertions, sub.Sets, sub.Complements = nil, nil, nil, nil, nil
	for j := range sub.Variables {
		sub.Variables[j].Lower, sub.Variables[j].Upper = math.Inf(-1), math.Inf(1)
	}
	place := map[int]int{} // of each constraint in sub
	for k, member := range f.members {
		if f.dropped[k] {
			continue
		}
		switch i := member.Index; member.Kind {
		case Objective:
			sub.Objectives = append(sub.Objectives, m.Objectives[i])
		case Constraint:
			place[i], sub.Constraints = len(sub.Constraints), append(sub.Constraints, m.Constraints[i])
		case Assertion:
			sub.Assertions = append(sub.Assertions, m.Assertions[i])
		case OrderedSet:
			sub.Sets = append(sub.Sets, m.Sets[i])
		case LowerBound:
			sub.Variables[i].Lower = m.Variables[i].Lower
		case UpperBound:
			sub.Variables[i].Upper = m.Variables[i].Upper
		}
	}
	for _, pair := range m.Complements {
		if i, kept := place[pair.Constraint]; kept {
			sub.Complements = append(sub.Complements, expr.Complement{Constraint: i, Variable: pair.Variable})
			sub.Variables[pair.Variable] = m.Variables[pair.Variable] // with other bounds the pair would mean something else
		}
	}
	return sub
}
