package engine

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
)

// part is an independent component, with what is known of it. One tree over all parts would be
// the product of their trees.
type part struct {
	presolve.Component
	solver *Solver
	x      []float64
	// optimum runs from the bound to the value of x.
	optimum interval.Interval
}

func (s *Solver) apartIsDue() bool {
	return s.mayRestart() && s.config.uses(Components) && !s.triedApart && s.work() > minRestartWork
}

// solveApart solves the root's components in turns of growing effort. When at most one is still
// open, the search restarts on that one. If there are none, or one is stuck, it goes on with next.
func (s *Solver) solveApart(next *node) *node {
	s.triedApart = true
	m := s.restricted(s.rootBox)
	var parts []*part
	for _, c := range presolve.Components(m) {
		config := Config{Without: s.config.Without | Components, FeasibilityTolerance: s.subTolerance()}
		program, _ := Compile(s.ctx, c.Model, config) // no debug solution, so no error
		parts = append(parts, &part{Component: c, solver: program.NewSolver(), optimum: interval.Entire()})
	}
	for work, open := int64(minRestartWork), parts; len(open) > 1; work *= 4 {
		gap := s.gapOfEach(parts)
		for _, p := range open {
			if !s.solvePart(p, work, gap) {
				return next
			}
		}
		if s.joinParts(m, parts); !s.advance(next) {
			return next
		}
		gap = s.gapOfEach(parts)
		open = slices.DeleteFunc(slices.Clone(parts), func(p *part) bool { return p.optimum.Width() <= gap })
		if len(open) <= 1 {
			shift := fixParts(m, slices.DeleteFunc(parts, func(p *part) bool { return slices.Contains(open, p) }))
			return s.restartOn(m, shift, nil)
		}
	}
	return next
}

// gapOfEach shares out half of the gap that the sum of the parts may have.
func (s *Solver) gapOfEach(parts []*part) float64 {
	var total interval.Interval
	for _, p := range parts {
		total = total.Add(p.optimum)
	}
	allowed := max(s.query.AbsoluteGap, s.query.RelativeGap*math.Abs(total.Clamp(0)))
	return allowed / float64(2*len(parts))
}

// solvePart reports whether more effort could do more.
func (s *Solver) solvePart(p *part, work int64, gap float64) bool {
	q := NewQuery(solvers.Options{AbsoluteGap: gap, Seed: s.query.Seed})
	q.WorkLimit, q.Threads = work, s.query.Threads
	if p.x != nil {
		q.Starts = [][]float64{p.x}
	} else {
		q.RelativeGap = s.query.RelativeGap / 4 // enough, unless the parts' values cancel
	}
	o, _ := p.solver.Solve(s.ctx, q)
	s.nodes, s.workBefore = s.nodes+o.Nodes, s.workBefore-o.Work
	if p.optimum.Lo = max(p.optimum.Lo, o.Bound); o.Objective < p.optimum.Hi {
		p.x, p.optimum.Hi = slices.Clone(o.X), o.Objective
	}
	if o.Status == solvers.Infeasible {
		s.bound = s.proved
	}
	p.optimum.Lo = min(p.optimum.Lo, p.optimum.Hi)
	return o.Status == solvers.Optimal || o.Stop == solvers.IterationLimit
}

// joinParts adds up the bounds, and offers the parts' points as one.
func (s *Solver) joinParts(m *expr.Model, parts []*part) {
	x, _ := StartPoint(m)
	var bound float64
	for _, p := range parts {
		bound = interval.AddDown(bound, p.optimum.Lo)
		for k, v := range p.x {
			x[p.Variables[k]] = v
		}
	}
	s.offer(x, "components")
	s.bound = max(s.bound, min(bound, s.proved))
}

// fixParts takes solved parts out of m. Its objective loses their gaps, so that its bounds stay valid.
func fixParts(m *expr.Model, parts []*part) (shift float64) {
	var gaps float64
	for _, p := range parts {
		gaps += p.optimum.Width()
		for k, j := range p.Variables {
			m.Variables[j].Lower, m.Variables[j].Upper = p.x[k], p.x[k]
		}
		for _, i := range p.Constraints {
			m.Constraints[i].Lower, m.Constraints[i].Upper = -infinity, infinity
		}
	}
	m.Minimize(m.Linear(-gaps, expr.Term{Coef: 1, Node: m.Objectives[0].Body}))
	return -gaps
}
