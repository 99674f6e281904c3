package engine

import (
	"cmp"
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/parallel"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// A search shorter than this is over before more workers would have paid for their set-up.
const minTeamWork = 20_000

func (s *Solver) teamIsDue() bool {
	return s.query.Threads > 1 && !s.inTeam && s.query.Visitor == nil && s.query.cluster == nil && s.nodes > 1 && s.work() > minTeamWork
}

// exploreInTeam goes on with all threads. Each worker has its own LP, cutter and heuristics.
func (s *Solver) exploreInTeam(next *node) {
	s.inTeam = true
	helpers := make([]*Solver, s.query.Threads-1)
	for k := range helpers {
		helpers[k] = s.newHelper(k + 1)
	}
	parallel.Run(s.query.Threads, func(worker int) {
		if worker == 0 {
			s.explore(next)
		} else {
			helpers[worker-1].explore(nil)
		}
	})
	for _, h := range helpers {
		s.unbounded, s.lost, s.halt = s.unbounded || h.unbounded, cmp.Or(s.lost, h.lost), cmp.Or(s.halt, h.stop)
		s.workBefore -= h.work()
		s.iterationsBefore -= h.relaxation.Stats.Iterations
	}
	s.survey(s.open.workers[s.worker])
}

// newHelper is a Solver that has what s has learnt at the root.
func (s *Solver) newHelper(worker int) *Solver {
	h, q := s.NewSolver(), s.query
	q.Seed += int64(worker)
	h.begin(s.ctx, q)
	h.confineToQuery()
	h.open, h.ledger, h.worker, h.inTeam = s.open, s.ledger, worker, true
	h.rootBox, h.rootProof, h.rootCutoff, h.bound = slices.Clone(s.rootBox), s.rootProof, s.rootCutoff, s.bound
	h.lowerCutoff(s.proved)
	h.relaxation.SharePool(s.relaxation)
	h.brancher.integer, h.brancher.spatial = s.brancher.integer.Clone(), s.brancher.spatial.Clone()
	if cutter := s.cutting.cutter; cutter != nil {
		h.cutting.cutter = cutter.Fork(h.relaxation)
	}
	s.open.enlist()
	return h
}

// share keeps the workers' incumbents and pseudo-costs in step.
func (s *Solver) share() {
	if !s.inTeam {
		return
	}
	if s.open.exchange(&s.incumbent) {
		s.lowerCutoff(tree.Cutoff(s.value, s.query.RelativeGap, s.query.AbsoluteGap))
	}
	b := &s.brancher
	b.news, b.heard = b.news[:0], s.open.trade(s.worker, b.news, b.heard[:0])
	for _, o := range b.heard {
		b.observe(o)
	}
}
