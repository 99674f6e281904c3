package engine

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// findPoints tries the LP's solution, and lets the heuristics whose turn it is start from it.
func (s *Solver) findPoints(n *node) {
	if s.brancher.integral() {
		s.offer(s.x, "relaxation")
		if n.bound < s.cutoff {
			s.primal.AtIntegralPoint(s.x, len(s.brancher.candidates) == 0)
		}
	} else {
		s.primal.AtFractionalPoint(s.x)
	}
	if q := &s.query; n.bound < s.cutoff && !q.Light && s.config.uses(Neighbourhoods) && !q.DropObjective && q.Cost == nil && q.Rows == nil {
		s.primal.SearchNeighbourhood(s.x, s.rootBox, s.solveSubproblem)
	}
}

// solveSubproblem searches a restriction of the presolved model for a while, and offers what it finds.
func (s *Solver) solveSubproblem(sub *expr.Model, work int64, source string) (spent int64, complete bool) {
	compileWork := 3 * int64(sub.Len())
	program, err := Compile(s.ctx, sub, Config{Light: true, Without: s.config.Without, FeasibilityTolerance: s.subTolerance()})
	if err != nil {
		return compileWork, false
	}
	outcome, _ := program.NewSolver().Solve(s.ctx, Query{ // no debug solution, so no error
		RelativeGap: max(s.query.RelativeGap, 1e-4), AbsoluteGap: s.query.AbsoluteGap, Seed: s.query.Seed,
		Cutoff: s.cutoff, BoundTarget: infinity, ObjectiveTarget: -infinity, WorkLimit: work, Light: true,
		Found: func(x []float64, _ float64) { s.offer(x, source) },
	})
	return compileWork + outcome.Work, outcome.Status != solvers.Limit
}

// subTolerance is the tolerance within which a point of the presolved model should pass the original.
func (s *Solver) subTolerance() float64 { return (s.config.FeasibilityTolerance - s.config.Slack) / 2 }
