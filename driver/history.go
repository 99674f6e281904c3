package driver

import (
	"math"
	"time"
)

// provenBound is a step in the history of a run's bound.
type provenBound struct {
	Seconds float64 `json:"seconds"`
	Bound   float64 `json:"bound"`
}

// noteBound adds a changed bound to the history. To keep that short however long the run is, a step
// replaces the last one while that is within 2% of the time of the one before.
func (a *answer) noteBound(at time.Duration, bound float64) {
	n := len(a.bounds)
	if math.IsInf(bound, 0) || math.IsNaN(bound) || n > 0 && bound == a.bounds[n-1].Bound {
		return
	}
	if n > 1 && a.bounds[n-1].Seconds < 1.02*a.bounds[n-2].Seconds {
		n--
	}
	a.bounds = append(a.bounds[:n], provenBound{at.Seconds(), bound})
}
