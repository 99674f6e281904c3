package heuristics

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/ray"
	"github.com/sunder-solver/sunder/solvers/internal/simplex"
)

// rays looks for a proof that the objective falls without end: along some ray from the incumbent, or toward a pole.
type rays struct {
	plugin.Tools
	// next is the node from which on it is due again.
	next int64
	// plain is the problem as the tests of rays need it, or nil before the first.
	plain *lift.Problem
	node  plugin.Node
}

// NewRays returns the heuristic.
func NewRays(t plugin.Tools) plugin.Heuristic { return &rays{Tools: t} }

func (s *rays) Due(n plugin.Node) bool {
	return n.Incumbent() != nil && (s.Account.Calls == 0 || n.Number() >= s.next)
}

func (s *rays) Run(n plugin.Node) {
	s.node, s.next = n, n.Number()+n.Number()/8 // ever more seldom
	if s.find() {
		n.ProveUnbounded()
	}
}

func (s *rays) find() bool {
	const shrink = 1e-15 // brings a step of any length that the LP knows into [-1, 1]
	n := s.Problem.Variables
	towardLP := make([]float64, n)
	var longest float64
	for j := range towardLP {
		towardLP[j] = s.openDirections(j).Clamp((s.node.Point()[j] - s.node.Incumbent()[j]) * shrink)
		longest = max(longest, math.Abs(towardLP[j]))
	}
	signs := make([]float64, n)
	for j := range towardLP {
		if towardLP[j] != 0 {
			towardLP[j] /= longest
			signs[j] = math.Copysign(1, towardLP[j])
		}
	}
	test := s.newRayTest()
	if ray.FallsAtPole(test.problem, test.cost, s.node.Goal().Rows, s.node.Incumbent(), s.queryBox) {
		return true
	}
	return test.try(s.recessionDirection()) || test.try(towardLP) || test.try(signs) || test.try(s.outward()) || s.anyAxisIsRay(test)
}

// outward leads on in the unbounded variables that a diverging local solve has left far out.
func (s *rays) outward() []float64 {
	const far = 1e6
	direction := make([]float64, len(s.node.Incumbent()))
	for j, v := range s.node.Incumbent() {
		if math.Abs(v) > far {
			direction[j] = s.openDirections(j).Clamp(v)
		}
	}
	return direction
}

func (s *rays) queryBox(j int) interval.Interval {
	if j < len(s.node.Goal().Box) {
		return s.Bounds[j].Intersect(s.node.Goal().Box[j])
	}
	return s.Bounds[j]
}

// openDirections is [-1, 1] without the signs in which a variable has a bound.
func (s *rays) openDirections(j int) (directions interval.Interval) {
	box := s.queryBox(j)
	if box.Lo == -infinity {
		directions.Lo = -1
	}
	if box.Hi == infinity {
		directions.Hi = 1
	}
	return directions
}

func (s *rays) anyAxisIsRay(test rayTest) bool {
	const maxTries = 50
	direction := make([]float64, s.Problem.Variables)
	for j, tries := 0, 0; j < len(direction) && tries < maxTries; j++ {
		open := s.openDirections(j)
		for _, direction[j] = range []float64{open.Lo, open.Hi, 0} {
			if direction[j] != 0 {
				if tries++; test.try(direction) {
					return true
				}
			}
		}
	}
	return false
}

// recessionDirection is the best direction for the variables that appear only linearly.
func (s *rays) recessionDirection() []float64 {
	const noise = 1e-12
	cone := lp.Problem{Cost: s.Objective.Cost, Box: make([]interval.Interval, len(s.Bounds))}
	for j := range s.Problem.Variables {
		if !s.Nonlinear[j] {
			cone.Box[j] = s.openDirections(j)
		}
	}
	homogeneous := func(side float64) float64 {
		if math.IsInf(side, 0) {
			return side
		}
		return 0
	}
	for _, row := range s.LP.ModelRows() {
		cone.Rows = append(cone.Rows, &lp.Row{Index: row.Index, Coef: row.Coef, Lower: homogeneous(row.Lower), Upper: homogeneous(row.Upper)})
	}
	basis := lp.SlackBasis(&cone)
	direction := new(simplex.Solver).Solve(s.node.Context(), &cone, &basis, lp.Limits{Cutoff: infinity}).X[:s.Problem.Variables]
	for j, d := range direction {
		if direction[j] = cone.Box[j].Clamp(d); !(math.Abs(d) > noise) {
			direction[j] = 0
		}
	}
	return direction
}

// rayTest tries rays from the incumbent and, as rounding blurs those if it lies far out, from near the origin.
type rayTest struct {
	s       *rays
	problem *lift.Problem
	cost    []float64
	starts  [2][]float64
}

func (s *rays) newRayTest() rayTest {
	if s.plain == nil {
		s.plain = lift.BuildPlain(s.Reduction.Model)
	}
	r := rayTest{s: s, problem: s.plain, starts: [2][]float64{s.node.Incumbent(), slices.Clone(s.node.Incumbent())}}
	if r.cost = slices.Clone(r.problem.Cost); s.node.Goal().DropObjective {
		clear(r.cost)
	}
	for j, c := range s.node.Goal().Cost {
		r.cost[j] += c
	}
	for j := range r.starts[1] {
		if s.openDirections(j).Width() > 0 {
			if r.starts[1][j] = s.queryBox(j).Clamp(0); s.Problem.Integer[j] && num.Fractionality(r.starts[1][j]) > 0 {
				r.starts[1][j] = s.node.Incumbent()[j]
			}
		}
	}
	return r
}

func (r rayTest) try(direction []float64) bool {
	return slices.ContainsFunc(r.starts[:], func(x []float64) bool {
		return ray.Descends(r.problem, r.cost, r.s.node.Goal().Rows, x, direction, r.s.Config.FeasibilityTolerance)
	})
}
