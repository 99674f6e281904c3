package musebb

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// upperBoundingShare is the work that recourse problems get, relative to that of the lower bounds.
const upperBoundingShare = 0.2

// upperBounds is the state of the search for feasible points.
type upperBounds struct {
	// By scenario: the recourse for the latest first-stage point, and its value's gradient there, or nil.
	recourse, gradients [][]float64
	// obstacle is the scenario that last had no recourse.
	obstacle atomic.Int64
	whole    *local.Solver
	// The work spent on lower bounds, on recourse problems, and on local solves of the whole model.
	bounding, recursing atomic.Int64
	polishing           int64
}

func newUpperBounds(s *search) *upperBounds {
	n := len(s.scenarios)
	return &upperBounds{
		recourse: make([][]float64, n), gradients: make([][]float64, n), whole: local.New(s.model),
	}
}

// due reports whether upper bounds have had less than a share of the work of lower bounds.
func (u *upperBounds) due(share float64) bool {
	return float64(u.recursing.Load()) <= share*float64(u.bounding.Load())
}

// mean is the mean first stage of the points.
func (s *search) mean(points [][]float64) []float64 {
	mean := make([]float64, len(s.root))
	for _, x := range points {
		for j := range mean {
			mean[j] += x[j] / float64(len(points))
		}
	}
	return mean
}

// representative is the first stage of the point nearest to the mean, relative to the root's box.
func (s *search) representative(points [][]float64) []float64 {
	mean, nearest, least := s.mean(points), points[0], infinity
	for _, x := range points {
		var distance float64
		for j, centre := range mean {
			if width := s.root[j].Width(); width > 0 {
				d := (x[j] - centre) / min(width, 1e6*(1+math.Abs(centre)))
				distance += d * d
			}
		}
		if distance < least {
			nearest, least = x, distance
		}
	}
	return slices.Clone(nearest[:len(mean)])
}

// tryFirstStage fixes the first stage near x, within a box, and solves each scenario's recourse
// problem locally from its start. It reports whether that gives a better point.
func (s *search) tryFirstStage(x []float64, within box, starts [][]float64) bool {
	u, fixed := s.upper, make(box, len(x))
	for j := range x {
		if x[j] = within[j].Clamp(x[j]); s.integer(j) {
			x[j] = math.Round(x[j])
		}
		fixed[j] = interval.Point(x[j])
	}
	first := int(u.obstacle.Load())
	feasible := s.solveRecourse(0, first, fixed, starts[first]) && s.inParallel(func(worker, k int) bool {
		return k == first || s.solveRecourse(worker, k, fixed, starts[k])
	})
	if s.ctx.Err() != nil {
		return false
	}
	if !feasible {
		for k, start := range starts {
			u.recourse[k] = append(u.recourse[k][:0], start[len(x):s.scenarios[k].variables]...)
		}
	}
	point := s.stages.Point(x, u.recourse)
	improved := feasible && s.monitor.Offer(point, "recourse")
	return s.polish(point) || improved
}

func (s *search) solveRecourse(worker, k int, fixed box, start []float64) bool {
	const rescueNodes = 20
	u, sc := s.upper, &s.scenarios[k]
	b := sc.load(worker)
	defer func(before int64) { u.recursing.Add(b.Work() - before + 1) }(b.Work())
	var found bounder.LocalOptimum
	if b.Confine(fixed) {
		var ok bool
		if found, ok = b.SolveLocally(s.ctx, start); !ok {
			q := s.query(sc, fixed)
			q.NodeLimit, q.ObjectiveTarget = rescueNodes, math.MaxFloat64
			found = bounder.LocalOptimum{X: b.Solve(s.ctx, q).X}
		}
	}
	if found.X == nil {
		u.obstacle.Store(int64(k))
		return false
	}
	u.recourse[k] = append(u.recourse[k][:0], found.X[len(fixed):sc.variables]...)
	u.gradients[k] = append(u.gradients[k][:0], found.Rates[:min(len(fixed), len(found.Rates))]...)
	return true
}

// query asks for the optimum of a scenario over a first-stage box.
func (s *search) query(sc *scenario, first box) engine.Query {
	q := engine.NewQuery(s.options)
	q.Box, q.Light = slices.Clone(sc.data), true
	copy(q.Box, first)
	return q
}

// polish solves the whole model locally from a point, with its discrete choices made. Only that can
// move the first stage onto a thin feasible set. It runs on one thread, so its share is small.
func (s *search) polish(point []float64) bool {
	const share, maxIterations = 0.05, 30
	u := s.upper
	if float64(u.polishing) > share*float64(u.bounding.Load()) {
		return false
	}
	choices := local.Choose(s.model, point)
	if choices.Contradictory() {
		return false
	}
	request := choices.Request(point, 0)
	request.Tolerance, request.MaxIterations = s.options.FeasibilityTolerance/10, maxIterations
	result := u.whole.Solve(s.ctx, request)
	u.polishing += result.Work
	return s.monitor.Offer(result.X, "local solve")
}

// settle solves each scenario globally over a first-stage box that cannot be split. Bounds are
// valid ones for the scenarios, which it improves. It reports whether a gap is left, which stays in the result.
func (s *search) settle(first box, bounds []float64) bool {
	const attempts = 3
	u, cutoffs := s.upper, make([]float64, len(bounds))
	sum := s.scenarioCutoffs(bounds, cutoffs)
	for attempt, share := 0, 0.5; attempt < attempts && sum < s.monitor.Cutoff() && s.ctx.Err() == nil; attempt, share = attempt+1, share/8 {
		var incomplete atomic.Bool
		tolerance := share * s.tolerance(max(sum, -1e9)) / float64(len(bounds))
		if !s.inParallel(func(worker, k int) bool {
			sc := &s.scenarios[k]
			q := s.query(sc, first)
			q.RelativeGap, q.AbsoluteGap, q.Cutoff = 0, tolerance, cutoffs[k]
			outcome := sc.load(worker).Solve(s.ctx, q)
			if bounds[k] = max(bounds[k], outcome.Bound); outcome.X == nil {
				incomplete.Store(true)
			} else {
				u.recourse[k] = append(u.recourse[k][:0], outcome.X[len(first):sc.variables]...)
			}
			return bounds[k] < cutoffs[k]
		}) {
			return false
		}
		if !incomplete.Load() && s.ctx.Err() == nil {
			s.monitor.Offer(s.stages.Point(middle(first), u.recourse), "recourse")
		}
		sum = s.scenarioCutoffs(bounds, cutoffs)
	}
	if sum < s.monitor.Cutoff() {
		s.abandon(sum)
	}
	return sum < s.monitor.Cutoff()
}
