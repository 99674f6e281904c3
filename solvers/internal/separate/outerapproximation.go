package separate

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// outerApproximation adds the tangents at the latest local optimum. They give the LP that optimum's
// bound at once (Duran and Grossmann 1986).
type outerApproximation struct{ plugin.Tools }

// NewOuterApproximation returns the separator.
func NewOuterApproximation(t plugin.Tools) plugin.Separator { return &outerApproximation{t} }

func (s *outerApproximation) Due(n plugin.Node) bool {
	return s.NLP.HasOptimum() || s.seedsRelaxation(n)
}

// seedsRelaxation reports whether the first LP is to start from the continuous relaxation of a convex model with integers.
func (s *outerApproximation) seedsRelaxation(n plugin.Node) bool {
	return n.When() == plugin.WhileRelaxing && s.Convex() && len(s.NLP.Integers) > 0 && s.NLP.RelaxedPoint() != nil
}

func (s *outerApproximation) Separate(n plugin.Node) {
	if s.seedsRelaxation(n) {
		s.LP.Linearize(s.Lift(s.NLP.RelaxedPoint()))
		return // the latest optimum can wait for a basis
	}
	s.LP.Linearize(s.NLP.TakeOptimum())
}
