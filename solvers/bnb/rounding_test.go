package bnb

import (
	"math/rand/v2"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func checkOptimum(t *testing.T, m *expr.Model, want float64) {
	t.Helper()
	options := withNodeLimit(300)
	options.Params = nil
	if r := solve(t, m, options); r.Status != solvers.Optimal || !near(r.Objective, want) {
		t.Errorf("%s at %v with the bound %v, not %v, for\n%s", r.Status, r.Objective, r.Bound, want, specimen.Format(m))
	}
}

// A unit that is switched on fills a capacity exactly, by way of three factors, and the cost has the root of what is left.
// Multiplied in another order, the factors may pass the capacity by their last digit.
func TestAnOptimumOnTheEdgeOfADomainSurvivesSubstitution(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for k := range 200 {
		m := new(expr.Model)
		on := m.Integer("", 0, 1)
		flows, capacity := []expr.ID{on}, 1.0
		for range 3 {
			factor, next := float64(1+random.IntN(2000))/1000, m.Continuous("", 0, inf)
			m.Constrain("", 0, m.Sub(next, m.Scale(factor, flows[len(flows)-1])), 0)
			flows, capacity = append(flows, next), factor*capacity
		}
		cost := m.Sub(m.Scale(-10, on), m.Apply(expr.OpSqrt, m.Sub(m.Const(capacity), flows[3])))
		if m.Minimize(cost); k%2 == 1 { // a second function of the flow, which has the value 0 at both ends
			m.Minimize(m.Add(cost, m.Mul(flows[3], m.Sub(flows[3], m.Const(capacity)))))
		}
		checkOptimum(t, m, -10)
	}
}

// The second equation is the first one times 0.1, written with more terms, so x can be as large as its bound allows.
func TestARedundantBalanceLeavesALargeFlowFree(t *testing.T) {
	m := new(expr.Model)
	x, y := m.Continuous("", 0, 1e4), m.Continuous("", 0, inf)
	m.Constrain("", 0, m.Sub(y, m.Scale(0.003, x)), 0)
	m.Constrain("", 0, m.Add(m.Scale(0.1, y), m.Scale(-1.0003, x), x), 0)
	m.Maximize(x)
	checkOptimum(t, m, 1e4)
}

// The equation holds for n = 0 and n = 1, but asks for a power that is a little more than 1.
func TestZeroToTheZeroSurvivesRounding(t *testing.T) {
	m := new(expr.Model)
	n := m.Integer("", 0, 2)
	m.Constrain("", 3.5+1.0/3, m.Linear(3.5, expr.Term{Coef: 1.0 / 3, Node: m.Pow(n, n)}), 3.5+1.0/3)
	m.Minimize(n)
	checkOptimum(t, m, 0)
}

// For a binary the two terms are equal but for 4e-19, and the side is short of 0 by about as much.
func TestABinaryAndItsSquareCancelWithoutFixingIt(t *testing.T) {
	m := new(expr.Model)
	b := m.Integer("", 0, 1)
	m.Constrain("", -inf, m.Sub(m.Scale(3.3333333333333337e-06, m.Square(b)), m.Scale(3.3333333333337035e-06, b)), -3e-19)
	m.Minimize(b)
	checkOptimum(t, m, 0)
}

// With b = 0 and x at its bound, the row misses its side by two last digits of its constant, which is 7e-9.
func TestTheRoundingOfALargeConstantFixesNothing(t *testing.T) {
	const constant = 2.26e7
	m := new(expr.Model)
	b, x := m.Integer("", 0, 1), m.Continuous("", 0, 1)
	m.Constrain("", -inf, m.Linear(constant, expr.Term{Coef: -0.001, Node: x}, expr.Term{Coef: -0.001, Node: b}), constant-0.001-7e-9)
	m.Minimize(m.Add(m.Scale(10, b), x))
	checkOptimum(t, m, 1)
}
