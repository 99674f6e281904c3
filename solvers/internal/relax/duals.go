package relax

// Duals are those of the last solve, by row of the LP, or nil if it has not ended at an optimum.
func (r *Relaxation) Duals() []float64 {
	if !r.Optimal() || len(r.solution.Duals) != len(r.LP.Rows) {
		return nil
	}
	return r.solution.Duals
}
