package separate

import "github.com/sunder-solver/sunder/solvers/internal/plugin"

// outerApproximation adds the tangents at the latest local optimum. They give the LP that optimum's
// bound at once (Duran and Grossmann 1986).
type outerApproximation struct{ plugin.Tools }

// NewOuterApproximation returns the separator.
func NewOuterApproximation(t plugin.Tools) plugin.Separator { return &outerApproximation{t} }

func (s *outerApproximation) Due(plugin.Node) bool { return s.NLP.HasOptimum() }

func (s *outerApproximation) Separate(plugin.Node) { s.LP.Linearize(s.NLP.TakeOptimum()) }
