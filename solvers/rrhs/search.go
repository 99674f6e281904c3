package rrhs

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

// patience is the least number of iterations spent on finding a proved point as good as an unproved one that would close the gap.
const patience = 200

// search is the state of one solve. Values are those of the model as a minimisation.
type search struct {
	ctx     context.Context
	model   *expr.Model
	options solvers.Options
	// monitor gets proved points only, until the search has ended.
	monitor *tree.Monitor

	kappa, maxIterations int
	delta, gamma         float64

	list list
	division
	bounding
	candidates

	iteration int
	nodes     int64
	// giveUp is the iteration after which the unproved point will do, or 0.
	giveUp int
	// abandoned is the least bound of a box too small to divide.
	abandoned float64
	stop      solvers.Stop
}

func newSearch(ctx context.Context, model *expr.Model, options solvers.Options, monitor *tree.Monitor) (*search, error) {
	s := &search{
		ctx: ctx, model: model, options: options, monitor: monitor, abandoned: infinity,
		kappa: kappaParam.Int(options), maxIterations: iterationsParam.Int(options),
		delta: deltaParam.Float(options), gamma: gammaParam.Float(options),
		candidates: newCandidates(model, options),
	}
	if err := s.startBounding(); err != nil {
		return nil, err
	}
	s.list = list{restricts: s.kappa > 0, cutoff: infinity}
	s.list.add(&box{edges: s.wholeBox(), bound: -infinity, slack: infinity})
	return s, nil
}

// goesOn updates the lower bound, and starts the next iteration if there is to be one.
func (s *search) goesOn() bool {
	bound := min(s.list.bound(), s.abandoned)
	s.stop = s.monitor.Advance(s.ctx, bound, s.nodes, int64(s.list.all.Len()))
	if s.giveUp == 0 && s.unproved != nil && s.closes(s.unprovedValue, max(bound, s.monitor.Gap().Lo)) {
		s.giveUp = s.iteration + max(patience, s.iteration/4)
	}
	if s.stop == "" && s.iteration == s.maxIterations && s.maxIterations > 0 {
		s.stop = solvers.IterationLimit
	}
	if s.stop != "" || s.monitor.Closed() || s.list.all.Len() == 0 || s.unbounded || s.giveUp > 0 && s.iteration >= s.giveUp {
		return false
	}
	s.iteration++
	return true
}

func (s *search) closes(value, bound float64) bool {
	return bound >= value || s.options.Closed(value, bound)
}

// result has a proved point if that closes the gap, or if a limit has ended the search. Otherwise
// an unproved point that is better takes its place.
func (s *search) result() (r solvers.Result, err error) {
	best, _ := s.monitor.Incumbent()
	if s.unproved != nil && (best == nil || s.giveUp > 0 && !s.monitor.Closed()) {
		s.monitor.Offer(s.unproved, "unproved")
	}
	switch r = s.monitor.Result(s.stop); {
	case s.unbounded:
		r.Status, r.Stop, r.Bound = solvers.Unbounded, "", -s.model.Sense()*infinity
	case s.monitor.Refuted():
		// No point is exactly feasible. But "infeasible" means the same for every method: not even within the tolerance.
		s.monitor.Retract()
		if r, err = treesearch.Run(s.ctx, s.model, s.options, s.monitor); err != nil {
			return r, err
		}
		r.Nodes += s.nodes
		s.failure = "no point is feasible without the tolerance"
	case s.program != nil && r.Status == solvers.Limit && r.Stop != solvers.Cutoff:
		r.Message = treesearch.AdviseBounds(s.model, s.program.Unbounded(), r.Bound)
	}
	switch {
	case r.X == nil:
		r.Certificate = &solvers.Certificate{Reason: "there is no point to prove"}
	case best != nil && slices.Equal(r.X, s.proof.X):
		r.Certificate = &solvers.Certificate{Proved: true, Radius: s.proof.Radius, Objective: s.proof.Objective}
	default:
		r.Certificate = &solvers.Certificate{Reason: s.failure}
	}
	r.Stats = map[string]any{"iterations": s.iteration, "first_feasible_iteration": nil, "delta": s.delta}
	if s.firstFeasible > 0 {
		r.Stats["first_feasible_iteration"] = s.firstFeasible
	}
	return r, nil
}
