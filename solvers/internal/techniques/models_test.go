package techniques_test

import (
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
)

var infinity = math.Inf(1)

func model(build func(m *expr.Model)) *expr.Model {
	m := new(expr.Model)
	build(m)
	return m
}

func binaries(m *expr.Model, n int) (b []expr.ID) {
	for range n {
		b = append(b, m.Integer("", 0, 1))
	}
	return b
}

func dot(m *expr.Model, coefs []float64, x ...expr.ID) expr.ID {
	terms := make([]expr.Term, len(x))
	for k := range x {
		terms[k] = expr.Term{Coef: coefs[k], Node: x[k]}
	}
	return m.Linear(0, terms...)
}

// oddCycle is the largest stable set of a cycle of five. The optimum is −2, and the LP's bound −5/2 before it is rounded.
func oddCycle(m *expr.Model) {
	b := binaries(m, 5)
	for k := range b {
		m.Constrain("", -infinity, m.Add(b[k], b[(k+1)%5]), 1)
	}
	m.Minimize(m.Sub(m.Continuous("", 0, 1), m.Add(b...))) // the continuous term keeps the bound from being rounded
}

// knapsack packs items with random weights under some rows. Their values follow their weights, but for those beyond the
// hard ones, which are plainly bad.
func knapsack(rows, hard, items int) func(*expr.Model) {
	return func(m *expr.Model) {
		random, b, values := rand.New(rand.NewPCG(1, 1)), binaries(m, items), make([]float64, items)
		for range rows {
			weights, total := make([]float64, items), 0.0
			for j := range weights {
				if weights[j] = 1 + 99*random.Float64(); j < hard {
					total, values[j] = total+weights[j], values[j]-weights[j]-10*random.Float64()
				} else {
					values[j] = -1
				}
			}
			m.Constrain("", -infinity, dot(m, weights, b...), total/2)
		}
		m.Minimize(dot(m, values, b...))
	}
}

// pairs minimises −Σ k·xₖ·yₖ over xₖ + yₖ ≤ 1 and the unit cube. The optimum is −n·(n+1)/8.
func pairs(n int) func(*expr.Model) {
	return func(m *expr.Model) {
		var terms []expr.Term
		for k := range n {
			x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
			m.Constrain("", -infinity, m.Add(x, y), 1)
			terms = append(terms, expr.Term{Coef: -float64(k + 1), Node: m.Mul(x, y)})
		}
		m.Minimize(m.Linear(0, terms...))
	}
}

// ring minimises x + 2y outside the unit circle, in [0, 2]². The optimum is 1.
func ring(m *expr.Model) {
	x, y := m.Continuous("", 0, 2), m.Continuous("", 0, 2)
	m.Constrain("", 1, m.Add(m.Square(x), m.Square(y)), infinity)
	m.Minimize(m.Add(x, m.Scale(2, y)))
}

// oddCycleOfIntegers is a binary quadratic whose graph is a cycle.
func oddCycleOfIntegers(m *expr.Model) {
	b, terms := binaries(m, 15), []expr.ID{}
	for k := range b {
		terms = append(terms, m.Scale(3, m.Mul(b[k], b[(k+1)%len(b)])), m.Scale(-2, b[k]))
	}
	m.Minimize(m.Add(terms...))
}

// stableSet is the heaviest stable set of a random graph.
func stableSet(m *expr.Model) {
	random, b := rand.New(rand.NewPCG(1, 1)), binaries(m, 60)
	var weights []float64
	for i := range b {
		weights = append(weights, -1-random.Float64())
		for j := range i {
			if random.IntN(5) == 0 {
				m.Constrain("", -infinity, m.Add(b[i], b[j]), 1)
			}
		}
	}
	m.Minimize(dot(m, weights, b...))
}

// decoys has triangles, from each of which one corner may be taken. The LP takes a half of each corner.
// All look alike, but the first twelve are worth next to nothing.
func decoys(m *expr.Model) {
	var terms []expr.ID
	for k := range 16 {
		b, worth := binaries(m, 3), 1e-7
		if k >= 12 {
			worth = math.Pi
		}
		for i := range b {
			m.Constrain("", -infinity, m.Add(b[i], b[(i+1)%3]), 1)
			terms = append(terms, m.Scale(-worth, b[i]))
		}
	}
	m.Minimize(m.Add(terms...))
}

// parity is Jeroslow's example: twice a count misses an odd number by 1, but the LP sees that only deep in the tree.
func parity(m *expr.Model) {
	miss := m.Continuous("", 0, 9)
	over := m.Linear(-7, expr.Term{Coef: 2, Node: m.Add(binaries(m, 7)...)})
	m.Constrain("", 0, m.Sub(miss, over), infinity)
	m.Constrain("", 0, m.Add(miss, over), infinity)
	m.Minimize(miss)
}
