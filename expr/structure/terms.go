package structure

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

type sum = flat.Sum

// walker adds to the taking apart of expressions what only this package needs.
type walker struct{ flat.Walker }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// flatModel is a model with its constraints and its objective, as a minimisation, split into terms.
type flatModel struct {
	walker
	rows      []sum
	objective sum
	// partners are the variables complementary to a constraint.
	partners map[int][]int
}

func flatten(m *expr.Model) *flatModel {
	f := &flatModel{walker: walker{flat.Walker{Model: m}}, rows: make([]sum, len(m.Constraints)), partners: partnersOf(m)}
	for i, c := range m.Constraints {
		f.rows[i] = f.Split(c.Body)
	}
	if len(m.Objectives) > 0 {
		f.objective = f.Split(m.Objectives[0].Body).Scaled(m.Sense())
	}
	return f
}

func partnersOf(m *expr.Model) map[int][]int {
	partners := map[int][]int{}
	for _, pair := range m.Complements {
		partners[pair.Constraint] = append(partners[pair.Constraint], pair.Variable)
	}
	return partners
}

func (w *walker) nonlinear(t expr.Term) bool { return w.Op(t.Node) != expr.OpVar }

// curved reports whether constraint i has a nonlinear term.
func (f *flatModel) curved(i int) bool { return slices.ContainsFunc(f.rows[i].Terms, f.nonlinear) }

// rowVariables lists the variables written in constraint i, and those complementary to it.
func (f *flatModel) rowVariables(i int) []int {
	return append(f.Support(f.Constraints[i].Body), f.partners[i]...)
}

// logicalGroups lists the variables of each assertion, ordered set and complementarity.
func (f *flatModel) logicalGroups() [][]int {
	var groups [][]int
	for _, a := range f.Assertions {
		groups = append(groups, f.Support(a.Body))
	}
	for _, set := range f.Sets {
		groups = append(groups, set.Variables)
	}
	for _, pair := range f.Complements {
		groups = append(groups, f.rowVariables(pair.Constraint))
	}
	return groups
}

// nonlinearTerms lists the nodes of the nonlinear terms that keep accepts, in rows and objective.
func (f *flatModel) nonlinearTerms(keep func(expr.Term) bool) []expr.ID {
	var nodes []expr.ID
	for _, s := range append(slices.Clip(f.rows), f.objective) {
		for _, t := range s.Terms {
			if f.nonlinear(t) && keep(t) {
				nodes = append(nodes, t.Node)
			}
		}
	}
	return nodes
}

// witnesses gives one variable under each node, or none.
func witnesses(g *expr.Graph) []int {
	witness := unset(g.Len())
	for id := range expr.ID(g.Len()) {
		if g.Op(id) == expr.OpVar {
			witness[id] = g.VarIndex(id)
		}
		for _, arg := range g.Args(id) {
			witness[id] = max(witness[id], witness[arg])
		}
	}
	return witness
}
