package techniques_test

import (
	"errors"
	"maps"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
)

// late makes the search count as a long one from its start, so that a small model shows the heuristics that wait for that.
func late(starts ...[]float64) func(*engine.Query) {
	return func(q *engine.Query) {
		q.Starts, q.Tasks = starts, append(q.Tasks, func(s *engine.Solver, at engine.Moment) bool {
			if at == engine.BeforeRoot {
				s.Tools().Meter.Add(1_000_000)
			}
			return false
		})
	}
}

// productCycle has the largest sum on an odd cycle whose neighbours' products are at most 1/4. The LP's solution is not feasible.
func productCycle(m *expr.Model) {
	const n = 2001
	var x []expr.ID
	for range n {
		x = append(x, m.Continuous("", 0, 1))
	}
	for k := range x {
		m.Constrain("", -infinity, m.Mul(x[k], x[(k+1)%n]), 0.25)
	}
	m.Minimize(m.Scale(-1, m.Add(x...)))
}

// triangleCovers asks for a corner of each side of five triangles. The LP takes half of each corner, and the optimum is 10.
func triangleCovers(m *expr.Model) {
	all := binaries(m, 15)
	for k := range all {
		m.Constrain("", 1, m.Add(all[k], all[k/3*3+(k+1)%3]), infinity)
	}
	m.Minimize(m.Add(all...))
}

// lineAssignment puts eight machines on eight places in a line, with a flow between the machines 3k and 3k+3 modulo 8.
// They form a path, so the least total distance is 7.
func lineAssignment(m *expr.Model) {
	const n = 8
	at := binaries(m, n*n)
	var terms []expr.Term
	for i := range n {
		var column []expr.ID
		for p := range n {
			column = append(column, at[p*n+i])
			for q := 0; q < n && i+1 < n; q++ {
				terms = append(terms, expr.Term{Coef: math.Abs(float64(p - q)), Node: m.Mul(at[3*i%n*n+p], at[3*(i+1)%n*n+q])})
			}
		}
		m.Constrain("", 1, m.Add(at[i*n:(i+1)*n]...), 1)
		m.Constrain("", 1, m.Add(column...), 1)
	}
	m.Minimize(m.Linear(0, terms...))
}

func identity(n int) []float64 {
	x := make([]float64, n*n)
	for i := range n {
		x[i*n+i] = 1
	}
	return x
}

// switchedProduct has the largest x·y under x + y ≤ 1 + 4b in [0, 3]², at a price of 1/2 for b. That is 25/4 − 1/2.
func switchedProduct(m *expr.Model) {
	x, y, b := m.Continuous("", 0, 3), m.Continuous("", 0, 3), m.Integer("", 0, 1)
	m.Constrain("", -infinity, m.Sub(m.Add(x, y), m.Scale(4, b)), 1)
	m.Constrain("", -infinity, m.Sub(m.Mul(x, y), m.Square(m.Continuous("", 0, 2.5))), 0) // the LP's solution misses this
	m.Minimize(m.Sub(m.Scale(0.5, b), m.Mul(x, y)))
}

// productAtLeastOne has the least |x + y| with x·y ≥ 1, which is 2. The LP's solution is not feasible, as negative numbers have no logarithms.
func productAtLeastOne(m *expr.Model) {
	x, y := m.Continuous("", -4, -0.25), m.Continuous("", -4, -0.25)
	m.Constrain("", 1, m.Mul(x, y), infinity)
	m.Minimize(m.Scale(-1, m.Add(x, y)))
}

func closesWithoutLP(want float64) check {
	return func(with, without run) error {
		return failUnless(with.Status == solvers.Optimal && with.Iterations == 0 && math.Abs(with.Bound-want) < 1e-6 && with.Bound <= want && without.Iterations > 0,
			"%s with the bound %v after %d pivots, want %v after none", with.Status, with.Bound, with.Iterations, want)
	}
}

func findsPoints(name string) check {
	return counted(name, func(c effort.Counts) int64 { return c.Points })
}

func init() {
	maps.Copy(trials, map[string]trial{
		"trivial":         {model: productCycle, nodes: 1, check: findsOptimum(-2001.0 / 2)},
		"firstsolve":      {model: productCycle, nodes: 1, check: findsPoint},
		"jump":            {model: triangleCovers, nodes: 1, query: late(), check: findsPoint},
		"fixandpropagate": {model: triangleCovers, nodes: 1, query: late(), check: findsPoint},
		"pump":            {model: triangleCovers, nodes: 1, query: late(), check: findsPoint},
		"nlpdiving": {
			model: func(m *expr.Model) { // large and convex, and rounding the relaxation to the nearest integers violates x ≤ n
				var costs []expr.ID
				for range 1200 {
					x, n := m.Continuous("", 0, 10), m.Integer("", 0, 10)
					costs = append(costs, m.Square(m.Linear(-2.4, expr.Term{Coef: 1, Node: x})), m.Scale(0.1, n))
					m.Constrain("", -infinity, m.Sub(x, n), 0)
				}
				m.Minimize(m.Add(costs...))
			},
			company: []string{"interiorpoint"}, nodes: 2, query: late(), check: findsPoints("nlpdiving"),
		},
		"complementarity": {
			model: func(m *expr.Model) { // one of x and y must vanish, and x costs less to give up
				x, y := m.Continuous("", 0, 9), m.Continuous("", 0, 9)
				m.Constrain("", 0, m.Mul(x, y), 0)
				m.Minimize(m.Add(m.Square(m.Linear(-1, expr.Term{Coef: 1, Node: x})), m.Square(m.Linear(-2, expr.Term{Coef: 1, Node: y}))))
			},
			nodes: 1, query: late(), check: findsOptimum(1),
		},
		"undercover": {model: productAtLeastOne, company: []string{"reductions"}, nodes: 1, query: late(), check: findsOptimum(2)},
		"alternating": {
			model: switchedProduct, company: []string{"start", "reductions"}, nodes: 1, query: late([]float64{0.5, 0.5, 0, 2.5}),
			check: func(with, without run) error {
				return errors.Join(findsPoints("alternating")(with, without), failUnless(near(with.Objective, -5.75), "the objective is %v", with.Objective))
			},
		},
		"tabu":      {model: lineAssignment, company: []string{"start"}, nodes: 1, query: late(identity(8)), check: findsOptimum(7)},
		"annealing": {model: lineAssignment, company: []string{"start"}, nodes: 1, query: late(identity(8)), check: findsOptimum(7)},
		"slpdiving": {
			model: func(m *expr.Model) { // the least 4x + n with x·n = 3, at n = 3 or 4; the relaxation has n = √12
				x, n := m.Continuous("", 0.1, 10), m.Integer("", 1, 10)
				m.Constrain("", 3, m.Mul(x, n), 3)
				m.Minimize(m.Add(m.Scale(4, x), n))
			},
			nodes: 1, query: late(), check: findsOptimum(7),
		},
		"basinhopping": {
			model: func(m *expr.Model) { // Rastrigin's function has a local minimum near each whole point, and the least is 0
				x, y := m.Continuous("", -4, 5), m.Continuous("", -4, 5)
				m.Constrain("", 0, m.Sub(m.Scale(2*math.Pi, x), m.Continuous("", -26, 32)), 0)
				m.Minimize(m.Add(m.Square(x), m.Square(y), m.Scale(-10, m.Apply(expr.OpCos, m.Var(2))), m.Scale(-10, m.Apply(expr.OpCos, m.Scale(2*math.Pi, y)))))
			},
			company: []string{"start"}, nodes: 3, query: late([]float64{4, 4, 8 * math.Pi}), check: findsPoints("basinhopping"),
		},
		"restriction": {model: productAtLeastOne, query: func(q *engine.Query) {
			late()(q)
			q.Tasks = append(q.Tasks, func(s *engine.Solver, at engine.Moment) bool {
				if at == engine.DuringRoot {
					s.Tools().NLP.NearMisses = 3
				}
				return false
			})
		}, nodes: 1, check: findsPoint},
		"interiorpoint": {
			model: func(m *expr.Model) { // by Jensen's inequality the least Σ exp xₖ with Σ xₖ = 5 is 5e
				var x, terms []expr.ID
				for k := range 5 {
					x = append(x, m.Continuous("", -infinity, 3+float64(k)))
					terms = append(terms, m.Apply(expr.OpExp, x[k]))
				}
				m.Constrain("", 5, m.Add(x...), 5)
				m.Minimize(m.Add(terms...))
			},
			query: func(q *engine.Query) { q.BestBound = true }, check: closesWithoutLP(5 * math.E),
		},
	})
}
