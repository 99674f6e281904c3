package subnlp

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// relaxation is the local solve with the integers free. All techniques of a search share it. It runs in
// slices, between which the LP and other solves have their turns.
type relaxation struct {
	solver *local.Solver
	// end is nil before the first slice.
	end *local.Result
}

const maxRelaxationIterations = 1000

// Relax goes on with the relaxation for about the given work, unless it is done. The start, which may be nil, serves the first slice.
func (s *Solver) Relax(start []float64, work int64) *local.Result {
	x := &s.relaxation
	if s.Relaxation() != nil {
		return x.end
	}
	if start == nil {
		start = s.defaultStart()
	}
	if x.solver == nil {
		x.solver = s.Local.Clone()
	}
	r := s.Request(s.Box, start)
	r.MaxIterations, r.Resume, r.MaxWork = maxRelaxationIterations, x.end != nil, s.RelaxationWork()+work
	result := x.solver.Solve(s.search.Context(), r)
	s.domain.Meter.Add(max(result.Work-s.RelaxationWork(), 1))
	s.take(result, "local solve")
	if s.keepRelaxation(result); s.Relaxation() != nil && s.program.IsLarge() {
		x.solver = nil // for its memory
	}
	return x.end
}

// Relaxation is the end of that solve, or nil while it has none.
func (s *Solver) Relaxation() *local.Result {
	if end := s.relaxation.end; end != nil && (end.Status != local.Stopped || end.Iterations >= maxRelaxationIterations) {
		return end
	}
	return nil
}

// RelaxedPoint is where that solve has got to, also if it has not ended. It is nil while that is far from feasible.
func (s *Solver) RelaxedPoint() []float64 {
	const nearlyFeasible = 1e-4
	if end := s.relaxation.end; end != nil && end.Violation <= nearlyFeasible {
		return end.X
	}
	return nil
}

// RelaxationWork is what that solve has taken so far.
func (s *Solver) RelaxationWork() int64 {
	if s.relaxation.end == nil {
		return 0
	}
	return s.relaxation.end.Work
}

func (s *Solver) keepRelaxation(result local.Result) {
	result.X, result.Duals, result.BoundDuals = slices.Clone(result.X), slices.Clone(result.Duals), nil
	s.relaxation.end = &result
}

// defaultStart is the middle of each variable's range or, if that is wide, its point nearest to zero.
// At zero itself the gradients of products vanish.
func (s *Solver) defaultStart() []float64 {
	const wide = 1e4
	start := make([]float64, len(s.point))
	for j, box := range s.Box[:len(start)] {
		if start[j] = box.Clamp(0); box.Width() < wide {
			start[j] = box.Mid()
		}
	}
	return start
}
