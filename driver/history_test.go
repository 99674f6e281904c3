package driver

import (
	"math"
	"testing"
	"time"
)

func TestHistoryOfBoundsStaysShort(t *testing.T) {
	var a answer
	a.noteBound(0, math.Inf(-1))
	const steps = 100000
	for k := 1; k <= steps; k++ {
		a.noteBound(time.Duration(k)*time.Second, float64(k))
	}
	// Growing by 2%, the times reach 1e5 in 581 steps.
	if n := len(a.bounds); n < 300 || n > 600 || a.bounds[0].Bound != 1 || a.bounds[n-1].Bound != steps {
		t.Fatalf("%d steps, from %v to %v", n, a.bounds[0], a.bounds[n-1])
	}
	for _, step := range a.bounds {
		if step.Bound != step.Seconds {
			t.Errorf("%+v was never so", step)
		}
	}
}
