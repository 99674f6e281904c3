package tree

import (
	"math"

	"github.com/sunder-solver/sunder/solvers"
)

// targets are the user's cutoff and stopping values, for the model as a minimisation.
type targets struct{ cutoff, objective, bound float64 }

func newTargets(o solvers.Options, sense float64) targets {
	valueOr := func(given *float64, absent float64) float64 {
		if given == nil {
			return absent
		}
		return sense * *given
	}
	inf := math.Inf(1)
	return targets{valueOr(o.Cutoff, inf), valueOr(o.ObjectiveTarget, -inf), valueOr(o.BoundTarget, inf)}
}

// reached names the target that an incumbent's value or a bound has met, if any.
func (t targets) reached(objective, bound float64) solvers.Stop {
	switch {
	case objective <= t.objective && objective < t.cutoff:
		return solvers.ObjectiveTarget
	case bound >= t.bound && !math.IsInf(bound, 0):
		return solvers.BoundTarget
	}
	return ""
}

// cutsOff reports whether there is a cutoff, and a value does not beat it.
func (t targets) cutsOff(value float64) bool { return value >= t.cutoff && t.cutoff < math.Inf(1) }
