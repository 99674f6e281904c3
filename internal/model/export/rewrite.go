// Package export prepares a model for a file format: it replaces the operators that the format
// lacks, and separates the linear part of each row.
package export

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Equivalent builds an operator with parameter p from others that have the same value and domain.
type Equivalent func(g *expr.Graph, args []expr.ID, p float64) expr.ID

// Format says which operators a file format lacks.
type Format struct {
	Name string
	// Equivalents has a nil entry for an operator that cannot be written at all.
	Equivalents map[expr.Op]Equivalent
}

// Log2 is log x / log 2.
func Log2(g *expr.Graph, x []expr.ID, _ float64) expr.ID {
	return g.Div(g.Apply(expr.OpLog, x[0]), g.Const(math.Ln2))
}

// XLogX is x·log x.
func XLogX(g *expr.Graph, x []expr.ID, _ float64) expr.ID {
	return g.Mul(x[0], g.Apply(expr.OpLog, x[0]))
}

// Rewrite gives a copy of m in the operators of the format.
func (f Format) Rewrite(m *expr.Model) (*expr.Model, error) {
	if err := checkNumbers(m); err != nil {
		return nil, err
	}
	out := m.Clone()
	out.Graph = expr.Graph{}
	bodies := Bodies(out)
	roots := make([]expr.ID, len(bodies))
	for k, body := range bodies {
		roots[k] = *body
	}
	images := make([]expr.ID, m.Len())
	image := func(id expr.ID) expr.ID { return images[id] }
	for _, id := range m.Reachable(roots...) {
		equivalent, lacks := f.Equivalents[m.Op(id)]
		switch {
		case !lacks:
			images[id] = out.Copy(&m.Graph, id, image)
		case equivalent == nil:
			return nil, fmt.Errorf("the %s format has no function %v", f.Name, m.Op(id))
		default:
			args := slices.Clone(m.Args(id))
			for k := range args {
				args[k] = images[args[k]]
			}
			images[id] = equivalent(&out.Graph, args, m.Param(id))
		}
	}
	for _, body := range bodies {
		*body = images[*body]
	}
	return out, checkGraph(out)
}

// Bodies points to the expression of each constraint, then assertion, then objective.
func Bodies(m *expr.Model) []*expr.ID {
	var bodies []*expr.ID
	for i := range m.Constraints {
		bodies = append(bodies, &m.Constraints[i].Body)
	}
	for i := range m.Assertions {
		bodies = append(bodies, &m.Assertions[i].Body)
	}
	for i := range m.Objectives {
		bodies = append(bodies, &m.Objectives[i].Body)
	}
	return bodies
}

// Negation gives t if id is 1 − t, which is how a graph negates a truth value.
func Negation(g *expr.Graph, id expr.ID) (t expr.ID, ok bool) {
	if g.Op(id) != expr.OpSum || g.Param(id) != 1 || len(g.Args(id)) != 1 || g.Coefs(id)[0] != -1 {
		return id, false
	}
	return g.Args(id)[0], true
}

func checkNumbers(m *expr.Model) error {
	for j, v := range m.Variables {
		if math.IsNaN(v.Lower) || math.IsNaN(v.Upper) {
			return fmt.Errorf("a bound of variable %s is not a number", m.VariableName(j))
		}
	}
	for i, c := range m.Constraints {
		if math.IsNaN(c.Lower) || math.IsNaN(c.Upper) {
			return fmt.Errorf("a bound of constraint %s is not a number", m.ConstraintName(i))
		}
	}
	for _, set := range m.Sets {
		if set.Type != 1 && set.Type != 2 {
			return fmt.Errorf("a special ordered set has type %d, not 1 or 2", set.Type)
		}
	}
	return nil
}

var errNotFinite = errors.New("an expression has a constant or coefficient that is not finite")

func checkGraph(m *expr.Model) error {
	for id := range expr.ID(m.Len()) {
		if notFinite(m.Param(id)) || slices.ContainsFunc(m.Coefs(id), notFinite) {
			return errNotFinite
		}
		if m.Op(id) == expr.OpVar && (m.VarIndex(id) < 0 || m.VarIndex(id) >= len(m.Variables)) {
			return fmt.Errorf("an expression uses variable %d, but the model has %d", m.VarIndex(id), len(m.Variables))
		}
	}
	return nil
}

func notFinite(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }
