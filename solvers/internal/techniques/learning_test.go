package techniques_test

import (
	"maps"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
)

func init() {
	maps.Copy(trials, map[string]trial{
		"columns": {
			model: func(m *expr.Model) { // y does all that x does, for less
				x, y, z := m.Continuous("", 0, 5), m.Continuous("", 0, infinity), m.Continuous("", 1, 3)
				m.Constrain("", 9, m.Add(x, y, m.Square(z)), infinity)
				m.Constrain("", 4, m.Add(x, m.Scale(2, y), m.Scale(-1, z)), infinity)
				m.Minimize(m.Add(m.Scale(2, x), y, m.Scale(3, m.Apply(expr.OpExp, z))))
			},
			company: []string{"reductions"},
			check: func(with, without run) error {
				return failUnless(with.variables < without.variables && near(with.Objective, 8+3*math.E), "%d variables are left, and the objective is %v", with.variables, with.Objective)
			},
		},
		"shaving": {
			model: func(m *expr.Model) { // n = 2 needs x to be both at least 3 and at most 2.9, and rounding n ≤ 1.975 takes more than one row
				n, x, y := m.Integer("", 0, 2), m.Continuous("", 0, 9), m.Continuous("", 0, 9)
				m.Constrain("", 0, m.Sub(m.Add(x, y), m.Scale(3, n)), infinity)
				m.Constrain("", -infinity, m.Add(x, n), 4.9)
				m.Constrain("", -infinity, m.Add(y, n), 4.9)
				m.Minimize(m.Sub(m.Continuous("", 0, 1), n))
			},
			nodes: 1, check: rootBound(-1, -1.96),
		},
		"orbital":     {model: parity, company: []string{"reductions", "symmetry"}, check: counted("orbital", func(c effort.Counts) int64 { return c.Bounds })},
		"conflicts":   {model: layout(4), company: []string{"pseudocosts"}, check: fewerNodes(0.95)},
		"differences": {model: layout(4), company: []string{"pseudocosts"}, check: fewerNodes(0.9)},
		"indicators":  {model: layout(5), company: []string{"pseudocosts"}, check: fewerNodes(0.7)},
		"disjunctive": {model: layout(2), nodes: 1, check: rootBound(1.5, 0)},
		"lazyrows": {
			model: layout(6), company: []string{"pseudocosts", "indicators", "disjunctive"},
			check: func(with, without run) error {
				return failUnless(near(with.Objective, without.Objective) && 10*with.Iterations*without.Nodes < 9*without.Iterations*with.Nodes,
					"%d pivots at %d nodes, and without the technique %d at %d", with.Iterations, with.Nodes, without.Iterations, without.Nodes)
			},
		},
		"sets": {model: sizes, company: []string{"pseudocosts"}, check: fewerNodes(0.8)},
	})
	triedElsewhere = append(triedElsewhere, "treerestarts") // in package treesearch
}

// layout places squares with the sides 1, 2, 1, 2, ... so that none overlap, and minimises the distances between the centres
// of successive ones. Two squares are 1.5 apart.
func layout(squares int) func(*expr.Model) {
	return func(m *expr.Model) {
		const room = 5
		var centres [][2]expr.ID
		var distances []expr.ID
		for i := range squares {
			half := float64(1+i%2) / 2
			centres = append(centres, [2]expr.ID{m.Continuous("", half, room-half), m.Continuous("", half, room-half)})
			for j := range i {
				sides, apart := binaries(m, 4), half+float64(1+j%2)/2
				m.Constrain("", 1, m.Add(sides...), 1)
				for k, side := range sides {
					difference := m.Scale(float64(1-2*(k%2)), m.Sub(centres[i][k/2], centres[j][k/2]))
					m.Constrain("", apart-room, m.Sub(difference, m.Scale(room, side)), infinity)
					if j == i-1 && k%2 == 0 {
						distances = append(distances, m.Continuous("", 0, room))
					}
					if j == i-1 {
						m.Constrain("", 0, m.Sub(distances[len(distances)-1], difference), infinity)
					}
				}
			}
		}
		m.Minimize(m.Add(distances...))
	}
}

// sizes picks one of many sizes for each of three pipes, whose costs rise ever more slowly. So the LP mixes the least with the greatest.
func sizes(m *expr.Model) {
	var costs, capacities []expr.ID
	for pipe := range 3 {
		b := binaries(m, 40)
		m.Constrain("", 1, m.Add(b...), 1)
		var own []expr.ID
		for k, chosen := range b {
			own, costs = append(own, m.Scale(float64(k), chosen)), append(costs, m.Scale(math.Sqrt(float64(k+pipe)), chosen))
		}
		capacities = append(capacities, m.Add(own...))
	}
	for k := range capacities {
		m.Constrain("", 41.5, m.Add(capacities[k], m.Scale(1.5, capacities[(k+1)%3])), infinity)
	}
	m.Minimize(m.Add(costs...))
}
