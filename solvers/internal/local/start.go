package local

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

const startTrials = 40

// findStart sets x to an interior point at which the functions and their gradients are finite:
// next to the wanted one if it can, or else one of a fixed series of ever more distant points.
func (p *reduced) findStart(ctx context.Context, wanted, x []float64) bool {
	t := &p.trial
	t.rows, t.gradient = reuse.Zeroed(t.rows, len(p.rows)), reuse.Zeroed(t.gradient, len(x))
	t.jacobian = reuse.Zeroed(t.jacobian, len(p.jacobian.Index))
	var random rand.PCG
	for trial := 0; trial < startTrials && (trial == 0 || ctx.Err() == nil); trial++ {
		radius := math.Pow(10, float64(trial-1)/8-2)
		for k, j := range p.free {
			lower, upper := p.Lower[k], p.Upper[k]
			v := max(lower, min(wanted[j], upper))
			if trial > 0 {
				reach := radius * max(1, math.Abs(v))
				from, to := max(lower, v-reach), min(upper, v+reach)
				if trial%2 == 1 {
					from = v // most domains extend upward
				}
				v = from + (to-from)*float64(random.Uint64()>>11)/(1<<53)
			}
			x[k] = p.inside(k, v)
		}
		if _, ok := p.Values(x, t.rows); ok && p.Gradients(t.gradient, t.jacobian) {
			return true
		}
	}
	return false
}
