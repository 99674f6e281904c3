package aggregate

import (
	"context"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

// Host is the node that a search bounds. An engine.Visit is one.
type Host interface {
	Model() *expr.Model
	Bound() float64
	Cutoff() float64
	Incumbent() []float64
	Linear() relax.Linear
	Duals() []float64
	Offer(x []float64, source string) bool
	Polish(x []float64)
	Raise(bound float64, nodes int64, step string) solvers.Stop
}

const (
	source = "surrogate relaxation"
	// The work limits of the search for an incumbent, of the MILP relaxation, and at first of a sub-problem.
	incumbentWork, milpWork, firstWork = 100_000, 10_000_000, 200_000
)

// Search is the Benders search for the best weights.
type Search struct {
	// Improved, if set, gets each better bound.
	Improved func(iteration, k int, bound float64)

	ctx      context.Context
	host     Host
	settings Settings
	options  solvers.Options
	sub      subproblems
	master   master
	points   points
	stable   stabilizer
	aim      aim

	// k is the present number of aggregations, and last the latest weights.
	k    int
	last weights
	// starts are the aggregations from duals that are still to be tried.
	starts weights
	// limit is the least work limit of a sub-problem.
	limit int64
	// nextSeek is the work from which on an incumbent is looked for again.
	nextSeek int64
	// renew, if set, is called between steps, and gives the work limit of the next. The host's bound may rise meanwhile.
	renew func() int64
	stop  solvers.Stop
	record
}

// NewSearch prepares a search. With Settings.Refined the host's relaxation must be solved.
func NewSearch(ctx context.Context, host Host, settings Settings, options solvers.Options) *Search {
	var relaxation *relax.Linear
	if settings.Refined {
		linear := host.Linear()
		relaxation = &linear
	}
	f := formulate(host.Model(), relaxation, host.Incumbent(), isAffine)
	if settings.KeepConvex {
		f.keepConvex(ctx)
	}
	return newSearch(ctx, host, f, settings, options)
}

func newSearch(ctx context.Context, host Host, f *formulation, settings Settings, options solvers.Options) *Search {
	s := &Search{ctx: ctx, host: host, settings: settings, options: options, k: settings.K, limit: firstWork}
	if settings.Grow {
		s.k = 1
	}
	s.sub = subproblems{formulation: f, tolerance: max(options.FeasibilityTolerance, 1e-8)}
	s.master = master{ctx: ctx, settings: &s.settings, threshold: s.sub.tolerance, ceiling: infinity}
	s.points, s.stable = points{formulation: f}, stabilizer{settings: &s.settings, sides: len(f.sides)}
	s.aim = aim{settings: &s.settings, reached: -infinity, stride: settings.Stride}
	s.record = record{bound: -infinity, milpBound: -infinity}
	return s
}

// Run is the paper's Algorithm 2, which for one aggregation is its Algorithm 1. It gives the
// bounds to the host, and returns the reason for which it has ended.
func (s *Search) Run() solvers.Stop {
	s.solveMILPRelaxation()
	for w := weights(nil); s.goesOn(); w = s.nextWeights() {
		s.seekIncumbent()
		level := s.level()
		outcome := s.solveSubproblem(w, level)
		s.collectPoint(outcome, level)
		s.updateBound(w, outcome)
		s.aim.note(w, outcome.Objective, level)
	}
	return s.stop
}

func (s *Search) goesOn() bool {
	if s.renew != nil && s.stop == "" {
		s.settings.Work = s.Work() + s.renew()
		s.raise(s.host.Bound(), engine.Outcome{})
	}
	switch {
	case s.stop != "":
	case s.bound >= s.host.Cutoff():
		s.stop = solvers.Exhausted
	case s.iterations >= s.settings.Iterations, s.settings.Work > 0 && s.Work() >= s.settings.Work:
		s.stop = solvers.IterationLimit
	}
	return s.stop == ""
}

// Work is the effort so far.
func (s *Search) Work() int64 { return s.sub.work + s.master.work }

// query asks for a sub-problem's optimum, with room to close the model's own gap.
func (s *Search) query(work int64) engine.Query {
	q := engine.NewQuery(s.options)
	q.RelativeGap, q.AbsoluteGap, q.WorkLimit = min(q.RelativeGap/2, 1e-4), q.AbsoluteGap/2, work
	if s.settings.Work > 0 {
		q.WorkLimit = max(1, min(work, (s.settings.Work-s.Work())/2))
	}
	if s.options.NodeLimit > 0 {
		q.NodeLimit = max(1, s.options.NodeLimit-s.nodes-1)
	}
	q.Found = func(x []float64, _ float64) { s.host.Offer(x, source) }
	if q.BoundTarget = s.host.Cutoff(); s.settings.Refined {
		q.Cutoff = s.host.Cutoff()
	}
	return q
}

// seekIncumbent searches the model itself for a moment, for a cutoff and a measure of the gap. It takes no bound from that.
func (s *Search) seekIncumbent() {
	if !s.settings.Refined || s.settings.Work > 0 || s.host.Incumbent() != nil || s.Work() < s.nextSeek {
		return
	}
	work := max(incumbentWork, s.Work()/3)
	s.sub.run(s.ctx, s.sub.compile(s.ctx, s.host.Model(), false), s.query(work))
	s.nextSeek = s.Work() + 4*work
}

// solveMILPRelaxation gives the bound from which progress counts, and prepares the first weights.
func (s *Search) solveMILPRelaxation() {
	var lpDuals []float64
	if s.settings.FromDuals && s.settings.Refined {
		lpDuals = s.host.Duals()
	}
	milp := s.sub.milp(true)
	s.sub.base = s.sub.withKept(milp)
	outcome := s.sub.run(s.ctx, s.sub.compile(s.ctx, milp, false), s.query(milpWork))
	s.milpSolved = outcome.Status != solvers.Limit || outcome.Bound >= s.host.Cutoff()
	s.raise(max(outcome.Bound, s.host.Bound()), outcome)
	s.milpBound = s.bound
	if s.settings.FromDuals && s.goesOn() {
		s.starts = s.sub.fromDuals(localDuals(s.ctx, s.host.Model(), s.host.Incumbent(), &s.sub.work), lpDuals)
	}
	if s.settings.Filter && outcome.X != nil {
		s.stable.filter(s.sub.evaluate(outcome.X), s.master.threshold, s.starts)
	}
}

// solveSubproblem evaluates S(w). Its work limit grows with the search, so that no one set of weights takes all the time.
func (s *Search) solveSubproblem(w weights, level float64) engine.Outcome {
	s.iterations++
	q := s.query(max(s.limit, s.Work()/3))
	if q.Light = len(s.sub.sides) > 0; !q.Light && s.settings.Work == 0 { // there is only this one sub-problem
		q.WorkLimit = 0
	} else if s.settings.StopEarly || s.bound == -infinity {
		q.ObjectiveTarget = level
	}
	q.Found = func(x []float64, value float64) {
		if s.host.Offer(x, source); s.settings.ManyPoints {
			s.points.add(x, value)
		}
	}
	outcome := s.sub.solve(s.ctx, w, s.settings.Reuse, q)
	if outcome.Status == solvers.Unbounded && outcome.Objective > level {
		outcome = s.sub.pointBelow(s.ctx, w, q)
		outcome.Status = solvers.Limit
	}
	return outcome
}

// collectPoint sees to it that the master does not come back to the same weights for nothing.
func (s *Search) collectPoint(outcome engine.Outcome, level float64) {
	if outcome.X == nil {
		s.sharpen(outcome)
		return
	}
	if !s.settings.ManyPoints {
		s.points.add(outcome.X, outcome.Objective)
	}
	switch p := s.points.all[len(s.points.all)-1]; {
	case outcome.Status == solvers.Optimal, outcome.Stop == solvers.Exhausted:
		s.aim.reached = max(s.aim.reached, p.value)
	case p.value > level:
		p.standIn = true
	}
}

// sharpen follows a sub-problem that has found no point. Only more work can tell anything new.
func (s *Search) sharpen(outcome engine.Outcome) {
	if s.limit = 2 * max(s.limit, outcome.Work); outcome.Stop == solvers.Exhausted {
		s.stop = solvers.Exhausted
	}
}

func (s *Search) updateBound(w weights, outcome engine.Outcome) {
	before := s.bound
	s.last = w
	s.raise(outcome.Bound, outcome)
	if noise := 1e-9 * (1 + math.Abs(s.bound)); !(s.bound > before+noise) || w == nil {
		s.stable.idle++
		return
	}
	s.improving = append(s.improving, w)
	if s.Improved != nil {
		s.Improved(s.iterations, s.k, min(s.bound, s.host.Cutoff()))
	}
	if outcome.Objective > s.level() || outcome.Status == solvers.Optimal || s.bound-before > 0.01*s.aim.gap(before, s.host.Cutoff()) {
		s.stable.centerOn(w)
		if s.master.ceiling = infinity; !s.aim.modest {
			s.stalls = 0
		}
		if outcome.X != nil {
			s.host.Polish(outcome.X)
		}
	} else {
		s.stable.idle++
	}
}

// raise passes a sub-problem's bound on.
func (s *Search) raise(bound float64, outcome engine.Outcome) {
	s.bound, s.nodes = max(s.bound, bound), s.nodes+outcome.Nodes
	if stop := s.host.Raise(s.bound, s.counted(outcome.Nodes), "the "+source); stop != "" {
		s.stop = stop
	}
}

// counted is the nodes that the host is to count: none if the search only serves its tree.
func (s *Search) counted(nodes int64) int64 {
	if s.settings.Work > 0 {
		return 0
	}
	return nodes
}

func (s *Search) level() float64 { return s.aim.level(s.bound, s.host.Cutoff()) }
