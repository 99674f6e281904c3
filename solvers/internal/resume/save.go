package resume

import (
	"math"
	"sync/atomic"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// saver is the Task that keeps a search ready to be saved.
type saver struct {
	session *checkpoint.Session
	// stored is the tree to go on from, until that is done, and floor the bound on the points that it has discarded.
	stored *Tree
	floor  float64
	// present is the search's tree without its leaves. It is nil until one can be saved.
	present *atomic.Pointer[Tree]
	program *program.Program
}

func (v *saver) step(s *engine.Solver, at engine.Moment) (acted bool) {
	const nodesPerCopy = 64 // of the pseudo-costs
	switch {
	case at == engine.BeforeRoot && v.stored != nil:
		o := s.Tools().Objective
		o.Floor = min(o.Floor, max(v.floor, o.Enough))
		v.stored.open(s)
		return true
	case at == engine.TreeStarted:
		if v.stored != nil || s.Context().Err() == nil { // a root that was cut short is better done again
			v.track(s)
		}
		v.stored = nil
	case v.program != s.Tools().Program:
	case at == engine.AtEnd, at == engine.BetweenNodes && s.Worker().Solved%nodesPerCopy == 0:
		updated := *v.present.Load()
		updated.History = s.Tools().History.Clone()
		v.present.Store(&updated)
	}
	return false
}

// track has the checkpoint follow a tree whose root has branched.
func (v *saver) track(s *engine.Solver) {
	if s.Worker().Abandoned() < math.Inf(1) || s.Failed() {
		return
	}
	t, present, tracker := TreeOf(s), new(atomic.Pointer[Tree]), s.Worker().Track()
	if v.stored != nil && len(v.stored.Leaves) == 0 { // no root has been solved
		t = *v.stored
	}
	present.Store(&t)
	v.present, v.program = present, s.Tools().Program
	head := checkpoint.Tree{Format: Format, Program: v.program.Fingerprint(), Slack: v.program.Config.Slack > 0}
	v.session.Track(func() *checkpoint.Tree {
		saved, now := head, *present.Load()
		now.Leaves, saved.Floor = tracker.Leaves()
		saved.Open, saved.Body = len(now.Leaves), now.Encode
		return &saved
	})
}
