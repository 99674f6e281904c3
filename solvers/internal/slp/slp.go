// Package slp finds local optima by successive linear programming (Griffith and Stewart 1961).
//
// Each step solves an LP with the tangents of the nonlinear constraints, which may be violated at a price that rises while they are.
// A step bound for each nonlinear variable halves when the variable turns back, and grows while it keeps going.
// Unlike an interior-point method, this starts from the last basis, so it is cheap to solve again after a small change.
// It converges fast to optima at vertices, as those of bilinear models are, and slowly to others. It proves nothing.
package slp

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

var infinity = math.Inf(1)

// Prices are relative to the largest slope of the objective.
const (
	// A violation costs firstPenalty at first, and penaltyGrowth times as much after each step that has accepted it.
	firstPenalty, penaltyGrowth = 100, 5
	// stepPrice keeps the variables still that have nothing to gain, whose steps would only spoil the tangents.
	stepPrice = 1e-6
)

// Solver minimises a model's first objective, and ignores integrality. It is not safe for concurrent use.
type Solver struct {
	// X is the iterate, and Violation the largest of a constraint there.
	X                    []float64
	Objective, Violation float64

	model            *expr.Model
	meter            *effort.Meter
	tolerance        float64
	functions        expr.Derivatives
	pattern          expr.Pattern
	values, jacobian []float64
	curved           []curvedVariable
	previous         []float64

	lp      lp.Problem
	elastic []*elasticRow
	basis   lp.Basis
	simplex simplex.Solver
}

// curvedVariable is one on which the model depends nonlinearly.
type curvedVariable struct {
	index int
	// The LP has the variable as the difference of the columns up and up+1. The first starts at the iterate, and the second at zero.
	up int32
	// bound limits the next step, and last is the latest one that was not zero.
	bound, last float64
}

// New returns a Solver that books its work to meter, or nil if the model has no derivatives. Nonlinear is by variable.
func New(model *expr.Model, nonlinear []bool, tolerance float64, meter *effort.Meter) *Solver {
	n := len(model.Variables)
	s := &Solver{X: make([]float64, n), previous: make([]float64, n), model: model, meter: meter, tolerance: tolerance}
	var roots []expr.ID
	for _, c := range model.Constraints {
		roots = append(roots, c.Body)
	}
	if s.functions.Compile(&model.Graph, append(roots, model.Objectives[0].Body), nil) != nil {
		return nil
	}
	s.pattern = s.functions.JacobianPattern()
	s.values, s.jacobian = make([]float64, len(roots)+1), make([]float64, len(s.pattern.Index))
	for j := range n {
		if nonlinear[j] {
			s.curved = append(s.curved, curvedVariable{index: j})
		}
	}
	meter.Add(int64(model.Len()) / 4)
	return s
}

// Start moves to x, and forgets the penalties. It reports whether the model is defined there.
func (s *Solver) Start(x []float64) bool {
	if copy(s.X, x); !s.evaluate() {
		return false
	}
	if s.lp.Rows == nil {
		s.buildLP()
	}
	for _, e := range s.elastic {
		e.penalty = firstPenalty
	}
	return true
}

// Request is one solve, from the present iterate.
type Request struct {
	Box []interval.Interval
	// Rough is content with a point whose tangents are feasible and that steps hardly improve.
	Rough bool
	// Until is the reading of the meter's Work at which to give up.
	Until int64
}

// Solve reports whether it has ended at a feasible point or, if the request is rough, near one.
func (s *Solver) Solve(ctx context.Context, r Request) bool {
	const (
		maxSteps = 100
		// The solve gives up after patience steps that have not cut the accepted violation to this share.
		patience, progress = 4, 0.8
		// These are relative changes of the objective: of a step at the end, of one that has stalled, and of a rough end.
		settled, stalled, rough = 1e-5, 1e-4, 1e-2
	)
	s.setStepBounds(r)
	least, stuck := infinity, 0
	for step := 0; step < maxSteps && s.meter.Work() < r.Until; step++ {
		objective, violation := s.Objective, s.Violation
		solution := s.solveLP(ctx, r)
		if solution == nil {
			return false
		}
		accepted := s.raisePenalties(solution)
		if !s.moveTo(solution) {
			return false
		}
		if accepted > 0 {
			if stuck++; accepted < progress*least {
				least, stuck = accepted, 0
			}
			if stuck >= patience {
				return false
			}
		}
		gain := (objective - s.Objective) / max(math.Abs(s.Objective), 1e-6)
		switch {
		case s.Violation <= s.tolerance && math.Abs(gain) <= settled:
			return true
		case r.Rough && accepted == 0 && (s.Violation <= rough || step >= 3 && math.Abs(gain) < rough):
			return true
		}
		s.adaptStepBounds(accepted == 0 && gain < stalled && s.Violation > violation/4)
	}
	return s.Violation <= s.tolerance
}

func (s *Solver) setStepBounds(r Request) {
	const firstShare, widest = 0.2, 100 // of the variable's range, which counts as at most so many times its size
	for k := range s.curved {
		v := &s.curved[k]
		v.bound, v.last = firstShare*min(r.Box[v.index].Width(), widest*(1+math.Abs(s.X[v.index]))), 0
	}
}

// solveLP gives nil if it fails. Step bounds give way if they keep the linear constraints from holding.
func (s *Solver) solveLP(ctx context.Context, r Request) []float64 {
	s.linearise()
	for _, widening := range []float64{1, 10, 1e4} {
		copy(s.lp.Box, r.Box[:len(s.X)])
		for _, v := range s.curved {
			box := r.Box[v.index]
			x := box.Clamp(s.X[v.index])
			for _, j := range []int32{v.up, v.up + 1} { // the LP starts without a step
				if s.basis.Columns[j] == lp.AtUpper {
					s.basis.Columns[j] = lp.AtLower
				}
			}
			s.lp.Box[v.up] = interval.Interval{Lo: x, Hi: box.Clamp(x + widening*v.bound)}
			s.lp.Box[v.up+1] = interval.Interval{Hi: min(x-box.Lo, widening*v.bound)}
		}
		solution := s.simplex.Solve(ctx, &s.lp, &s.basis, lp.Limits{Cutoff: infinity, Near: true, Pause: func(work int64) bool {
			s.meter.Add(work)
			return s.meter.Work() < r.Until
		}})
		s.meter.Add(solution.Work + int64(len(s.lp.Box)+len(s.lp.Rows))/50)
		switch solution.Status {
		case lp.Optimal:
			for j := range s.X {
				solution.X[j] = s.lp.Box[j].Clamp(solution.X[j])
			}
			return solution.X
		case lp.Infeasible:
		default:
			return nil
		}
	}
	return nil
}

// moveTo goes to x or, if the model is not defined there, part of the way.
func (s *Solver) moveTo(x []float64) bool {
	copy(s.previous, s.X)
	copy(s.X, x)
	for range 4 {
		if s.evaluate() {
			return true
		}
		for j, from := range s.previous {
			s.X[j] = (from + s.X[j]) / 2
		}
	}
	return false
}

// adaptStepBounds also halves all steps if the last has stalled. The error of the tangents falls with their square.
func (s *Solver) adaptStepBounds(stalled bool) {
	const growth, tiny = 1.5, 1e-9
	for k := range s.curved {
		v := &s.curved[k]
		step := s.X[v.index] - s.previous[v.index]
		switch length := math.Abs(step); {
		case length < tiny:
			continue
		case step*v.last < 0:
			v.bound = max(length/2, v.bound/4)
		case stalled:
			v.bound /= 2
		case step*v.last > 0 && length > 0.99*v.bound:
			v.bound *= growth
		}
		v.last = step
	}
}
