package engine

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// With this share of the integers settled at the root, presolve and cuts get more out of a fresh start.
	minRemovableShare = 0.2
	maxRestarts       = 4
	// A search shorter than this is not worth starting again.
	minRestartWork = 20_000
)

func (c Config) mayRestart() bool { return !c.Reusable && c.uses(Restarts) && c.uses(Reductions) }

func (s *Solver) mayRestart() bool {
	return s.config.mayRestart() && !s.inTeam && !s.query.Light && s.query.Visitor == nil
}

func (s *Solver) restartIsDue() bool {
	young := s.work() > minRestartWork && s.work() < 3*s.rootWork+10*minRestartWork
	return young && s.mayRestart() && s.restarts < maxRestarts && s.bound > -infinity &&
		s.nodes%16 == 1 && s.removableShare(s.rootBox) > minRemovableShare
}

// restart compiles what is left of the root's box, and begins the search again.
func (s *Solver) restart() *node {
	var debugSolution []float64
	if s.domain.Reset(s.rootBox); s.watching() {
		debugSolution = s.reduction.DebugSolution
	}
	return s.restartOn(s.restricted(s.rootBox), 0, debugSolution)
}

// restartOn begins the search again on a restriction of the presolved model, with the same incumbent and bound.
// Shift is what has been added to its objective.
func (s *Solver) restartOn(m *expr.Model, shift float64, debugSolution []float64) *node {
	before, work, iterations := s.search, s.work(), s.relaxation.Stats.Iterations-s.iterationsBefore
	s.closeLedger()
	step := restrictionOf(m, shift)
	program, err := s.narrow(s.ctx, m, debugSolution)
	if s.closeAll(); err != nil || program.Infeasible() {
		s.lost = err
		return nil
	}
	if s.query.session != nil || s.query.cluster != nil {
		program.descendFrom(s.Program, step)
	}
	s.equip(program)
	s.begin(before.ctx, before.query)
	s.bound, s.nodes, s.restarts = before.bound, before.nodes, before.restarts+1
	s.workBefore, s.iterationsBefore, s.query.Starts = -work, -iterations, nil
	if before.value < infinity {
		s.value, s.best, s.reduced = before.value, before.best, s.reduction.Reduce(before.best)
	}
	s.lowerCutoff(before.proved)
	s.proved = min(s.proved, before.proved) // the points discarded so far are known to be no worse than that
	return s.plant()
}

// restricted is the presolved model within box, with the equations that probing has found.
func (p *Program) restricted(box []interval.Interval) *expr.Model {
	m := p.reduction.Model.Clone()
	for j := range m.Variables {
		m.Variables[j].Lower, m.Variables[j].Upper = box[j].Lo, box[j].Hi
	}
	for _, implied := range p.implications {
		if off, on := implied.If[0].Lo, implied.If[1].Lo; p.isEquation(implied) {
			follower, binary := m.Var(int(implied.Column)), m.Var(int(implied.Switch))
			m.Constrain("", off, m.Linear(0, expr.Term{Coef: 1, Node: follower}, expr.Term{Coef: off - on, Node: binary}), off)
		}
	}
	return m
}

// narrow compiles a restriction of the presolved model.
func (p *Program) narrow(ctx context.Context, m *expr.Model, debugSolution []float64) (*Program, error) {
	reduction, err := p.reduction.Narrow(ctx, m, debugSolution)
	if err != nil {
		return nil, err
	}
	return prepare(ctx, p.original, p.config, reduction)
}

// isEquation reports whether a binary determines a later variable.
func (p *Program) isEquation(implied lp.Implication) bool {
	j := implied.Column
	return int(j) < p.problem.Variables && p.problem.Integer[j] && j > implied.Switch && implied.If[0].IsPoint() && implied.If[1].IsPoint()
}

// removableShare is the share of the integer variables that box fixes, or that a binary determines.
func (p *Program) removableShare(box []interval.Interval) float64 {
	determined := make([]bool, p.problem.Variables)
	for _, implied := range p.implications {
		if p.isEquation(implied) {
			determined[implied.Column] = true
		}
	}
	var integers, removable float64
	for j, integer := range p.problem.Integer[:p.problem.Variables] {
		if !integer {
			continue
		}
		if integers++; box[j].IsPoint() || determined[j] {
			removable++
		}
	}
	return removable / max(integers, 1)
}
