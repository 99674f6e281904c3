package separate

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/disjunction"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// lazyRows takes the rows of big-M choices out of the LP if the root's bound hardly depends on them. A row comes back where it is
// switched on and violated. The LP then no longer spends pivots on fractions of binaries that prove nothing.
type lazyRows struct {
	plugin.Tools
	choices    []disjunction.Choice
	lazy       *relax.Lazy // nil unless it is in use
	violations []float64
}

// NewLazyRows returns the technique.
func NewLazyRows(t plugin.Tools) plugin.Separator { return &lazyRows{Tools: t} }

func (s *lazyRows) Due(n plugin.Node) bool {
	s.lazy = nil
	return !s.Config.Reusable && s.LP.Optimal() && s.LP.HasFractional() && !n.Goal().ReadsLP
}

func (s *lazyRows) Separate(n plugin.Node) {
	const maxLoss = 0.05 // of the gap or, if that is wider, of the bound
	s.choices, _ = disjunction.Find(s.Problem, s.Bounds, s.Nonlinear, s.Network)
	free, switches := make([]bool, len(s.Bounds)), 0
	for _, c := range s.choices {
		for _, j := range c.Binaries {
			free[j], switches = true, switches+1
		}
	}
	if 2*switches <= len(s.NLP.Integers) {
		return
	}
	lazy, bound := s.LP.NewLazy(free), s.LP.Bound
	eager := s.LP.MakeLazy(lazy, s.complete)
	scale := min(s.Objective.Cutoff-bound, math.Abs(bound)+1)
	outcome := s.LP.Solve(n.Context(), math.Inf(1), 0)
	if outcome == relax.Solved && s.LP.Bound >= bound-maxLoss*scale {
		s.lazy = lazy
	} else {
		s.LP.MakeEager(eager)
	}
}

func (s *lazyRows) ShareWith(technique plugin.Technique) {
	if other := technique.(*lazyRows); s.lazy != nil {
		other.choices, other.lazy = s.choices, s.lazy
		other.LP.MakeLazy(s.lazy, other.complete)
	}
}

// complete gives each choice's binaries the values of an alternative that x satisfies. If there is none, they get the mean
// of all alternatives, with more weight on the less violated. That is fractional, so the search branches on them.
func (s *lazyRows) complete(x []float64) {
	box, steps := s.Domain.Box, 0
	for k := range s.choices {
		c := &s.choices[k]
		if !slices.ContainsFunc(c.Binaries, func(j int32) bool { return !box[j].IsPoint() }) {
			continue
		}
		var spent int
		s.violations, spent = c.Violations(s.violations, box, x)
		steps += spent
		c.Blend(x, box, s.violations)
	}
	s.Meter.Add(int64(steps) / 400)
}
