package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/iis"
)

// conflict is a set of the model's conditions that no point meets.
type conflict struct {
	Irreducible bool             `json:"irreducible"`
	Members     []conflictMember `json:"members"`
}

type conflictMember struct {
	Kind  iis.Kind `json:"kind"`
	Name  string   `json:"name"`
	Index int      `json:"index"`
}

// findConflict explains an infeasible model. The search ends with ctx, and is given up with overtime.
func (r *run) findConflict(ctx, overtime context.Context) {
	a, options := &r.answer, r.settings.Options
	if !r.settings.findConflict || a.Status != solvers.Infeasible {
		return
	}
	model := a.model
	members, err := await(overtime, func() ([]iis.Member, error) { return iis.Find(ctx, model, options) })
	if errors.Is(err, errAbandoned) {
		err = errors.New("the run had to end first")
	}
	if err != nil {
		remark(&a.Result, "no conflict was isolated: "+err.Error())
		return
	}
	a.conflict = &conflict{Irreducible: !slices.ContainsFunc(members, func(m iis.Member) bool { return !m.Needed })}
	a.noSuffixTables = calledByPyomo(r.program, r.Options)
	checker := expr.NewChecker(model)
	for _, m := range members {
		name := checker.Name(expr.Violation{Condition: conditionOf[m.Kind], Index: m.Index})
		a.conflict.Members = append(a.conflict.Members, conflictMember{m.Kind, name, m.Index})
	}
	remark(&a.Result, a.conflict.describe(model))
}

var conditionOf = map[iis.Kind]expr.Condition{
	iis.Constraint: expr.Satisfied, iis.Assertion: expr.Asserted, iis.OrderedSet: expr.InOrderedSet,
	iis.LowerBound: expr.InBounds, iis.UpperBound: expr.InBounds, iis.Objective: expr.Evaluable,
}

func (c *conflict) describe(model *expr.Model) string {
	const most = 50
	text := "an irreducible conflict (IIS) of "
	if !c.Irreducible {
		text = "a conflict (IIS), not proved irreducible, of "
	}
	text += count(len(c.Members), "condition") + ":"
	for _, m := range c.Members[:min(len(c.Members), most)] {
		switch text += fmt.Sprintf("\n  %s %s", m.Kind, m.Name); m.Kind {
		case iis.LowerBound:
			text += fmt.Sprint(" >= ", model.Variables[m.Index].Lower)
		case iis.UpperBound:
			text += fmt.Sprint(" <= ", model.Variables[m.Index].Upper)
		case iis.Objective:
			text += " must be defined"
		}
	}
	if more := len(c.Members) - most; more > 0 {
		text += fmt.Sprintf("\n  and %d more, which the suffix iis and --json list", more)
	}
	return text
}

// suffixes mark the members with the numbers of AMPL's table for "iis". The file has only so many rows.
func (c *conflict) suffixes(rows int) []expr.Suffix {
	const low, fix, upp, mem = 1, 2, 3, 4
	if c == nil {
		return nil
	}
	variables, constraints := map[int]float64{}, map[int]float64{}
	for _, m := range c.Members {
		switch {
		case m.Kind == iis.Constraint && m.Index < rows:
			constraints[m.Index] = mem
		case m.Kind == iis.LowerBound:
			variables[m.Index] = low
		case m.Kind == iis.UpperBound && variables[m.Index] == low:
			variables[m.Index] = fix
		case m.Kind == iis.UpperBound:
			variables[m.Index] = upp
		}
	}
	return slices.DeleteFunc([]expr.Suffix{
		{Name: "iis", Target: expr.OnVariables, Values: variables},
		{Name: "iis", Target: expr.OnConstraints, Values: constraints},
	}, func(s expr.Suffix) bool { return len(s.Values) == 0 })
}
