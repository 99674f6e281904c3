package expr

import (
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/printable"
)

// Model is an optimization problem over the expressions of its Graph. The zero value is empty.
type Model struct {
	Graph
	Name        string
	Variables   []Variable
	Constraints []Constraint
	// Objectives may be none or many; solvers take the first.
	Objectives []Objective
	// Assertions must be nonzero. They are AMPL's logical constraints, and have no duals.
	Assertions  []Assertion
	Sets        []OrderedSet
	Complements []Complement
	Suffixes    []Suffix
}

// Variable is a decision variable. An absent bound is infinite.
type Variable struct {
	Name         string
	Lower, Upper float64
	Integer      bool
	// Semi also allows the value 0, making the variable semicontinuous or semi-integer.
	Semi bool
	// Start is the user's initial value, if HasStart.
	Start    float64
	HasStart bool
}

// Constraint is Lower ≤ Body ≤ Upper. An absent side is infinite.
type Constraint struct {
	Name         string
	Body         ID
	Lower, Upper float64
	// DualStart is the user's initial dual value, if HasDualStart.
	DualStart    float64
	HasDualStart bool
}

// Objective is an expression to minimise or maximise.
type Objective struct {
	Name     string
	Body     ID
	Maximize bool
}

// Assertion says that Body is nonzero.
type Assertion struct {
	Name string
	Body ID
}

// OrderedSet is a special ordered set: at most Type of its Variables are nonzero,
// and those are neighbours in the list.
type OrderedSet struct {
	Type      int
	Variables []int
}

// Complement pairs a constraint's body with a variable: the body is zero where the variable is
// strictly between its bounds, may be positive at its lower bound and negative at its upper.
type Complement struct {
	Constraint, Variable int
}

// SuffixTarget says what kind of item a Suffix annotates.
type SuffixTarget int

// The targets, numbered as in AMPL's files.
const (
	OnVariables SuffixTarget = iota
	OnConstraints
	OnObjectives
	OnProblem
)

// Suffix is a named number on some items of a model, such as a branching priority.
type Suffix struct {
	Name   string
	Target SuffixTarget
	Real   bool
	// Values go by the item's index; an item without an entry has 0.
	Values map[int]float64
}

// AddVariable appends a variable and returns its node.
func (m *Model) AddVariable(v Variable) ID {
	m.Variables = append(m.Variables, v)
	return m.Var(len(m.Variables) - 1)
}

// Continuous appends a continuous variable and returns its node.
func (m *Model) Continuous(name string, lower, upper float64) ID {
	return m.AddVariable(Variable{Name: name, Lower: lower, Upper: upper})
}

// Integer appends an integer variable and returns its node.
func (m *Model) Integer(name string, lower, upper float64) ID {
	return m.AddVariable(Variable{Name: name, Lower: lower, Upper: upper, Integer: true})
}

// Constrain appends the constraint lower ≤ body ≤ upper.
func (m *Model) Constrain(name string, lower float64, body ID, upper float64) {
	m.Constraints = append(m.Constraints, Constraint{Name: name, Body: body, Lower: lower, Upper: upper})
}

// Minimize makes body the only objective.
func (m *Model) Minimize(body ID) { m.Objectives = []Objective{{Body: body}} }

// Maximize makes body the only objective.
func (m *Model) Maximize(body ID) { m.Objectives = []Objective{{Body: body, Maximize: true}} }

// Sense is -1 if the first objective is maximised, else 1. Multiplying by it gives a minimisation.
func (m *Model) Sense() float64 {
	if len(m.Objectives) > 0 && m.Objectives[0].Maximize {
		return -1
	}
	return 1
}

// Suffix gives the values of the named suffix, or nil.
func (m *Model) Suffix(name string, target SuffixTarget) map[int]float64 {
	for _, s := range m.Suffixes {
		if s.Name == name && s.Target == target {
			return s.Values
		}
	}
	return nil
}

// VariableName is the name of variable j or, if it has none, the one that AMPL would give it.
// It is safe to print: control characters are escaped.
func (m *Model) VariableName(j int) string { return nameOr(m.Variables[j].Name, "_svar", j) }

// ConstraintName is VariableName for constraint i.
func (m *Model) ConstraintName(i int) string { return nameOr(m.Constraints[i].Name, "_scon", i) }

func nameOr(name, generic string, index int) string {
	if name != "" {
		return printable.Line(name)
	}
	return fmt.Sprintf("%s[%d]", generic, index+1)
}

// Clone is a copy with the same IDs, which can be changed and built on without affecting m.
// The members of sets and the values of suffixes are shared.
func (m *Model) Clone() *Model {
	return &Model{
		Graph:       m.clone(),
		Name:        m.Name,
		Variables:   slices.Clone(m.Variables),
		Constraints: slices.Clone(m.Constraints),
		Objectives:  slices.Clone(m.Objectives),
		Assertions:  slices.Clone(m.Assertions),
		Sets:        slices.Clone(m.Sets),
		Complements: slices.Clone(m.Complements),
		Suffixes:    slices.Clone(m.Suffixes),
	}
}
