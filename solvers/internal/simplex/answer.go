package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// answer copies the iterate out. With the status Infeasible, y holds the ray already.
func (s *Solver) answer(status lp.Status) lp.Solution {
	if status == lp.Stopped {
		s.refineDuals()
	}
	s.x = append(s.x[:0], s.value[:s.n]...)
	if status != lp.Infeasible {
		s.y = append(s.y[:0], s.dual[s.n:]...)
	}
	var sum float64
	for _, x := range s.x {
		sum += x
	}
	if !(math.Abs(sum+s.run.objective) < math.Inf(1)) || status == lp.Failed {
		status, s.normals = lp.Failed, nil // nothing of this iterate should reach the next solve
		clear(s.x)
		clear(s.y)
	}
	iterations := s.run.iterations
	s.run = run{}
	return lp.Solution{Status: status, X: s.x, Duals: s.y, Iterations: iterations, Work: 1 + int64(s.factor.operations/operationsPerWork)}
}

// Multipliers implements lp.Tableau.
func (s *Solver) Multipliers(column int, weights []float64) bool {
	if s.normals == nil || column < 0 || column >= int(s.n) || len(weights) != len(s.rows) ||
		s.state[column] != lp.Basic || !s.dualsExact {
		return false
	}
	s.row = s.factor.solve(s.row[:0], s.normals[column], dropTolerance)
	s.rowMultipliers(weights, 1)
	return true
}

// rowMultipliers spreads a multiple of the tableau row's entries for rows over weights.
func (s *Solver) rowMultipliers(weights []float64, factor float64) {
	clear(weights)
	for _, e := range s.row {
		if e.index >= s.n {
			weights[e.index-s.n] = factor * e.value
		}
	}
}
