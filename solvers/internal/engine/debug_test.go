package engine

import (
	"errors"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func TestDebugSolutionStaysSilent(t *testing.T) {
	specimen.Each(t, 400, func(t *testing.T, c *specimen.Case) {
		p, err := Compile(t.Context(), c.Model, Config{Without: []string{"elimination"}, FeasibilityTolerance: 1e-6, DebugSolution: c.Points[0]})
		if err != nil {
			t.Fatal(err)
		}
		answer(t, p.NewSolver(), smallQuery())
	})
}

type highEstimates struct{ operator.Unary }

func (r highEstimates) Estimate(x interval.Interval, at float64, side operator.Side, p float64) (operator.Line, bool) {
	line, ok := r.Unary.Estimate(x, at, side, p)
	line.Constant++
	return line, ok
}

type highRanges struct{ operator.Unary }

func (r highRanges) Range(x interval.Interval, p float64) interval.Interval {
	return r.Unary.Range(x, p).Shift(100)
}

func TestDebugSolutionNamesTheGuiltyStep(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Continuous("x", -2, 3), m.Continuous("y", -2, 3)
	m.Constrain("", 2, m.Add(x, y), infinity)
	m.Minimize(m.Add(m.Square(x), m.Square(y)))
	square := operator.UnaryRule(expr.OpPow)
	for step, rule := range map[string]operator.Unary{"an estimator of pow": highEstimates{square}, "propagation": highRanges{square}} {
		p, err := Compile(t.Context(), m, Config{FeasibilityTolerance: 1e-6, DebugSolution: []float64{1, 1}, Without: []string{"interiorpoint"}})
		if err != nil {
			t.Fatal(err)
		}
		p.Problem.Terms[0].Unary = rule
		q := smallQuery()
		q.Cutoff = 2.5
		if _, err = p.NewSolver().Solve(t.Context(), q); !errors.Is(err, presolve.ErrLostSolution) || !strings.Contains(err.Error(), step) {
			t.Errorf("%s: the error is %v", step, err)
		}
	}
}
