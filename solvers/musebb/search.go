package musebb

import (
	"context"
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/presolve"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// box is an interval for each of some variables.
type box = []interval.Interval

// search is what both variants share. All values are those of the model as a minimisation.
type search struct {
	ctx     context.Context
	model   *expr.Model
	stages  *structure.TwoStage
	options solvers.Options
	monitor *tree.Monitor

	scenarios []scenario
	programs  int // that the scenarios share
	// root holds the first stage of every feasible point.
	root  box
	upper *upperBounds

	// abandoned is the least bound of a node that could be neither closed nor split.
	abandoned float64
	abandons  int
	slack     float64
	nodes     int64
	elsewhere int64 // the relaxations that a cluster has solved
	stop      solvers.Stop
	lost      error // the debug solution, or the cluster
}

func newSearch(ctx context.Context, model *expr.Model, stages *structure.TwoStage, options solvers.Options, monitor *tree.Monitor) *search {
	return &search{ctx: ctx, model: model, stages: stages, options: options, monitor: monitor}
}

// run searches with both sides of every constraint widened by slack.
func (s *search) run(slack float64) {
	s.abandoned, s.slack = infinity, slack
	feasible := s.compile(slack)
	if s.stop = tree.StopOf(s.ctx); s.stop != "" {
		return
	}
	if slack == 0 {
		s.monitor.Logf("scenarios: %d, compiled as %d; first-stage variables: %d", len(s.scenarios), s.programs, len(s.root))
	}
	switch {
	case !feasible:
		s.audit(s.options.DebugSolution != nil, false, "propagation")
		s.advance(infinity, 0)
	case variantParam.Text(s.options) == "paper":
		newPaperSearch(s).run()
	default:
		newProjectedSearch(s).run()
	}
}

// advance reports the least bound of the open nodes, and says whether to go on.
func (s *search) advance(least float64, open int) bool {
	s.stop = s.monitor.Advance(s.ctx, min(least, s.abandoned, s.monitor.Cutoff()), s.nodes, int64(open))
	return open > 0 && s.stop == "" && s.lost == nil && s.abandoned > -infinity && !s.monitor.Closed()
}

func (s *search) abandon(bound float64) {
	s.abandoned, s.abandons = min(s.abandoned, bound), s.abandons+1
}

// givesUp reports whether the search has ended by itself with the gap open.
func (s *search) givesUp() bool { return s.stop == "" && !s.monitor.Closed() }

func (s *search) result() solvers.Result {
	result := s.monitor.Result(s.stop)
	result.Stats["scenarios"], result.Stats["first_stage"] = len(s.stages.Scenarios), len(s.stages.Variables)
	result.Stats["programs"], result.Stats["relaxations"] = s.programs, s.relaxations()
	return result
}

func (s *search) relaxations() int64 {
	count := s.elsewhere
	for k := range s.scenarios {
		count += s.scenarios[k].relaxations
	}
	return count
}

// gap is the gain that would close a node with this bound, or a guess at a gain that matters.
func (s *search) gap(bound float64) float64 {
	switch cutoff := s.monitor.Cutoff(); {
	case math.IsInf(bound, 0):
		return 1
	case cutoff < infinity:
		return max(cutoff-bound, s.tolerance(bound)/2)
	}
	return max(0.05*math.Abs(bound), 1e-3)
}

// tolerance is the absolute gap at which the search ends, for an optimum near value.
func (s *search) tolerance(value float64) float64 {
	return value - tree.Cutoff(value, s.options.RelativeGap, s.options.AbsoluteGap)
}

func (s *search) integer(j int) bool { return s.stages.First.Variables[j].Integer }

// widest is the largest relative width in a first-stage box, and 0 if it cannot be split.
func (s *search) widest(first box) float64 {
	var widest float64
	for j := range first {
		widest = max(widest, candidates.RelativeWidth(first[j], s.root[j]))
	}
	return widest
}

// scenarioCutoffs fills cutoffs with the value at which each scenario alone takes the sum of the
// bounds to the monitor's cutoff (s-domination), and gives that sum.
func (s *search) scenarioCutoffs(bounds, cutoffs []float64) (sum float64) {
	unbounded := 0
	for _, bound := range bounds {
		switch bound {
		case infinity:
			return infinity
		case -infinity:
			unbounded++
		default:
			sum = interval.AddDown(sum, bound)
		}
	}
	room := interval.SubUp(s.monitor.Cutoff(), sum)
	for k, bound := range bounds {
		if cutoffs[k] = infinity; unbounded == 0 {
			cutoffs[k] = interval.AddUp(bound, room)
		}
	}
	if unbounded > 0 {
		return -infinity
	}
	return sum
}

// intersect narrows a to b, which may be longer, and reports whether anything is left.
func intersect(a, b box) bool {
	for j := range a {
		if a[j] = a[j].Intersect(b[j]); a[j].IsEmpty() {
			return false
		}
	}
	return true
}

// widen makes a the hull of a and b, which may be longer.
func widen(a, b box) {
	for j := range a {
		a[j] = a[j].Hull(b[j])
	}
}

// holds reports whether the debug solution is still of interest, and lies in a box over the
// given variables of the model, to within a relative tolerance.
func (s *search) holds(b box, variables []int, tolerance float64) bool {
	x := s.options.DebugSolution
	if x == nil {
		return false
	}
	for k, j := range variables {
		if !(math.Abs(b[k].Clamp(x[j])-x[j]) <= tolerance*(1+math.Abs(x[j]))) {
			return false
		}
	}
	return true
}

// A known solution is watched in the boxes that hold it to within inside, and is lost beyond outside.
const inside, outside = 1e-9, 1e-5

// audit ends the search with an error if a step has not kept a watched debug solution that is below the cutoff.
func (s *search) audit(watched, kept bool, step string) {
	if !watched || kept || s.lost != nil {
		return
	}
	value, _ := expr.NewChecker(s.model).Check(s.options.DebugSolution)
	if value *= s.model.Sense(); value+outside*(1+math.Abs(value)) < s.monitor.Cutoff() {
		s.lost = fmt.Errorf("%w at node %d by %s", presolve.ErrLostSolution, s.nodes, step)
	}
}
