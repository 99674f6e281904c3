package relax

// spares are two stocks of cuts that take turns. The simplex solver knows the rows of its last
// problem by address, so a stock is reused only once a problem from the other has been solved.
type spares struct {
	on     bool
	stocks [2][]*cut
	turn   int
	used   int
	solves int64 // Stats.Solves when this turn began
}

// Recycle makes this solve's estimators in the memory of earlier ones. Call it after Start.
// No snapshot may outlive the solve, and each Solve needs an iteration limit, which keeps CLP out.
func (r *Relaxation) Recycle() {
	s := &r.spares
	if r.Stats.Solves > s.solves {
		s.turn, s.solves = 1-s.turn, r.Stats.Solves
	}
	s.on, s.used = true, 0
	r.solver.Forget() // so that it does not matter which thread has solved which problem
}

// newCut is a cut to overwrite.
func (r *Relaxation) newCut() *cut {
	s := &r.spares
	if !s.on {
		return new(cut)
	}
	stock := &s.stocks[s.turn]
	if s.used == len(*stock) {
		*stock = append(*stock, new(cut))
	}
	s.used++
	return (*stock)[s.used-1]
}
