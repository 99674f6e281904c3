package simplex

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A factor this worn is renewed before a solve and not in its midst, where a new one would
	// bar the way back to the start.
	startWear = 0.7
	// A start basis that differs from the factor's in more variables is factorised anew.
	maxExchanges = 8
	// An exchange outside the simplex method needs a pivot of this share of its row.
	exchangeThreshold = 1e-3
)

// checkpoint is the iterate at the start of the last solve, to which strong branching returns.
type checkpoint struct {
	valid               bool // rows and costs have not changed since
	state               []lp.State
	value, dual, weight []float64
}

// start makes basis the current one, with its factor and duals.
func (s *Solver) start(basis *lp.Basis) {
	c := &s.checkpoint
	jumped := !sameBasics(s.state, basis)
	returned := jumped && c.valid && sameBasics(c.state, basis)
	copy(s.state[:s.n], basis.Columns)
	copy(s.state[s.n:], basis.Rows)
	if returned {
		copy(s.value, c.value)
		copy(s.dual, c.dual)
		copy(s.weight, c.weight)
	}
	s.dualsExact = s.dualsExact && !jumped
	s.valuesExact = false
	fresh := s.fresh
	s.fresh = false
	if (fresh || !s.reachByUpdates() || s.factor.wear() > startWear) && s.refactor() {
		returned = false
	}
	if !s.dualsExact && !returned {
		s.computeDuals()
	}
	if !returned {
		c.valid, c.state = true, append(c.state[:0], s.state...)
		c.value, c.dual, c.weight = append(c.value[:0], s.value...), append(c.dual[:0], s.dual...), append(c.weight[:0], s.weight...)
	}
}

func sameBasics(state []lp.State, basis *lp.Basis) bool {
	same := func(a, b []lp.State) bool {
		for i, st := range b {
			if a[i] != st && (st == lp.Basic || a[i] == lp.Basic) {
				return false
			}
		}
		return true
	}
	return same(state, basis.Columns) && same(state[len(basis.Columns):], basis.Rows)
}

// reachByUpdates tries to turn the factor into that of the current states, first by taking back
// updates and then by making new ones.
func (s *Solver) reachByUpdates() bool {
	f := &s.factor
	if s.findMissing() != int(s.n) {
		return false
	}
	if len(s.missing) == 0 {
		return true
	}
	distance := len(s.missing)
	least, kept := distance, len(f.updates)
	for t := kept - 1; t >= 0; t-- {
		if s.wanted(f.owner[int(s.n)+t]) {
			distance++
		}
		if s.wanted(f.owner[f.updates[t].retired]) {
			distance--
		}
		if distance <= least {
			least, kept = distance, t
		}
	}
	if least > min(maxExchanges, 1+int(s.n)/8) {
		return false
	}
	f.rewind(kept)
	if least > 0 {
		s.findMissing()
	}
	for _, v := range s.missing[:least] {
		if f.wear() > startWear || !s.bringIn(v) {
			return false
		}
	}
	return true
}

func (s *Solver) wanted(v int32) bool { return v >= 0 && s.state[v] != lp.Basic }

// findMissing lists the nonbasic variables that are not in the factor, and counts all nonbasic ones.
func (s *Solver) findMissing() (nonbasic int) {
	s.missing = s.missing[:0]
	stepOf := s.factor.stepOf[:len(s.state)]
	for v, st := range s.state {
		wanted := min(int32(st), 1) // without a branch, which could not be predicted
		nonbasic += int(wanted)
		if -wanted&stepOf[v] < 0 {
			s.missing = append(s.missing, int32(v))
		}
	}
	return nonbasic
}

// bringIn puts v into the factor, in the place of a variable that is no longer nonbasic.
func (s *Solver) bringIn(v int32) bool {
	f := &s.factor
	s.row = f.solve(s.row[:0], s.normals[v], dropTolerance)
	var pivot entry
	for _, e := range s.row {
		if math.Abs(e.value) > math.Abs(pivot.value) && !s.wanted(e.index) {
			pivot = e
		}
	}
	if math.Abs(pivot.value) <= exchangeThreshold*max(largest(s.row), exchangeThreshold) {
		return false
	}
	k := f.step(pivot.index)
	f.findEta(k)
	f.replace(k, v, pivot.value)
	return true
}

// refactor factorises the basis. If it has to repair the basis, it says so.
func (s *Solver) refactor() (repaired bool) {
	if !s.factorizer.factorize(&s.factor, &s.matrix, s.state) {
		return false
	}
	for v, step := range s.factor.stepOf {
		switch b := s.bounds[v]; {
		case step == none && s.state[v] != lp.Basic:
			s.state[v], s.weight[v] = lp.Basic, 1
		case step != none && s.state[v] == lp.Basic:
			s.state[v] = lp.AtLower
			if b.Hi-s.value[v] < s.value[v]-b.Lo {
				s.state[v] = lp.AtUpper
			}
		}
	}
	s.dualsExact, s.valuesExact = false, false
	return true
}

// restart forgets the iterate, and goes to the basis of all rows.
func (s *Solver) restart() {
	fill(s.state[:s.n], lp.AtLower)
	fill(s.state[s.n:], lp.Basic)
	fill(s.weight, 1)
	fill(s.tolerance, primalTolerance)
	clear(s.value)
	s.checkpoint.valid, s.valuesExact = false, false
	s.run.restarted, s.run.attempts, s.run.leniency = true, 0, 1
	s.refactor()
	s.computeDuals()
}

// Forget makes the next solve independent of the earlier ones. Among equal optima, the weights
// and factors that they leave decide which one is found.
func (s *Solver) Forget() {
	fill(s.weight, 1)
	fill(s.tolerance, primalTolerance)
	clear(s.value)
	s.checkpoint.valid, s.dualsExact, s.fresh = false, false, true
}
