package presolve

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// Component is a part of a model that shares no free variable with the rest.
type Component struct {
	// Model minimises the component's terms of the objective.
	Model *expr.Model
	// Variables and Constraints give the whole model's index of each of Model's.
	Variables, Constraints []int
}

// PartOf gives the component's variables of a point of the whole model, or nil for nil.
func (c *Component) PartOf(x []float64) (part []float64) {
	for k := 0; x != nil && k < len(c.Variables); k++ {
		part = append(part, x[c.Variables[k]])
	}
	return part
}

// Components splits a model in standard form. Its objective is the sum of theirs and a constant,
// which the first has. Constraints on fixed variables alone are in none.
func Components(m *expr.Model) []Component {
	objective := formOf(&m.Graph, m.Objectives[0].Body)
	partOf, components := partition(m)
	if len(components) < 2 {
		return nil
	}
	terms := make([][]expr.Term, len(components))
	for _, t := range objective.terms {
		part := max(partOf(t.Node), 0)
		terms[part] = append(terms[part], t)
	}
	for i, row := range m.Constraints {
		if part := partOf(row.Body); part != disjoint.None {
			components[part].Constraints = append(components[part].Constraints, i)
		}
	}
	for k := range components {
		components[k].extract(m, form{constant: objective.constant, terms: terms[k]})
		objective.constant = 0
	}
	return components
}

// FallsApart reports whether a model has components that are each worth a search of their own, of which none has half of the variables.
// Where they are tiny, one LP for all is quicker, and may close them all.
func FallsApart(m *expr.Model) bool {
	const leastMeanSize = 8
	_, components := partition(m)
	return len(components) > 1 && leastMeanSize*len(components) <= len(m.Variables) &&
		!slices.ContainsFunc(components, func(c Component) bool { return 2*len(c.Variables) > len(m.Variables) })
}

// componentsOfVariables gives each variable's, counted from 1. A fixed or unused variable has 0.
func componentsOfVariables(m *expr.Model) []int {
	_, components := partition(m)
	of := make([]int, len(m.Variables))
	for k, c := range components {
		for _, j := range c.Variables {
			of[j] = k + 1
		}
	}
	return of
}

// partition joins the free variables of each constraint, and of each term of the objective.
// It gives the components with their variables, and each node's.
func partition(m *expr.Model) (partOf func(expr.ID) int, components []Component) {
	roots := lift.Bodies(m)[:len(m.Constraints)]
	for _, t := range formOf(&m.Graph, m.Objectives[0].Body).terms {
		roots = append(roots, t.Node)
	}
	sets, used := disjoint.New(len(m.Variables)), make([]bool, len(m.Variables))
	witness := make([]int, m.Len()) // a free variable under the node
	for _, id := range m.Reachable(roots...) {
		witness[id] = disjoint.None
		if j := m.VarIndex(id); m.Op(id) == expr.OpVar && m.Variables[j].Lower < m.Variables[j].Upper {
			witness[id], used[j] = j, true
		}
		for _, arg := range m.Args(id) {
			if witness[id] == disjoint.None {
				witness[id] = witness[arg]
			} else if witness[arg] != disjoint.None {
				sets.Join(witness[id], witness[arg])
			}
		}
	}
	part, count := sets.Number(func(j int) bool { return used[j] })
	components = make([]Component, count)
	for j, k := range part {
		if k != disjoint.None {
			components[k].Variables = append(components[k].Variables, j)
		}
	}
	return func(id expr.ID) int {
		if witness[id] == disjoint.None {
			return disjoint.None
		}
		return part[witness[id]]
	}, components
}

func (c *Component) extract(m *expr.Model, objective form) {
	c.Model = new(expr.Model)
	own := make(map[int]expr.ID, len(c.Variables))
	for _, j := range c.Variables {
		own[j] = c.Model.AddVariable(m.Variables[j])
	}
	var roots []expr.ID
	for _, i := range c.Constraints {
		roots = append(roots, m.Constraints[i].Body)
	}
	roots = c.Model.Import(&m.Graph, append(roots, objective.node(&m.Graph)), func(j int) expr.ID {
		if id, free := own[j]; free {
			return id
		}
		return c.Model.Const(m.Variables[j].Lower)
	})
	for k, i := range c.Constraints {
		c.Model.Constrain(m.Constraints[i].Name, m.Constraints[i].Lower, roots[k], m.Constraints[i].Upper)
	}
	c.Model.Minimize(roots[len(c.Constraints)])
}
