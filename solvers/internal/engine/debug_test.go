package engine

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
	"github.com/sunder-solver/sunder/solvers/internal/techniques"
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

// raiseObjective adds to the presolved model's objective, which only the techniques that read that model notice.
func raiseObjective(p *Program) {
	m := p.Reduction.Model
	body := m.Objectives[0].Body
	var terms []expr.Term
	for k, arg := range m.Args(body) {
		terms = append(terms, expr.Term{Coef: m.Coefs(body)[k], Node: arg})
	}
	m.Minimize(m.Linear(m.Param(body)+100, terms...))
}

func TestDebugSolutionSeesTheBoundsBesideTheLP(t *testing.T) {
	for step, c := range map[string]struct {
		// model gives an optimal point.
		model    func(m *expr.Model) []float64
		sabotage func(*Program)
	}{
		"semidefinite": {func(m *expr.Model) (optimum []float64) { // the sum of all products is (Σ x)²/2 − Σ x²/2
			var products []expr.ID
			for j := range 16 {
				x := m.Continuous("", -1, 1)
				for i := range j {
					products = append(products, m.Mul(x, m.Var(i)))
				}
				optimum = append(optimum, float64(1-2*(j%2)))
			}
			m.Minimize(m.Add(products...))
			return optimum
		}, raiseObjective},
		"projection": {func(m *expr.Model) []float64 { // the data lie on 2·exp(−t)
			scale, rate := m.Continuous("", -infinity, infinity), m.Continuous("", -3, 3)
			var squares []expr.ID
			for _, at := range []float64{0.5, 1, 2, 3} {
				squares = append(squares, m.Square(m.Sub(m.Mul(scale, m.Apply(expr.OpExp, m.Scale(at, rate))), m.Const(2*math.Exp(-at)))))
			}
			m.Minimize(m.Add(squares...))
			return []float64{2, -1}
		}, raiseObjective},
		"interiorpoint": {func(m *expr.Model) []float64 {
			x, y := m.Continuous("", -2, 3), m.Continuous("", -2, 3)
			m.Constrain("", 2, m.Add(x, y), infinity)
			m.Minimize(m.Add(m.Square(x), m.Square(y)))
			return []float64{1, 1}
		}, func(p *Program) { p.Problem.Terms[0].Unary = highEstimates{p.Problem.Terms[0].Unary} }},
	} {
		m := &expr.Model{}
		config := Config{FeasibilityTolerance: 1e-6, DebugSolution: c.model(m)}
		for _, line := range techniques.List {
			if line.Name != step && line.Name != "widest" {
				config = config.Leaving(line.Name)
			}
		}
		p, err := Compile(t.Context(), m, config)
		if err != nil {
			t.Fatal(err)
		}
		c.sabotage(p)
		p.Original = m.Clone()
		p.Original.Constrain("", 1, p.Original.Const(0), 1) // no point passes, for an optimal one would end the watch
		if _, err = p.NewSolver().Solve(t.Context(), smallQuery()); !errors.Is(err, presolve.ErrLostSolution) || !strings.Contains(err.Error(), step) {
			t.Errorf("%s: the error is %v", step, err)
		}
	}
}
