package bnb

import (
	"context"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

func TestTheShareFollowsWhatAMethodGains(t *testing.T) {
	const step, treeWork = 100, 1 << 20
	m := new(expr.Model)
	m.Minimize(m.Continuous("", 0, 1))
	for _, c := range []struct{ power, least, most float64 }{{0, minShare, 1.01 * minShare}, {0.5, maxShare, 1.01 * maxShare}} {
		monitor, ctx, cancel := tree.Start(t.Context(), m, solvers.Options{})
		monitor.Offer([]float64{0}, "test")
		monitor.Advance(ctx, -1, 0, 0)
		ended := false
		method := newTurns(ctx, monitor, 0.1, func(ctx context.Context, pause func(int64) int64) error {
			for work := int64(1); ctx.Err() == nil; work += step { // the gap is work^−power
				monitor.Advance(ctx, -math.Pow(float64(work), -c.power), 0, 0)
				pause(work)
			}
			ended = true
			return nil
		})
		for work := int64(1 << 12); work <= treeWork; work *= 2 {
			method.take(ctx, monitor, treesearch.Standing{Work: work})
		}
		if share := float64(method.work) / treeWork; share < c.least || share > c.most {
			t.Errorf("power %g: the share is %g", c.power, share)
		}
		if method.stop(); !ended {
			t.Error("the method still runs")
		}
		cancel()
	}
}
