package rrhs

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/centered"
	"github.com/sunder-solver/sunder/solvers/internal/certify"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// bounding holds the lower bounding procedures.
type bounding struct {
	roots     []expr.ID
	functions *centered.Functions
	// program and solver are nil when centered forms are the only bounds.
	program   *engine.Program
	solver    *engine.Solver
	unbounded bool
}

func (s *search) startBounding() (err error) {
	s.roots = certify.Roots(s.model)
	s.functions = centered.New(&s.model.Graph, s.roots)
	if boundsParam.Text(s.options) == "centered" {
		return nil
	}
	s.program, err = engine.Compile(s.ctx, s.model, engine.Config{
		Reusable: true, FeasibilityTolerance: s.options.FeasibilityTolerance, DebugSolution: s.options.DebugSolution,
	})
	if err == nil {
		s.solver = s.program.NewSolver()
	}
	return err
}

// bound sets a box's bound and slack, or finds it empty. It fails only if it loses the debug solution.
func (s *search) bound(b *box) error {
	s.nodes++
	if err := s.boundByCenteredForms(b); err != nil || b.edges == nil || s.solver == nil || b.bound >= s.monitor.Cutoff() {
		return err
	}
	if err := s.boundByRelaxation(b); err != nil || b.edges == nil {
		return err
	}
	if s.weight == nil {
		s.weigh(b.edges)
	}
	return s.boundByCenteredForms(b) // for the slack of the tightened box
}

func (s *search) boundByCenteredForms(b *box) error {
	if slices.ContainsFunc(b.edges, interval.Interval.IsEmpty) {
		b.edges = nil
		return nil
	}
	m, values := s.model, s.functions.Enclose(b.edges)
	if err := s.audit(b.edges, values); err != nil {
		return err
	}
	if s.isEmpty(b.edges, values) {
		b.edges = nil
		return nil
	}
	b.slack = infinity
	for i := range m.Constraints {
		if c := &m.Constraints[i]; c.Lower < c.Upper {
			b.slack = min(b.slack, interval.SubUp(c.Upper, values[i].Lo), interval.SubUp(values[i].Hi, c.Lower))
		}
	}
	if len(m.Objectives) == 0 {
		b.bound = 0
	} else {
		b.bound = max(b.bound, values[len(values)-1].Scale(m.Sense()).Lo)
	}
	return nil
}

// isEmpty reports whether some condition of the model fails on all of a box, given enclosures of the functions.
func (s *search) isEmpty(edges, values []interval.Interval) bool {
	m := s.model
	for i := range m.Constraints {
		if c := &m.Constraints[i]; values[i].Lo > c.Upper || values[i].Hi < c.Lower {
			return true
		}
	}
	for _, pair := range m.Complements {
		v, edge, body := &m.Variables[pair.Variable], edges[pair.Variable], values[pair.Constraint]
		if body.Lo > 0 && edge.Lo > v.Lower || body.Hi < 0 && edge.Hi < v.Upper {
			return true
		}
	}
	for _, set := range m.Sets {
		nonzero := func(j int) bool { return !edges[j].Contains(0) }
		if first := slices.IndexFunc(set.Variables, nonzero); first >= 0 &&
			slices.ContainsFunc(set.Variables[min(first+set.Type, len(set.Variables)):], nonzero) {
			return true
		}
	}
	assertions := values[len(m.Constraints):][:len(m.Assertions)]
	return slices.Contains(assertions, interval.Point(0)) || slices.ContainsFunc(values, interval.Interval.IsEmpty)
}

// boundByRelaxation treats the box as the engine treats a root.
func (s *search) boundByRelaxation(b *box) error {
	q := engine.NewQuery(s.options)
	q.Box, q.Cutoff, q.NodeLimit, q.Light = b.edges, s.monitor.Cutoff(), 1, s.nodes > 1
	// The engine's own points are not proved. Narrow gaps leave room for proved ones that are a little worse.
	q.RelativeGap, q.AbsoluteGap = q.RelativeGap/4, q.AbsoluteGap/4
	if start, given := engine.StartPoint(s.model); given && s.nodes == 1 {
		q.Starts = [][]float64{start}
	}
	outcome, err := s.solver.Solve(s.ctx, q)
	b.bound, b.hint = max(b.bound, outcome.Bound), slices.Clone(outcome.X)
	s.unbounded = s.unbounded || outcome.Status == solvers.Unbounded
	switch {
	case tree.Cutoff(outcome.Objective, q.RelativeGap, q.AbsoluteGap) < q.Cutoff:
		// The engine has tightened with the value of an unproved point, which may have cut off all feasible ones.
	case outcome.Box == nil:
		b.edges = nil
	default:
		for j, edge := range outcome.Box {
			b.edges[j] = trim(&s.model.Variables[j], b.edges[j].Intersect(edge))
		}
	}
	return err
}

// audit checks the enclosures of a box that holds the debug solution.
func (s *search) audit(edges, values []interval.Interval) error {
	x := s.options.DebugSolution
	if x == nil || !holds(edges, x) {
		return nil
	}
	at := s.model.Eval(x, nil)
	for k, root := range s.roots {
		if v := at[root]; math.Abs(values[k].Clamp(v)-v) > 1e-6*(1+math.Abs(v)) {
			return fmt.Errorf("the debug solution is lost in a centered form, in iteration %d", s.iteration)
		}
	}
	return nil
}

func holds(edges []interval.Interval, x []float64) bool {
	for j, edge := range edges {
		if !edge.Contains(x[j]) {
			return false
		}
	}
	return true
}
