package engine

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/frontier"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// component is an independent part of the model, with what is known of it. One tree over all
// components would be the product of their trees.
type component struct {
	presolve.Component
	solver *Solver
	x      []float64
	// debugSolution is the component's part of that of the search, or nil.
	debugSolution []float64
	// optimum runs from the bound to the value of x.
	optimum interval.Interval
}

// solveComponents solves the root's components in turns of growing effort, once in each tree. When at most one is
// still open, the search restarts on that one. If there are none, or one is stuck, it goes on with its tree.
func (s *Solver) solveComponents() (acted bool) {
	t := &s.tools
	if s.root.triedComponents || !s.mayRestart() || !t.Config.Uses(program.Components) {
		return false
	}
	s.root.triedComponents = true
	m := t.Restricted(s.root.box)
	var all []*component
	watched := s.debug.Within(s.root.box)
	for _, c := range presolve.Components(m) {
		all = append(all, &component{Component: c, optimum: interval.Entire(), debugSolution: c.PartOf(watched)})
	}
	for work, open := int64(minRestartWork), all; len(open) > 1; work *= 4 {
		gap := s.gapOfEach(all)
		if slices.ContainsFunc(open, func(c *component) bool { return !s.solveComponent(c, work, gap) }) {
			break
		}
		if s.joinComponents(m, all); !s.Advance() {
			break
		}
		gap = s.gapOfEach(all)
		if open = slices.DeleteFunc(slices.Clone(all), func(c *component) bool { return c.optimum.Width() <= gap }); len(open) <= 1 {
			s.restart(s.without(slices.DeleteFunc(all, func(c *component) bool { return slices.Contains(open, c) })), watched)
		}
	}
	return true
}

// solveComponentsFirst spares a large model its joint root, if no component is most of it. It reports whether a new tree has begun.
func (s *Solver) solveComponentsFirst() bool {
	t, restarts := &s.tools, s.restarts
	if !t.IsLarge() || !s.mayRestart() || !presolve.FallsApart(t.Reduction.Model) {
		return false
	}
	s.worker.Focus = &frontier.Node{Leaf: frontier.Leaf{Bound: -infinity}}
	s.keepRootBox()
	s.solveComponents()
	return s.restarts > restarts || s.worker.Focus == nil
}

// gapOfEach shares out half of the gap that the sum of the components may have.
func (s *Solver) gapOfEach(all []*component) float64 {
	var total interval.Interval
	for _, c := range all {
		total = total.Add(c.optimum)
	}
	allowed := max(s.query.AbsoluteGap, s.query.RelativeGap*math.Abs(total.Clamp(0)))
	return allowed / float64(2*len(all))
}

// solveComponent reports whether more effort could do more.
func (s *Solver) solveComponent(c *component, work int64, gap float64) bool {
	q := NewQuery(solvers.Options{AbsoluteGap: gap, Seed: s.query.Seed})
	if q.WorkLimit, q.BestBound = work, s.query.BestBound; s.query.ComponentTasks != nil {
		q.Tasks = s.query.ComponentTasks()
	}
	if c.x != nil {
		q.Starts = [][]float64{c.x}
	} else {
		q.RelativeGap = s.query.RelativeGap / 4 // enough, unless the components' values cancel
	}
	if c.solver == nil {
		config := Config{Without: s.tools.Config.Without, FeasibilityTolerance: s.tools.SubTolerance(), DebugSolution: c.debugSolution}
		p, err := Compile(s.ctx, c.Model, config.Leaving(program.Components))
		if s.Fail(err); err != nil {
			return false
		}
		c.solver = p.NewSolver()
	}
	o, err := c.solver.Solve(s.ctx, q)
	s.Fail(err)
	s.worker.Solved += o.Nodes
	s.tools.Meter.Merge(c.solver.tools.Meter)
	s.tools.Meter.Row(program.Components).Calls++
	if c.optimum.Lo = max(c.optimum.Lo, o.Bound); o.Objective < c.optimum.Hi {
		c.x, c.optimum.Hi = o.X, o.Objective
	}
	if o.Status == solvers.Infeasible {
		s.raiseBound(infinity)
	}
	c.optimum.Lo = min(c.optimum.Lo, c.optimum.Hi)
	if o.Status == solvers.Optimal { // there may be thousands, and few are needed again
		c.solver = nil
	}
	return o.Status == solvers.Optimal || o.Stop == solvers.IterationLimit
}

// joinComponents adds up the bounds, and offers the components' points as one.
func (s *Solver) joinComponents(m *expr.Model, all []*component) {
	x, _ := StartPoint(m)
	var bound float64
	for _, c := range all {
		bound = interval.AddDown(bound, c.optimum.Lo)
		for k, v := range c.x {
			x[c.Variables[k]] = v
		}
	}
	s.bound = max(s.bound, min(bound, s.tools.Objective.Floor))
	s.offer(x, "components")
}

// without is the root's box with some solved components fixed. The objective loses their gaps, so that its bounds stay valid.
func (s *Solver) without(solved []*component) program.Restriction {
	r := program.Restriction{Box: slices.Clone(s.root.box[:s.tools.Problem.Variables])}
	for _, c := range solved {
		r.Shift -= c.optimum.Width()
		r.Freed = append(r.Freed, c.Constraints...)
		for k, j := range c.Variables {
			r.Box[j] = interval.Point(c.x[k])
		}
	}
	return r
}
