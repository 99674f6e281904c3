// Package subnlp fixes the integers of a point and solves locally for the other variables. The heuristics
// of one search share a Solver, so that none repeats what another has tried.
package subnlp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/objective"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// A local solve may take this much work, and half of what the search has done.
const minLocalWork, localWorkPerNonzero = 150_000, 10

// Search is what a Solver needs of the search that it serves. Points are those of the presolved model.
type Search interface {
	Context() context.Context
	// Offer reports whether x has become the incumbent.
	Offer(x []float64, source string) bool
	// Incumbent is nil if there is none.
	Incumbent() []float64
}

// Solver serves one search at a time. It leaves that search's Domain as it finds it.
type Solver struct {
	Local *local.Solver
	// Integers lists the integer variables.
	Integers []int32
	// Box is the search's before any cutoff. Local solves move in it.
	Box []interval.Interval
	// NearMisses counts the solves since the last success that ended below the cutoff and nearly feasible, but gave no point.
	NearMisses int
	// Infeasible counts the calls of Solve that have ended at a local minimum of the violation.
	Infeasible int

	program         *program.Program
	search          Search
	objective       *objective.Objective
	domain, scratch *domain.Domain
	hasJumps        bool
	request         local.Request
	solves          int
	workLimit       int64
	// wasted is the work of the solves of a large model that their limit has stopped short of a point.
	wasted int64
	// tried counts the local solves for each assignment of the integers, by its hash.
	tried          map[uint64]int
	point, optimum []float64
	hasOptimum     bool
	relaxation     relaxation
}

// New returns a Solver for a search with the given Domain and objective.
func New(p *program.Program, search Search, d *domain.Domain, o *objective.Objective) *Solver {
	n := p.Problem.Variables
	s := &Solver{
		Local: p.Local.Clone(), program: p, search: search, objective: o, domain: d, scratch: d.NewDomain(d.Meter),
		tried: map[uint64]int{}, point: make([]float64, n), optimum: make([]float64, len(p.Bounds)),
	}
	s.request.Lower, s.request.Upper = make([]float64, n), make([]float64, n)
	for j := range int32(n) {
		if p.Problem.Integer[j] {
			s.Integers = append(s.Integers, j)
		}
	}
	s.hasJumps = slices.ContainsFunc(p.Problem.Terms, func(t lift.Term) bool { return enclose.Jumps(t.Op) })
	return s
}

// Start begins a search over the Domain's present box. Cost, which may be nil, is added to the model's objective or replaces it.
// The work limit, unless it is zero, holds for each solve.
func (s *Solver) Start(cost []float64, dropObjective bool, rows []*lp.Row, workLimit int64) {
	s.workLimit = cmp.Or(workLimit, math.MaxInt64)
	s.Box, s.hasOptimum, s.solves, s.scratch.Extra = append(s.Box[:0], s.domain.Box...), false, 0, rows
	s.NearMisses, s.Infeasible, s.wasted, s.relaxation.end = 0, 0, 0, nil
	clear(s.tried)
	r := &s.request
	r.DropObjective, r.Tolerance, r.Rows, r.Cost = dropObjective, s.program.Tolerance()/10, r.Rows[:0], nil
	if cost != nil {
		r.Cost = make([]float64, len(s.point))
		copy(r.Cost, cost)
	}
	for _, row := range rows {
		r.Rows = append(r.Rows, local.Row(*row))
	}
}

// Tried reports whether there has been a solve with the rounded integers of x.
func (s *Solver) Tried(x []float64) bool { return s.tried[s.Assignment(x)] > 0 }

// Assignment is a hash of the rounded integers of x.
func (s *Solver) Assignment(x []float64) (hash uint64) {
	for _, j := range s.Integers {
		hash = num.Mix(hash, uint64(int64(math.Round(x[j]))))
	}
	return hash
}

// RoundAndSolve fixes the integers near x, and looks for a local optimum in the other variables.
func (s *Solver) RoundAndSolve(x []float64, source string) {
	if s.hasWastedMost() || len(s.Integers) == 0 && !s.AffordsWholeSolve() {
		return
	}
	s.scratch.Reset(s.Box)
	if s.hasJumps { // a local solver cannot see a jump, so keep it on the node's side of each
		s.scratch.Reset(s.domain.Box)
	}
	rounded := s.fixIntegers(x)
	if s.domain.Meter.Add(int64(len(s.Box))/100 + 1); !rounded {
		return
	}
	for j := range s.point {
		s.point[j] = s.scratch.Box[j].Clamp(x[j])
	}
	assignment := s.Assignment(s.point)
	if s.tried[assignment]++; s.tried[assignment] > 1 && s.program.Convex() || s.objective.Least(s.scratch.Box) >= s.objective.Cutoff {
		return
	}
	s.Solve(s.scratch.Box, s.point, source)
}

// fixIntegers rounds the integers one by one, the least fractional first, and propagates each.
func (s *Solver) fixIntegers(x []float64) bool {
	s.fixWholeIntegers(x)
	for _, reach := range []float64{num.Integrality, 0.1, 0.3, 0.5} {
		for _, j := range s.Integers {
			box := s.scratch.Box[j]
			wanted := box.Clamp(x[j])
			nearest := math.Round(wanted)
			if box.IsPoint() || math.Abs(nearest-wanted) > reach {
				continue
			}
			other := nearest + math.Copysign(1, wanted-nearest)
			if !box.Contains(other) {
				other = 2*nearest - other
			}
			if !s.scratch.Try(j, interval.Point(nearest)) && !s.scratch.Try(j, interval.Point(other)) {
				return false
			}
		}
	}
	return true
}

// fixWholeIntegers fixes all integers that are whole at x, and propagates once. If that fails, it leaves the box as it was.
func (s *Solver) fixWholeIntegers(x []float64) {
	mark := s.scratch.Mark()
	for _, j := range s.Integers {
		if wanted := s.scratch.Box[j].Clamp(x[j]); !num.IsFractional(wanted) {
			s.scratch.Restrict(j, interval.Point(math.Round(wanted)))
		}
	}
	if !s.scratch.Propagate() {
		s.scratch.Undo(mark)
	}
}

// Scratch is a Domain with the search's Box and without its cutoff. It is the caller's until the next RoundAndSolve.
func (s *Solver) Scratch() *domain.Domain {
	s.scratch.Reset(s.Box)
	return s.scratch
}

// Solve runs the local solver with the variables fixed that box fixes, and offers what it finds.
func (s *Solver) Solve(box []interval.Interval, start []float64, source string) local.Result {
	r := s.Request(box, start)
	r.Thorough = s.search.Incumbent() == nil && s.solves%8 == 2 && !s.program.IsLarge()
	s.solves++
	result := s.Run(r, source)
	if result.Status == local.Stopped && result.Violation > s.program.Tolerance() && s.program.IsLarge() {
		s.wasted += result.Work
	}
	if result.Status == local.Infeasible && result.Iterations > 0 {
		s.Infeasible++
	}
	if result.Status == local.Converged && s.Relaxation() == nil && len(s.Integers) == 0 && s.program.Convex() {
		s.keepRelaxation(result)
	}
	return result
}

// MaxWork is what one local solve may take.
func (s *Solver) MaxWork() int64 {
	return min(minLocalWork+localWorkPerNonzero*s.program.Nonzeros+s.domain.Meter.Work()/2, s.workLimit)
}

// AffordsWholeSolve reports whether a solve with all variables free is likely to end within its work.
func (s *Solver) AffordsWholeSolve() bool {
	return !s.hasWastedMost() && (s.relaxation.end == nil || s.Relaxation() != nil && s.RelaxationWork() < s.MaxWork())
}

// hasWastedMost keeps local solves that cannot finish from holding up LPs that might.
func (s *Solver) hasWastedMost() bool { return 3*s.wasted > 2*s.domain.Meter.Work() }

// Request is the local solve with the variables fixed that box fixes. Its bounds are valid until the next call.
func (s *Solver) Request(box []interval.Interval, start []float64) local.Request {
	r := s.request
	r.Start, r.MaxWork = start[:len(r.Lower)], s.MaxWork()
	for j := range r.Lower {
		// Propagation can squeeze a variable into a sliver, where an interior point has no room.
		r.Lower[j], r.Upper[j] = box[j].Lo, box[j].Hi
		if !box[j].IsPoint() && !s.hasJumps {
			r.Lower[j], r.Upper[j] = s.Box[j].Lo, s.Box[j].Hi
		}
	}
	return r
}

// Run does a local solve, books its work and offers what it finds.
func (s *Solver) Run(r local.Request, source string) local.Result {
	result := s.Local.Solve(s.search.Context(), r)
	s.domain.Meter.Add(result.Work)
	s.take(result, source)
	return result
}

func (s *Solver) take(result local.Result, source string) {
	const nearlyOptimal = 1e-3  // tangents at a local optimum this close to the cutoff are worth having
	const nearlyFeasible = 1000 // times the tolerance
	isConvex, tolerance := s.program.Convex(), s.program.Tolerance()
	if result.Violation <= tolerance && s.search.Offer(result.X, source) {
		s.NearMisses = 0
	} else if result.Violation <= nearlyFeasible*tolerance && result.Objective < s.objective.Cutoff && !s.program.Problem.HasFractional(result.X) {
		s.NearMisses++
	}
	if result.Status == local.Converged || result.Status == local.Infeasible && isConvex {
		copy(s.optimum, result.X)
		s.hasOptimum = isConvex || result.Objective <= s.objective.Cutoff+nearlyOptimal*math.Abs(result.Objective)
	}
}

// HasOptimum reports whether a local solve has ended at a point that is worth tangents, since the last TakeOptimum.
func (s *Solver) HasOptimum() bool { return s.hasOptimum }

// TakeOptimum gives that point, with all its columns.
func (s *Solver) TakeOptimum() []float64 {
	s.hasOptimum = false
	s.program.Problem.Complete(s.optimum)
	s.program.Plan.Complete(s.optimum)
	return s.optimum
}
