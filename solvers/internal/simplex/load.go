package simplex

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A row that has moved forward is sought this far beyond the last row that was found.
	searchWindow = 32
	// No bound may force a value beyond this one, whose square has to be finite.
	maxValue = 1e100
)

// load takes over what is new in p. The status is unfinished unless the data decide the matter.
func (s *Solver) load(p *lp.Problem) (newCost bool, status lp.Status) {
	if s.normals == nil || int(s.n) != len(p.Box) {
		s.initialize(len(p.Box))
	}
	newCost, status = s.loadCost(p.Cost), s.loadBox(p.Box)
	keys, first := p.RowKeys(&s.hashes), 0
	for first < min(len(s.rows), len(keys)) && s.rows[first] == keys[first] {
		first++
	}
	if first < max(len(s.rows), len(p.Rows)) {
		if rowStatus := s.loadRows(p.Rows, keys, first); rowStatus != unfinished {
			status = rowStatus
		}
	}
	if !(s.costSize < math.Inf(1)) {
		status = lp.Failed
	}
	s.spend(150 + 4*len(s.state))
	return newCost, status
}

func (s *Solver) initialize(n int) {
	*s = Solver{matrix: newMatrix(n), run: s.run}
	s.cost, s.mass = make([]float64, n), make([]float64, n)
	s.resize(n)
	fill(s.state, lp.AtLower)
	fill(s.tolerance, primalTolerance)
	fill(s.weight, 1)
	s.factorizer.factorize(&s.factor, &s.matrix, s.state)
}

func (s *Solver) resize(variables int) {
	s.normals, s.bounds, s.state = resized(s.normals, variables), resized(s.bounds, variables), resized(s.state, variables)
	s.value, s.dual, s.tolerance = resized(s.value, variables), resized(s.dual, variables), resized(s.tolerance, variables)
	s.weight, s.devex = resized(s.weight, variables), resized(s.devex, variables)
	s.suspects, s.improving = resized(s.suspects, words(variables)), resized(s.improving, words(variables))
	s.sum = resized(s.sum, variables)
}

func (s *Solver) loadCost(cost []float64) (changed bool) {
	if slices.Equal(s.cost, cost) {
		return false
	}
	copy(s.cost, cost)
	s.costSize = 0
	for _, c := range cost {
		s.costSize = max(s.costSize, math.Abs(c))
	}
	s.dualsExact, s.checkpoint.valid = false, false
	return true
}

func (s *Solver) loadBox(box []interval.Interval) lp.Status {
	status := unfinished
	bounds := s.bounds[:len(box)]
	for j, b := range box {
		if bounds[j] == b && b.Lo <= b.Hi {
			continue
		}
		bounds[j] = withinReach(b)
		if b.IsEmpty() {
			status, bounds[j] = emptyStatus(b), b
		}
	}
	return status
}

// withinReach takes huge bounds for infinite.
func withinReach(b interval.Interval) interval.Interval {
	if b.Lo <= -lp.Huge {
		b.Lo = math.Inf(-1)
	}
	if b.Hi >= lp.Huge {
		b.Hi = math.Inf(1)
	}
	return interval.Interval{Lo: min(b.Lo, maxValue), Hi: max(b.Hi, -maxValue)}
}

func emptyStatus(b interval.Interval) lp.Status {
	if b.Lo > b.Hi {
		return lp.Infeasible
	}
	return lp.Failed // a NaN
}

// loadRows loads the rows that have changed, of which first is the first.
func (s *Solver) loadRows(rows []*lp.Row, keys []lp.Key, first int) lp.Status {
	n, status := int(s.n), unfinished
	s.followRows(keys, first)
	s.factor.renumber(int32(n+first), s.moved, n+len(rows))
	for i := first; i < len(s.rows); i++ {
		if i >= len(rows) || s.rows[i] != keys[i] {
			s.dualsExact = s.dualsExact && s.state[n+i] == lp.Basic
			s.clearRow(int32(n + i))
			s.rows[i] = 0
		}
	}
	s.resize(n + len(rows))
	s.rows = resized(s.rows, len(rows))
	for i := first; i < len(rows); i++ {
		row, v := rows[i], int32(n+i)
		if s.rows[i] == keys[i] {
			continue
		}
		sides := interval.Interval{Lo: row.Lower, Hi: row.Upper}
		s.rows[i], s.bounds[v], s.state[v], s.dual[v] = keys[i], withinReach(sides), lp.Basic, 0
		s.weight[v] = s.movedWeight[i-first]
		s.setRow(v, row)
		s.evaluate(v)
		s.spend(30 + 8*len(row.Index))
		if sides.IsEmpty() {
			status, s.rows[i] = emptyStatus(sides), 0 // so that the next call sees it too
		}
	}
	s.checkpoint.valid = false
	return status
}

// followRows finds the new variable of each old row from first on, and a weight for each new row.
// It recognises rows that kept their place, or their order when others were dropped.
func (s *Solver) followRows(rows []lp.Key, first int) {
	old, weight := s.rows[first:], s.weight[int(s.n)+first:]
	s.moved, s.movedWeight = resized(s.moved, len(old)), resized(s.movedWeight, len(rows)-first)
	fill(s.moved, none)
	next := 0
	for i, row := range rows[first:] {
		s.movedWeight[i] = 1
		if i >= len(old) {
			continue
		}
		from := i
		if old[i] != row {
			next = min(max(next, i), len(old))
			k := slices.Index(old[next:min(next+searchWindow, len(old))], row)
			if k < 0 {
				s.movedWeight[i] = max(weight[i], 1) // a row replaced in place resembles the old one
				continue
			}
			from, next = next+k, next+k+1
		}
		s.moved[from], s.movedWeight[i] = s.n+int32(first+i), weight[from]
	}
}
