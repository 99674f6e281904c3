package separate

import (
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/disjunction"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// disjunctive adds inequalities of the convex hull of each big-M choice and the rows around it. They are on the columns with a cost
// alone, since the LP would only shift the others. That two rectangles lie apart in one
// direction or the other, for one, becomes a bound on the sum of their distances.
type disjunctive struct {
	plugin.Tools
	choices        []disjunction.Choice
	neighbourhoods []*disjunction.Neighbourhood // by choice, or nil
	setUp          sync.Once
	separator      disjunction.Separator
	violations     []float64
}

// NewDisjunctive returns the separator.
func NewDisjunctive(t plugin.Tools) plugin.Separator { return &disjunctive{Tools: t} }

func (s *disjunctive) Due(n plugin.Node) bool {
	if n.Goal().Light || !s.LP.HasFractional() {
		return false
	}
	s.setUp.Do(s.findNeighbourhoods)
	return len(s.choices) > 0
}

func (s *disjunctive) findNeighbourhoods() {
	s.choices, _ = disjunction.Find(s.Problem, s.Bounds, s.Nonlinear, s.Network)
	if len(s.choices) == 0 {
		return
	}
	byColumn := make([][]int32, len(s.Bounds))
	for i, row := range s.Plan.Rows {
		for _, j := range row.Index {
			byColumn[j] = append(byColumn[j], int32(i))
		}
	}
	for k := range s.choices {
		s.neighbourhoods = append(s.neighbourhoods, s.choices[k].Around(s.Plan.Rows, byColumn, s.Problem.Cost))
	}
}

// Separate tries each choice that the LP's solution violates. It gives up once many in a row have had no cut.
func (s *disjunctive) Separate(n plugin.Node) {
	const minWork, patience = 50_000, 6
	wanted := func(j int32) bool { return s.Objective.Cost[j] != 0 }
	box, x, limit, failures := s.Domain.Box, s.LP.X, s.Meter.Total()+minWork+s.Meter.Work(), 0
	for k, around := range s.neighbourhoods {
		if around == nil || !slices.ContainsFunc(around.Columns, wanted) || s.Meter.Total() > limit || failures > patience+len(s.choices)/8 {
			continue
		}
		if s.violations, _ = s.choices[k].Violations(s.violations, box, x); slices.Min(s.violations) <= num.Integrality {
			continue
		}
		coefs, side, ok := s.separator.Cut(n.Context(), around, box, x, wanted)
		s.Meter.Add(s.separator.Work)
		if s.separator.Work, failures = 0, failures+1; !ok {
			continue
		}
		w := s.LP.Write()
		w.AddConstant(interval.Point(side))
		for place, coef := range coefs {
			if coef != 0 {
				w.Add(around.Columns[place], -coef)
			}
		}
		if row, ok := w.Row(box); ok && row.Violation(x) > num.PoolViolation {
			s.LP.AddOnTrial(row, s.Meter.Running())
			failures = 0
		}
	}
}
