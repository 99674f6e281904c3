package tree

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers"
)

var inf = math.Inf(1)

func TestQueueActsAsASortedList(t *testing.T) {
	type item struct {
		bound  float64
		serial int
	}
	bounds := rapid.SampledFrom([]float64{-inf, -1, 0, 0.5, 1, 2, 3, inf})
	testenv.Property(t, func(t *rapid.T) {
		var queue Queue[item]
		var list []item
		for serial := range 200 {
			switch action, bound := rapid.IntRange(0, 20).Draw(t, "action"), bounds.Draw(t, "bound"); {
			case action == 13:
				queue.Prune(bound)
				list = slices.DeleteFunc(list, func(i item) bool { return i.bound >= bound })
			case action > 13 && len(list) > 0:
				if got := queue.Pop(); got != list[0] {
					t.Fatalf("popped %v, want %v", got, list[0])
				}
				list = list[1:]
			default:
				queue.Push(item{bound, serial}, bound)
				list = slices.Insert(list, 0, item{bound, serial})
				slices.SortStableFunc(list, func(a, b item) int { return cmp.Compare(a.bound, b.bound) })
			}
			if queue.Len() != len(list) || queue.Bound() != append(slices.Clip(list), item{bound: inf})[0].bound {
				t.Fatalf("%d items with the bound %v, want %v", queue.Len(), queue.Bound(), list)
			}
		}
	})
}

// startMaximizing monitors max x for x² ≤ 100.
func startMaximizing(t *testing.T, options solvers.Options) *Monitor {
	m := &expr.Model{}
	x := m.Continuous("x", -inf, inf)
	m.Constrain("", -inf, m.Square(x), 100)
	m.Maximize(x)
	monitor, _, cancel := Start(t.Context(), m, options)
	t.Cleanup(cancel)
	return monitor
}

func TestMonitorKeepsTheBestFeasiblePoint(t *testing.T) {
	options, last := solvers.DefaultOptions(), -inf
	options.Progress = func(p solvers.Progress) {
		if p.Objective <= last {
			t.Errorf("progress from %v to %v", last, p.Objective)
		}
		last = p.Objective
	}
	monitor := startMaximizing(t, options)
	var group sync.WaitGroup
	for _, x := range []float64{3, 11, 9, math.NaN(), -2, 10.001, 9, inf} {
		group.Go(func() { monitor.Offer([]float64{x}, "test") })
	}
	group.Wait()
	if x, value := monitor.Incumbent(); x[0] != 9 || value != -9 || last != 9 {
		t.Errorf("the incumbent is %v with the value %v, and %v was reported", x, value, last)
	}
}

func TestMonitorStatuses(t *testing.T) {
	for name, c := range map[string]struct {
		points, bounds []float64
		stop           solvers.Stop
		want           solvers.Result
	}{
		"nothing known":        {want: solvers.Result{Status: solvers.Limit, Stop: solvers.Exhausted, Objective: -inf, Bound: inf}},
		"infeasible":           {bounds: []float64{inf}, want: solvers.Result{Status: solvers.Infeasible, Objective: -inf, Bound: -inf}},
		"open":                 {[]float64{9}, []float64{-10, -12}, solvers.TimeLimit, solvers.Result{Status: solvers.Limit, Stop: solvers.TimeLimit, Objective: 9, Bound: 10}},
		"closed at a limit":    {[]float64{10}, []float64{-10.0005}, solvers.TimeLimit, solvers.Result{Status: solvers.Optimal, Objective: 10, Bound: 10.0005}},
		"bound past the point": {[]float64{10}, []float64{inf}, "", solvers.Result{Status: solvers.Optimal, Objective: 10, Bound: 10}},
	} {
		monitor := startMaximizing(t, solvers.DefaultOptions())
		for _, x := range c.points {
			monitor.Offer([]float64{x}, "test")
		}
		for _, bound := range c.bounds {
			monitor.Advance(t.Context(), bound, 1, 1)
		}
		if r := monitor.Result(c.stop); r.Status != c.want.Status || r.Stop != c.want.Stop || r.Objective != c.want.Objective || r.Bound != c.want.Bound {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestABoundAtTheCutoffClosesTheGap(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		gaps := rapid.SampledFrom([]float64{0, 1e-9, 1e-4, 0.5, 3})
		options := solvers.Options{RelativeGap: gaps.Draw(t, "relative"), AbsoluteGap: gaps.Draw(t, "absolute")}
		objective := rapid.Float64Range(-1e4, 1e4).Draw(t, "objective")
		if cutoff := Cutoff(objective, options.RelativeGap, options.AbsoluteGap); cutoff > objective || !options.Closed(objective, cutoff) {
			t.Fatalf("the cutoff is %v", cutoff)
		}
	})
}
