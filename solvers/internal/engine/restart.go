package engine

const (
	// With this share of the integers fixed at the root, presolve and cuts get more out of a fresh start.
	minFixedShare = 0.2
	maxRestarts   = 4
)

func (s *Solver) restartIsDue() bool {
	const minWork = 20_000
	if s.config.Reusable || s.query.Light || s.query.Visitor != nil || s.restarts == maxRestarts || s.bound == -infinity {
		return false
	}
	young := s.work() > minWork && s.work() < 3*s.rootWork+10*minWork
	return young && s.nodes%16 == 1 && s.fixedShare(s.rootBox) > minFixedShare*Tune("restart", 1)
}

// restart compiles what is left of the root's box, and begins the search again with the same incumbent and bound.
func (s *Solver) restart() *node {
	before, work, iterations := s.search, s.work(), s.relaxation.Stats.Iterations-s.iterationsBefore
	var debugSolution []float64
	if s.domain.Reset(s.rootBox); s.watching() {
		debugSolution = s.reduction.DebugSolution
	}
	program, err := s.narrow(s.ctx, s.rootBox, debugSolution)
	if s.closeAll(); err != nil || program.Infeasible() {
		s.lost = err
		return nil
	}
	s.equip(program)
	s.begin(before.ctx, before.query)
	s.bound, s.nodes, s.restarts = before.bound, before.nodes, before.restarts+1
	s.workBefore, s.iterationsBefore, s.query.Starts = -work, -iterations, nil
	if before.value < infinity {
		s.value, s.best, s.reduced = before.value, before.best, s.reduction.Reduce(before.best)
	}
	s.lowerCutoff(before.proved)
	s.proved = min(s.proved, before.proved) // the points discarded so far are known to be no worse than that
	return s.solveRoot()
}
