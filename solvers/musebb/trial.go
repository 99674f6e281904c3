package musebb

import (
	"context"
	"strings"

	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

const (
	// With more scenarios than this, one tree has no chance.
	maxTrialScenarios = 32
	// The tree goes on while each doubling of its work closes this share of the gap.
	minTrialGain = 0.5
)

// trial lets bnb go first, since no look at the structure tells scenarios that are nearly convex,
// on which one tree is faster. It reports whether the result is final.
func (s *search) trial() (_ solvers.Result, final bool, _ error) {
	if stored := s.monitor.Checkpoint().Stored(); stored != nil && strings.HasPrefix(stored.Format, "musebb") {
		return solvers.Result{}, false, nil
	}
	stalled := false
	result, err := treesearch.RunAided(s.ctx, s.model, s.options, s.monitor, func(_ context.Context, standing treesearch.Standing) bool {
		stalled = standing.Gain < minTrialGain
		return !stalled
	})
	if err != nil {
		return result, true, err
	}
	s.trialNodes = result.Nodes
	if result.Stats["trial_nodes"] = result.Nodes; !stalled || result.Stop != solvers.Exhausted {
		return result, true, nil
	}
	s.monitor.Logf("the bound of bnb rises too slowly; musebb takes over, with its point and bound")
	s.monitor.HandOver()
	return result, false, nil
}
