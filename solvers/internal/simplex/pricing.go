package simplex

const (
	// A fixed variable is favoured by this factor to leave the basis, since it never comes back.
	fixedPreference = 100
	// A dual weight beyond this one has lost its meaning, and all start anew.
	maxWeight = 1e7
	// A cold start with at least steepestRows rows uses exact weights. After steepestTrial pivots
	// it keeps them only while they take less than one part in steepestShare of its work.
	steepestRows, steepestTrial, steepestShare = 1000, 500, 3
)

// chooseLeaving finds the variable that misses its bounds most for its weight, or none.
func (s *Solver) chooseLeaving() int32 {
	if s.shortlist.active {
		if best := s.chooseFromShortlist(); best != none {
			return best
		}
	}
	best, bestScore, count := none, 0.0, 0
	for w, word := range s.suspects {
		for ; word != 0; word &= word - 1 {
			v := lowest(w, word)
			x, b := s.value[v], s.bounds[v]
			miss := -min(x-b.Lo, b.Hi-x)
			score := miss * miss
			if b.Lo == b.Hi {
				score *= fixedPreference
			}
			if miss <= s.tolerance[v]*s.run.leniency {
				s.suspects.remove(v)
			} else if score > bestScore*s.weight[v] {
				best, bestScore = v, score/s.weight[v]
			}
			count++
		}
	}
	if s.spend(3 * count); count > shortlistFrom && best != none {
		s.makeShortlist()
	}
	return best
}

// updateWeights keeps the dual Devex weights (Forrest and Goldfarb 1992), which estimate the
// squared norms of the tableau rows. In a short solve, exact norms save few pivots.
func (s *Solver) updateWeights(leaving, entering int32, pivot float64) {
	if r := &s.run; r.steepest {
		before := s.factor.operations
		s.updateSteepestEdge(leaving, entering, pivot)
		r.steepestCost += s.factor.operations - before
		r.steepest = r.iterations < steepestTrial || steepestShare*r.steepestCost < r.handedOver+s.factor.operations
		return
	}
	weight := s.weight
	if weight[leaving] > maxWeight {
		fill(weight, 1)
	}
	scale := weight[leaving] / (pivot * pivot)
	for _, e := range s.column {
		weight[e.index] = larger(weight[e.index], scale*e.value*e.value)
	}
	weight[entering] = max(scale, 1)
}

// updateSteepestEdge keeps the squared norms of the rows of the basis's inverse, which are the tableau rows' entries for
// the nonbasic rows (Forrest and Goldfarb 1992). Each weight becomes exact when its variable leaves the basis.
func (s *Solver) updateSteepestEdge(leaving, entering int32, pivot float64) {
	const leastWeight = 1e-4
	weight, own := s.weight, float64(oneIf(leaving >= s.n))
	s.rhs = s.rhs[:0]
	for _, e := range s.row {
		if e.index >= s.n {
			s.rhs, own = append(s.rhs, e), own+e.value*e.value
		}
	}
	s.edge = s.factor.solveTransposed(s.edge[:0], s.rhs, dropTolerance)
	for _, e := range s.edge {
		s.sum[e.index] = e.value
	}
	for _, e := range s.column {
		ratio, normal := e.value/pivot, s.normals[e.index]
		weight[e.index] = max(weight[e.index]+ratio*(ratio*own-2*dot(normal, s.sum)), leastWeight, ratio*ratio*float64(oneIf(leaving >= s.n)))
		s.spend(visitCost + len(normal))
	}
	for _, e := range s.edge {
		s.sum[e.index] = 0
	}
	weight[entering] = max(own/(pivot*pivot), leastWeight)
}

// chooseEntering finds the variable that improves most for its weight, or none.
func (s *Solver) chooseEntering(leniency float64) int32 {
	best, bestScore, count := none, 0.0, 0
	for w, word := range s.improving {
		for ; word != 0; word &= word - 1 {
			v := lowest(w, word)
			count++
			switch d := s.dual[v]; {
			case d != 0 && d*d <= bestScore*s.devex[v]:
			case s.improves(v, leniency):
				best, bestScore = v, d*d/s.devex[v]
			default:
				s.improving.remove(v)
			}
		}
	}
	s.spend(3 * count)
	return best
}

// updateDevex keeps the reference weights of Harris (1973), and notes whose duals change.
func (s *Solver) updateDevex(leaving, entering int32, pivot float64) {
	weight := min(s.devex[entering]/(pivot*pivot), 1e30)
	for _, e := range s.row {
		if w := weight * e.value * e.value; w > s.devex[e.index] {
			s.devex[e.index] = w
		}
		s.improving.add(e.index)
	}
	s.devex[leaving], s.weight[entering] = max(weight, 1), 1
	s.spend(2 * len(s.row))
}
