package expr

import (
	"fmt"
	"math"
)

// Condition is a kind of requirement that a point can violate.
type Condition string

// The conditions. Bounds and integrality must hold exactly, the others within a tolerance.
const (
	InBounds      Condition = "bound"
	IsInteger     Condition = "integrality"
	Satisfied     Condition = "constraint"
	Asserted      Condition = "logical constraint"
	InOrderedSet  Condition = "special ordered set"
	Complementary Condition = "complementarity"
	Evaluable     Condition = "objective"
)

// Violation is one requirement that a point misses. Amount is absolute, and infinite where
// an expression is undefined. Index counts variables, constraints, assertions or sets.
type Violation struct {
	Condition Condition
	Index     int
	Amount    float64
}

// Checker judges points against a model. It is not safe for concurrent use.
type Checker struct {
	model      *Model
	values     []float64
	violations []Violation
}

// NewChecker returns a Checker for m.
func NewChecker(m *Model) *Checker { return &Checker{model: m} }

// Check gives the value of the first objective at x (0 without one) and every violation,
// however small. The slice is valid until the next call.
func (c *Checker) Check(x []float64) (objective float64, violations []Violation) {
	m := c.model
	c.values = m.Eval(x, c.values)
	c.violations = c.violations[:0]
	for j := range m.Variables {
		c.checkVariable(j, x[j])
	}
	for i := range m.Constraints {
		row := &m.Constraints[i]
		c.note(Satisfied, i, excess(c.values[row.Body], row.Lower, row.Upper))
	}
	for i, a := range m.Assertions {
		c.note(Asserted, i, choose(c.values[a.Body], 0, 1))
	}
	for i, set := range m.Sets {
		c.note(InOrderedSet, i, set.excess(x))
	}
	for _, pair := range m.Complements {
		// The natural residual |x − mid(lower, x − body, upper)| is zero just where the pair holds.
		v, body := &m.Variables[pair.Variable], c.values[m.Constraints[pair.Constraint].Body]
		at := x[pair.Variable]
		c.note(Complementary, pair.Constraint, math.Abs(min(at-v.Lower, max(body, at-v.Upper))))
	}
	if len(m.Objectives) > 0 {
		objective = c.values[m.Objectives[0].Body]
		c.note(Evaluable, 0, excess(objective, math.Inf(-1), math.Inf(1)))
	}
	return objective, c.violations
}

// Feasible reports whether x holds bounds and integrality exactly and all else within
// tolerance, and gives the value of the first objective.
func (c *Checker) Feasible(x []float64, tolerance float64) (objective float64, ok bool) {
	objective, violations := c.Check(x)
	for _, v := range violations {
		if v.Amount > tolerance || v.Condition == InBounds || v.Condition == IsInteger {
			return objective, false
		}
	}
	return objective, true
}

// Name is the name of the item that v concerns.
func (c *Checker) Name(v Violation) string {
	switch m := c.model; v.Condition {
	case InBounds, IsInteger:
		return m.VariableName(v.Index)
	case Satisfied, Complementary:
		return m.ConstraintName(v.Index)
	case Asserted:
		return nameOr(m.Assertions[v.Index].Name, "_slogcon", v.Index)
	case InOrderedSet:
		return fmt.Sprintf("SOS%d of %s", m.Sets[v.Index].Type, m.VariableName(m.Sets[v.Index].Variables[0]))
	default:
		return nameOr(m.Objectives[v.Index].Name, "_sobj", v.Index)
	}
}

func (c *Checker) checkVariable(j int, value float64) {
	v := &c.model.Variables[j]
	outside := excess(value, v.Lower, v.Upper)
	if v.Semi {
		outside = min(outside, math.Abs(value))
	}
	c.note(InBounds, j, outside)
	if v.Integer {
		c.note(IsInteger, j, math.Abs(value-math.Round(value)))
	}
}

func (c *Checker) note(condition Condition, index int, amount float64) {
	if math.IsNaN(amount) {
		amount = math.Inf(1)
	}
	if amount > 0 {
		c.violations = append(c.violations, Violation{condition, index, amount})
	}
}

// excess is the distance from value to [lower, upper], or NaN.
func excess(value, lower, upper float64) float64 { return max(lower-value, value-upper, 0) }

// excess is the largest magnitude outside the best window of Type neighbours.
func (s OrderedSet) excess(x []float64) float64 {
	n := len(s.Variables)
	if n <= s.Type {
		return 0
	}
	after := make([]float64, n+1)
	for k := n - 1; k >= 0; k-- {
		after[k] = max(after[k+1], math.Abs(x[s.Variables[k]]))
	}
	best, before := math.Inf(1), 0.0
	for k := 0; k+s.Type <= n; k++ {
		best = min(best, max(before, after[k+s.Type]))
		before = max(before, math.Abs(x[s.Variables[k]]))
	}
	return best
}
