package aggregate

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// magnify makes a sub-problem hold its aggregations well within the master's threshold. It is a power of two.
const magnify = 16

// subproblems states S(λ) for the engine.
type subproblems struct {
	*formulation
	// base is to minimise the objective over X.
	base      *expr.Model
	tolerance float64
	// work counts the compilations and solves.
	work int64
	// shared is the latest program that takes its weights from the query.
	shared   *sharedProgram
	compiled int
	previous []bool // the support of the last weights
}

// sharedProgram has a variable t_i ≥ g_i(x) for some sides, so that an aggregation of them is a linear row.
type sharedProgram struct {
	solver *engine.Solver
	// columns gives t_i by side, or 0 for none.
	columns []int32
	size    int
}

func (s *subproblems) compile(ctx context.Context, m *expr.Model, reusable bool) *engine.Solver {
	const workPerEntry = 2
	for id := range expr.ID(m.Len()) {
		s.work += workPerEntry * int64(1+len(m.Args(id)))
	}
	s.compiled++
	program, _ := engine.Compile(ctx, m, engine.Config{Reusable: reusable, FeasibilityTolerance: s.tolerance}) // no debug solution, so no error
	return program.NewSolver()
}

// run stops at the very point that reaches the query's target. The engine alone would finish its node, which at the root is most of the work.
func (s *subproblems) run(ctx context.Context, solver *engine.Solver, q engine.Query) engine.Outcome {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	found := q.Found
	q.Found = func(x []float64, value float64) {
		if found(x, value); value <= q.ObjectiveTarget {
			cancel()
		}
	}
	outcome, _ := solver.Solve(ctx, q) // no debug solution, so no error
	s.work += outcome.Work + 1
	return outcome
}

// solve evaluates S(w). If it may reuse, weights on the same sides as the ones before share a program.
func (s *subproblems) solve(ctx context.Context, w weights, reuse bool, q engine.Query) engine.Outcome {
	support := w.support(len(s.sides))
	repeated := slices.Equal(support, s.previous)
	s.previous = support
	if !reuse || !s.shared.fits(support) {
		if m, margin := s.model(w); margin <= s.tolerance && (!reuse || !repeated) {
			return s.run(ctx, s.compile(ctx, m, false), q)
		}
		s.shared = s.share(ctx, support)
	}
	q.Rows = s.shared.rows(w)
	return s.run(ctx, s.shared.solver, q)
}

// model has each aggregation as one constraint, in which presolve cancels terms and finds convexity.
// The products of weights and coefficients are then rounded, so each constraint gets a margin, of which this gives the largest.
func (s *subproblems) model(w weights) (m *expr.Model, largestMargin float64) {
	m = s.base.Clone()
	facts := enclose.New(m)
	for _, row := range w {
		var sides []side
		var terms []expr.Term
		for i, weight := range row {
			if weight > 0 {
				sides, terms = append(sides, s.sides[i]), append(terms, expr.Term{Coef: magnify * weight * s.sides[i].factor})
			}
		}
		var limit, mass float64
		for k, body := range s.bodies(m, sides) {
			terms[k].Node = body
			limit = interval.AddUp(limit, interval.MulUp(terms[k].Coef, sides[k].limit))
			mass += math.Abs(terms[k].Coef) * massOf(m, facts, body)
		}
		if margin := float64(len(terms)) * 0x1p-52 * mass; len(terms) > 0 {
			m.Constrain("", -infinity, m.Linear(0, terms...), interval.AddUp(limit, margin))
			largestMargin = max(largestMargin, margin)
		}
	}
	return m, largestMargin
}

// massOf is the sum of the magnitudes of a body's bounded terms.
func massOf(m *expr.Model, facts *enclose.Nodes, body expr.ID) float64 {
	if m.Op(body) != expr.OpSum {
		if span := facts.Range(body); span.IsBounded() {
			return span.Mag()
		}
		return 0
	}
	mass := math.Abs(m.Param(body))
	for k, term := range m.Args(body) {
		mass += math.Abs(m.Coefs(body)[k]) * massOf(m, facts, term)
	}
	return mass
}

func (s *subproblems) share(ctx context.Context, support []bool) *sharedProgram {
	m, shared := s.base.Clone(), &sharedProgram{columns: make([]int32, len(s.sides))}
	var sides []side
	for i, used := range support {
		if used {
			shared.columns[i], sides = int32(len(m.Variables)+len(sides)), append(sides, s.sides[i])
		}
	}
	for k, body := range s.bodies(m, sides) {
		factor, t := magnify*sides[k].factor, m.Continuous("", -infinity, infinity)
		m.Constrain("", -infinity, m.Linear(0, expr.Term{Coef: factor, Node: body}, expr.Term{Coef: -1, Node: t}), factor*sides[k].limit)
	}
	shared.solver, shared.size = s.compile(ctx, m, true), len(sides)
	return shared
}

// fits reports whether the program has all sides of a support, and few others to slow it down.
func (p *sharedProgram) fits(support []bool) bool {
	if p == nil {
		return false
	}
	size := 0
	for i, used := range support {
		if used && p.columns[i] == 0 {
			return false
		} else if used {
			size++
		}
	}
	return 3*p.size <= 4*size
}

func (p *sharedProgram) rows(w weights) (rows []lp.Row) {
	for _, weights := range w {
		row := lp.Row{Lower: -infinity}
		for i, weight := range weights {
			if weight > 0 {
				row.Index, row.Coef = append(row.Index, p.columns[i]), append(row.Coef, weight)
			}
		}
		if row.Index != nil {
			rows = append(rows, row)
		}
	}
	return rows
}

// pointBelow looks for a point of an unbounded sub-problem that is below the query's target. It proves nothing.
func (s *subproblems) pointBelow(ctx context.Context, w weights, q engine.Query) engine.Outcome {
	m, _ := s.model(w)
	m.Constrain("", q.ObjectiveTarget-1-math.Abs(q.ObjectiveTarget), m.Objectives[0].Body, infinity)
	outcome := s.run(ctx, s.compile(ctx, m, false), q)
	outcome.Bound = -infinity
	return outcome
}
