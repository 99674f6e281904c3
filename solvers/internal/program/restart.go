package program

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
)

// MinRemovableShare is the share of the integers with which settled presolve and cuts get more out of a fresh start.
const MinRemovableShare = 0.2

// Restriction is the model of a restart: the presolved one within Box, without the constraints
// that are Freed, and with Shift added to its objective.
type Restriction struct {
	Box   []interval.Interval
	Freed []int
	Shift float64
}

// Fits reports whether a restriction can be one of p.
func (r Restriction) Fits(p *Program) bool {
	if p.Infeasible() || len(r.Box) != p.Problem.Variables {
		return false
	}
	constraints := len(p.Restricted(r.Box).Constraints)
	return !slices.ContainsFunc(r.Freed, func(i int) bool { return i >= constraints })
}

// Restart compiles a restriction of p. The debug solution, which may be nil, is a point of p's presolved model.
// It is moved into the box, which may have fixed some components at other optimal points.
func (p *Program) Restart(ctx context.Context, r Restriction, debugSolution []float64) (*Program, error) {
	m := p.Restricted(r.Box)
	debugSolution = slices.Clone(debugSolution)
	for j, x := range debugSolution {
		debugSolution[j] = r.Box[j].Clamp(x)
	}
	for _, i := range r.Freed {
		m.Constraints[i].Lower, m.Constraints[i].Upper = -infinity, infinity
	}
	if r.Shift != 0 {
		m.Minimize(m.Linear(r.Shift, expr.Term{Coef: 1, Node: m.Objectives[0].Body}))
	}
	restarted, err := p.narrow(ctx, m, debugSolution)
	if err == nil {
		restarted.parent, restarted.Restrictions = p, append(slices.Clip(p.Restrictions), r)
	}
	return restarted, err
}

// Restricted is the presolved model within box, with the equations that probing has found.
func (p *Program) Restricted(box []interval.Interval) *expr.Model {
	m := p.Reduction.Model.Clone()
	for j := range m.Variables {
		m.Variables[j].Lower, m.Variables[j].Upper = box[j].Lo, box[j].Hi
	}
	for _, implied := range p.Implications {
		if off, on := implied.If[0].Lo, implied.If[1].Lo; p.isEquation(implied) {
			follower, binary := m.Var(int(implied.Column)), m.Var(int(implied.Switch))
			m.Constrain("", off, m.Linear(0, expr.Term{Coef: 1, Node: follower}, expr.Term{Coef: off - on, Node: binary}), off)
		}
	}
	return m
}

// narrow compiles a restriction of the presolved model.
func (p *Program) narrow(ctx context.Context, m *expr.Model, debugSolution []float64) (*Program, error) {
	reduction, err := p.Reduction.Narrow(ctx, m, debugSolution)
	if err != nil {
		return nil, err
	}
	narrowed := &Program{Config: p.Config, Original: p.Original, Reduction: reduction, plugins: p.plugins}
	return narrowed, narrowed.prepare(ctx)
}

// isEquation reports whether a binary determines a later variable.
func (p *Program) isEquation(implied domain.Implication) bool {
	j := implied.Column
	return int(j) < p.Problem.Variables && p.Problem.Integer[j] && j > implied.Switch && implied.If[0].IsPoint() && implied.If[1].IsPoint()
}

// RemovableShare is the share of the integer variables that box fixes, or that a binary determines.
func (p *Program) RemovableShare(box []interval.Interval) float64 {
	determined := make([]bool, p.Problem.Variables)
	for _, implied := range p.Implications {
		if p.isEquation(implied) {
			determined[implied.Column] = true
		}
	}
	var integers, removable float64
	for j, integer := range p.Problem.Integer[:p.Problem.Variables] {
		if !integer {
			continue
		}
		if integers++; box[j].IsPoint() || determined[j] {
			removable++
		}
	}
	return removable / max(integers, 1)
}
