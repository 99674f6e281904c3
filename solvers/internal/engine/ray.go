package engine

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/ray"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// findRay reports whether it can prove that the objective falls without end along some ray, or toward a pole.
func (s *Solver) findRay() bool {
	if s.nodes < s.nextRay {
		return false
	}
	s.nextRay = s.nodes + s.nodes/8 // ever more seldom
	n := s.problem.Variables
	towardLP := make([]float64, n)
	var longest float64
	for j := range towardLP {
		towardLP[j] = s.openDirections(j).Clamp((s.x[j] - s.reduced[j]) * 1e-15)
		longest = max(longest, math.Abs(towardLP[j]))
	}
	signs := make([]float64, n)
	for j := range towardLP {
		if towardLP[j] != 0 {
			towardLP[j] /= longest
			signs[j] = math.Copysign(1, towardLP[j])
		}
	}
	rays := s.newRayTest()
	if ray.FallsAtPole(rays.problem, rays.cost, s.extraRows, s.reduced, s.queryBox) {
		return true
	}
	return rays.try(s.recessionDirection()) || rays.try(towardLP) || rays.try(signs) || rays.try(s.outward()) || s.anyAxisIsRay(rays)
}

// outward leads on in the unbounded variables that a diverging local solve has left far out.
func (s *Solver) outward() []float64 {
	const far = 1e6
	direction := make([]float64, len(s.reduced))
	for j, v := range s.reduced {
		if math.Abs(v) > far {
			direction[j] = s.openDirections(j).Clamp(v)
		}
	}
	return direction
}

func (s *Solver) queryBox(j int) interval.Interval {
	if j < len(s.query.Box) {
		return s.box[j].Intersect(s.query.Box[j])
	}
	return s.box[j]
}

// openDirections is [-1, 1] without the signs in which a variable has a bound.
func (s *Solver) openDirections(j int) (directions interval.Interval) {
	box := s.queryBox(j)
	if box.Lo == -infinity {
		directions.Lo = -1
	}
	if box.Hi == infinity {
		directions.Hi = 1
	}
	return directions
}

func (s *Solver) anyAxisIsRay(rays rayTest) bool {
	const maxTries = 50
	direction := make([]float64, s.problem.Variables)
	for j, tries := 0, 0; j < len(direction) && tries < maxTries; j++ {
		open := s.openDirections(j)
		for _, direction[j] = range []float64{open.Lo, open.Hi, 0} {
			if direction[j] != 0 {
				if tries++; rays.try(direction) {
					return true
				}
			}
		}
	}
	return false
}

// recessionDirection is the best direction for the variables that appear only linearly.
func (s *Solver) recessionDirection() []float64 {
	cone := lp.Problem{Cost: s.cost, Box: make([]interval.Interval, len(s.box))}
	for j := range s.problem.Variables {
		if !s.nonlinear[j] {
			cone.Box[j] = s.openDirections(j)
		}
	}
	homogeneous := func(side float64) float64 {
		if math.IsInf(side, 0) {
			return side
		}
		return 0
	}
	for _, row := range s.relaxation.LP.Rows[:len(s.plan.Rows)+len(s.extraRows)] {
		cone.Rows = append(cone.Rows, &lp.Row{Index: row.Index, Coef: row.Coef, Lower: homogeneous(row.Lower), Upper: homogeneous(row.Upper)})
	}
	basis := lp.SlackBasis(&cone)
	direction := new(simplex.Solver).Solve(s.ctx, &cone, &basis, lp.Limits{Cutoff: infinity}).X[:s.problem.Variables]
	for j, d := range direction {
		if direction[j] = cone.Box[j].Clamp(d); !(math.Abs(d) > 1e-12) {
			direction[j] = 0
		}
	}
	return direction
}

// rayTest tries rays from the incumbent and, as rounding blurs those if it lies far out, from near the origin.
type rayTest struct {
	s       *Solver
	problem *lift.Problem
	cost    []float64
	starts  [2][]float64
}

func (s *Solver) newRayTest() rayTest {
	if s.plain == nil {
		s.plain = lift.BuildPlain(s.reduction.Model)
	}
	r := rayTest{s: s, problem: s.plain, starts: [2][]float64{s.reduced, slices.Clone(s.reduced)}}
	if r.cost = slices.Clone(r.problem.Cost); s.query.DropObjective {
		clear(r.cost)
	}
	for j, c := range s.query.Cost {
		r.cost[j] += c
	}
	for j := range r.starts[1] {
		if s.openDirections(j).Width() > 0 {
			if r.starts[1][j] = s.queryBox(j).Clamp(0); s.problem.Integer[j] && fractionality(r.starts[1][j]) > 0 {
				r.starts[1][j] = s.reduced[j]
			}
		}
	}
	return r
}

func (r rayTest) try(direction []float64) bool {
	return slices.ContainsFunc(r.starts[:], func(x []float64) bool {
		return ray.Descends(r.problem, r.cost, r.s.extraRows, x, direction, r.s.config.FeasibilityTolerance)
	})
}
