package main

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/solvers"
)

// siting places a depot at x, and each of four customers goes to a point y near x at a cost with two wells.
// With x = y = −1 all the squares vanish, and the tilt gives −0.4. No point has less than −0.1 for each customer less
// the tilt's gain beyond the well, 0.1²/16, so the optimum lies in [−0.403, −0.4].
func siting() *expr.Model {
	m := new(expr.Model)
	x := m.Continuous("x", -2, 2)
	var costs []expr.ID
	for k := range 4 {
		y, z := m.Continuous("", -2, 2), m.Continuous("", -2, 2)
		m.Constrain("", -1-float64(k), m.Sub(m.Mul(x, y), z), 1+float64(k))
		well := m.Square(m.Linear(-1, expr.Term{Coef: 1, Node: m.Square(y)}))
		costs = append(costs, well, m.Scale(0.1, y), m.Square(m.Sub(y, x)), m.Square(z))
	}
	m.Minimize(m.Add(costs...))
	return m
}

// Each method is cancelled at many times of its run. Where these fall depends on the machine, but what is checked does not.
func TestCancelledMethodsClaimNothingFalse(t *testing.T) {
	for _, c := range []struct {
		model   *expr.Model
		optimum interval.Interval
	}{{families.Example1(), interval.Point(-8.5)}, {siting(), interval.Interval{Lo: -0.403, Hi: -0.4}}} {
		for _, method := range solvers.Methods() {
			cancelOften(t, method, c.model, c.optimum)
		}
	}
}

func cancelOften(t *testing.T, method solvers.Method, m *expr.Model, optimum interval.Interval) {
	const cuts, longest, tolerance = 40, 100 * time.Millisecond, 1e-4
	options := solvers.DefaultOptions()
	options.Threads = 1
	run := func(limit time.Duration) (applies bool) {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		defer cancel()
		r, err := method.Solver.Solve(ctx, m, options)
		if errors.Is(err, solvers.ErrNotApplicable) {
			return false
		}
		if err != nil || r.Status != solvers.Optimal && r.Status != solvers.Limit || r.Bound > optimum.Hi+tolerance {
			t.Fatalf("%s, cancelled after %v: %+v, %v", method.Name, limit, r, err)
		}
		if r.X != nil {
			value, feasible := expr.NewChecker(m).Feasible(r.X, options.FeasibilityTolerance)
			if !feasible || value < optimum.Lo-tolerance || r.Status == solvers.Optimal && value > optimum.Hi+1e-3 {
				t.Fatalf("%s, cancelled after %v: the point has the value %v: %+v", method.Name, limit, value, r)
			}
		}
		return true
	}
	start := time.Now()
	if !run(longest) {
		return
	}
	whole := time.Since(start)
	for k := range time.Duration(cuts) {
		run(whole * k * k / (cuts * cuts)) // most often early, where the steps are most varied
	}
}
