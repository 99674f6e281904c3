package engine

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// incumbent is the best point of a solve, and what follows from it.
type incumbent struct {
	value         float64
	best, reduced []float64 // in the original and in the presolved model
	// The search discards the points whose value is at least cutoff. Their value is then at least
	// proved, which is more if the objective moves in steps.
	cutoff, proved float64
	step           float64
	cutoffRow      *lp.Row
}

func (s *Solver) startCutoff() {
	s.step = s.objectiveStep()
	s.cutoff, s.proved = infinity, infinity
	s.lowerCutoff(s.query.Cutoff)
	if m := s.query.Monitor; m != nil {
		s.lowerCutoff(m.Cutoff())
	}
}

// objectiveStep is a number of which cost·x is always a whole multiple, or 0.
func (s *Solver) objectiveStep() float64 {
	for scale := 1.0; scale <= 1e4; scale *= 10 {
		divisor, fits := 0.0, true
		for j, c := range s.cost {
			if c == 0 {
				continue
			}
			if !s.problem.Integer[j] {
				return 0
			}
			fits = fits && enclose.IsWhole(scale*c) && math.Abs(scale*c) < 1e12
			if fits {
				divisor = enclose.GCD(divisor, scale*c)
			}
		}
		if fits {
			return divisor / scale
		}
	}
	return 0
}

// roundUp is the least value of the objective that is not below bound.
func (s *Solver) roundUp(bound float64) float64 {
	if s.step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	steps := (bound - s.relaxation.Offset) / s.step
	noise := min(1e-7, 1e-9*(1+math.Abs(bound))/s.step)
	return max(bound, s.relaxation.Offset+s.step*math.Ceil(steps-noise-1e-12*math.Abs(steps)))
}

func (s *Solver) lowerCutoff(to float64) {
	if to = s.roundUp(to); to >= s.proved {
		return
	}
	s.proved, s.cutoff = to, to
	if s.step > 1e-9*math.Abs(to) {
		s.cutoff -= 0.999 * s.step
	}
	row := &lp.Row{Lower: -infinity, Upper: interval.SubUp(s.cutoff, s.relaxation.Offset)}
	if s.cutoffRow != nil {
		row.Index, row.Coef = s.cutoffRow.Index, s.cutoffRow.Coef
	} else {
		for j, c := range s.cost {
			if c != 0 {
				row.Index, row.Coef = append(row.Index, int32(j)), append(row.Coef, c)
			}
		}
	}
	s.cutoffRow = row
	s.domain.Extra = append(s.domain.Extra[:len(s.extraRows)], row)
	s.open.prune(s.cutoff, s.proved)
}

// offer makes a point of the presolved model the incumbent, if it passes the original model and is better.
func (s *Solver) offer(reduced []float64, source string) bool {
	s.primal.Work += int64(s.original.Len()) / 50
	x := s.expand(reduced)
	value, feasible := s.judge(x)
	if !feasible || value >= s.value {
		if m := s.query.Monitor; feasible && m != nil && m.Collects() {
			m.Offer(x, source)
		}
		return false
	}
	s.value, s.best = value, append(s.best[:0], x...)
	s.reduced = append(s.reduced[:0], reduced[:s.problem.Variables]...)
	for j, v := range s.reduced {
		if s.reduced[j] = s.box[j].Clamp(v); s.problem.Integer[j] {
			s.reduced[j] = math.Round(s.reduced[j])
		}
	}
	q := &s.query
	if q.Monitor != nil {
		q.Monitor.Offer(x, source) // before any pruning, for which a checkpoint must have the point
	}
	s.lowerCutoff(tree.Cutoff(value, q.RelativeGap, q.AbsoluteGap))
	if q.Found != nil {
		q.Found(x, value)
	}
	return true
}

// expand gives the original point. Propagation takes bounds that barely cross for touching, and
// so can leave a point just outside the query's box.
func (s *Solver) expand(reduced []float64) []float64 {
	x := s.postsolver.Expand(reduced)
	for j, box := range s.query.Box {
		if near := box.Clamp(x[j]); math.Abs(near-x[j]) <= s.config.FeasibilityTolerance {
			x[j] = near
		}
	}
	return x
}

// judge gives the query's objective at an original point, and whether the point is feasible for the query.
func (s *Solver) judge(x []float64) (value float64, feasible bool) {
	q, tolerance := &s.query, s.config.FeasibilityTolerance
	for j, box := range q.Box {
		if !box.Contains(x[j]) {
			return 0, false
		}
	}
	for i := range q.Rows {
		if !(q.Rows[i].Violation(x) <= tolerance) {
			return 0, false
		}
	}
	value, feasible = s.checker.Feasible(x, tolerance)
	if value *= s.original.Sense(); q.DropObjective {
		value = 0
	}
	for j, c := range q.Cost {
		value += c * x[j]
	}
	return value, feasible
}

// host is the Solver as the heuristics see it.
type host struct{ s *Solver }

func (h host) Offer(x []float64, source string) bool { return h.s.offer(x, source) }

func (h host) Incumbent() []float64 {
	if h.s.value == infinity {
		return nil
	}
	return h.s.reduced
}

func (h host) Cutoff() float64 { return h.s.cutoff }

func (h host) Work() int64 { return h.s.work() }
