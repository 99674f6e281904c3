package structure

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// selection names the items of a model that make up a smaller one.
type selection struct {
	variables, rows, assertions, sets []int
	objective                         sum
}

// importer builds the expressions roots of src in dst, like [expr.Graph.Import].
type importer func(dst, src *expr.Graph, roots []expr.ID, variable func(int) expr.ID) []expr.ID

// source is a model that selections are cut from.
type source struct {
	*expr.Model
	partners map[int][]int
	build    importer
	// position gives each variable's index in the model that is being cut.
	position func(j int) int
}

// extract builds the selected items as a model that minimises. Variable j is its node j.
func (s source) extract(sel selection) *expr.Model {
	sub := &expr.Model{Name: s.Name}
	for _, j := range sel.variables {
		v := s.Variables[j]
		v.Name = s.VariableName(j)
		sub.AddVariable(v)
	}
	bodies := s.build(&sub.Graph, &s.Graph, s.roots(sel), func(j int) expr.ID { return sub.Var(s.position(j)) })
	for k, i := range sel.rows {
		row := s.Constraints[i]
		row.Name, row.Body = s.ConstraintName(i), bodies[k]
		sub.Constraints = append(sub.Constraints, row)
		for _, j := range s.partners[i] {
			sub.Complements = append(sub.Complements, expr.Complement{Constraint: k, Variable: s.position(j)})
		}
	}
	bodies = bodies[len(sel.rows):]
	for k, i := range sel.assertions {
		sub.Assertions = append(sub.Assertions, expr.Assertion{Name: s.Assertions[i].Name, Body: bodies[k]})
	}
	terms := slices.Clone(sel.objective.Terms)
	for k, body := range bodies[len(sel.assertions):] {
		terms[k].Node = body
	}
	sub.Minimize(sub.Linear(sel.objective.Constant, terms...))
	for _, i := range sel.sets {
		set := expr.OrderedSet{Type: s.Sets[i].Type}
		for _, j := range s.Sets[i].Variables {
			set.Variables = append(set.Variables, s.position(j))
		}
		sub.Sets = append(sub.Sets, set)
	}
	sub.Suffixes = s.variableSuffixes(sel.variables)
	return sub
}

func (s source) roots(sel selection) []expr.ID {
	var roots []expr.ID
	for _, i := range sel.rows {
		roots = append(roots, s.Constraints[i].Body)
	}
	for _, i := range sel.assertions {
		roots = append(roots, s.Assertions[i].Body)
	}
	for _, t := range sel.objective.Terms {
		roots = append(roots, t.Node)
	}
	return roots
}

// variableSuffixes carries hints such as branching priorities over to a part.
func (s source) variableSuffixes(variables []int) []expr.Suffix {
	var carried []expr.Suffix
	for _, suffix := range s.Suffixes {
		if suffix.Target != expr.OnVariables || suffix.Name == blockSuffix || suffix.Name == stageSuffix {
			continue
		}
		values := map[int]float64{}
		for k, j := range variables {
			if value, ok := suffix.Values[j]; ok {
				values[k] = value
			}
		}
		suffix.Values = values
		carried = append(carried, suffix)
	}
	return carried
}

// assignLogic hands each assertion and ordered set to the selection that owns its variables.
func (w *walker) assignLogic(owner func(variables []int) *selection) {
	for i, a := range w.Assertions {
		sel := owner(w.Support(a.Body))
		sel.assertions = append(sel.assertions, i)
	}
	for i, set := range w.Sets {
		sel := owner(set.Variables)
		sel.sets = append(sel.sets, i)
	}
}
