package relax

// spares are the cuts of earlier solves, whose memory can be used again.
type spares struct {
	on   bool
	cuts []*cut
	used int
}

// Recycle makes this solve's estimators in the memory of earlier ones. Call it after Start. No snapshot may outlive the solve.
func (r *Relaxation) Recycle() {
	r.spares.on, r.spares.used = true, 0
	r.solver.Forget() // so that it does not matter which thread has solved which problem
}

// newCut is a cut to overwrite.
func (r *Relaxation) newCut() *cut {
	s := &r.spares
	if !s.on {
		return new(cut)
	}
	if s.used == len(s.cuts) {
		s.cuts = append(s.cuts, new(cut))
	}
	s.used++
	return s.cuts[s.used-1]
}
