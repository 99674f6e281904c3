package engine

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// points is a worker's side of the incumbent. That is the Monitor's if the query has one, and else the search's own.
type points struct {
	monitor *tree.Monitor
	own     *tree.Incumbent
	// value is that of the incumbent when the worker last looked, and reduced its image in the presolved model.
	value   float64
	reduced []float64

	postsolver *presolve.Postsolver
	checker    *expr.Checker
}

func (p *points) begin(monitor *tree.Monitor) {
	p.monitor, p.own, p.value = monitor, new(tree.Incumbent), infinity
}

func (p *points) best() ([]float64, float64) {
	if p.monitor != nil {
		return p.monitor.Incumbent()
	}
	return p.own.Get()
}

func (p *points) image() []float64 {
	if p.value == infinity {
		return nil
	}
	return p.reduced
}

// offer makes a point of the presolved model the incumbent, if it passes the original model and is better.
func (s *Solver) offer(reduced []float64, source string) bool {
	return s.offerBoth(s.expand(reduced), reduced, source)
}

func (s *Solver) offerBoth(x, reduced []float64, source string) bool {
	t, p := &s.tools, &s.points
	t.Meter.Add(int64(t.Original.Len()) / 50)
	value, feasible := s.judge(x)
	switch better := value < p.value; {
	case !feasible:
		return false
	case p.monitor == nil:
		p.own.Improve(x, value)
	case better || p.monitor.Collects():
		p.monitor.Offer(x, source) // before any pruning, for which a checkpoint must have the point
	}
	if _, best := p.best(); value >= p.value || value != best {
		return false
	}
	p.reduced = append(p.reduced[:0], reduced[:t.Problem.Variables]...)
	for j, v := range p.reduced {
		if p.reduced[j] = t.Bounds[j].Clamp(v); t.Problem.Integer[j] {
			p.reduced[j] = math.Round(p.reduced[j])
		}
	}
	t.Meter.Running().Points++
	if s.adopt(value); s.query.Found != nil {
		s.query.Found(x, value)
	}
	return true
}

// followIncumbent takes over a better point from another thread, method or process.
func (s *Solver) followIncumbent() {
	if x, value := s.points.best(); value < s.points.value {
		s.points.reduced = s.tools.Reduction.Reduce(x)
		s.adopt(value)
	}
}

func (s *Solver) adopt(value float64) {
	s.points.value = value
	s.lowerCutoff(tree.Cutoff(value, s.query.RelativeGap, s.query.AbsoluteGap), value)
}

// lowerCutoff takes the value from which on points are of no interest, and one from which on they are no better than one that is known.
func (s *Solver) lowerCutoff(to, limit float64) {
	if !s.query.BestBound {
		limit = to
	}
	if t := &s.tools; t.Objective.Lower(to, limit) {
		t.LP.Margin = t.Objective.Limit - t.Objective.Cutoff
		t.Domain.Extra = append(t.Domain.Extra[:len(s.goal.Rows)], t.Objective.Row)
		s.worker.Prune()
	}
}

// expand gives the original point. Propagation takes bounds that barely cross for touching, and
// so can leave a point just outside the query's box.
func (s *Solver) expand(reduced []float64) []float64 {
	x := s.points.postsolver.Expand(reduced)
	for j, box := range s.goal.Box {
		if near := box.Clamp(x[j]); math.Abs(near-x[j]) <= s.tools.Config.FeasibilityTolerance {
			x[j] = near
		}
	}
	return x
}

// judge gives the query's objective at an original point, and whether the point is feasible for the query.
func (s *Solver) judge(x []float64) (value float64, feasible bool) {
	g, tolerance := &s.goal, s.tools.Config.FeasibilityTolerance
	for j, box := range g.Box {
		if !box.Contains(x[j]) {
			return 0, false
		}
	}
	for _, row := range g.Rows {
		if !(row.Violation(x) <= tolerance) {
			return 0, false
		}
	}
	value, feasible = s.points.checker.Feasible(x, tolerance)
	if value *= s.tools.Original.Sense(); g.DropObjective {
		value = 0
	}
	for j, c := range g.Cost {
		value += c * x[j]
	}
	return value, feasible
}
