package cuts

// selector holds the cuts chosen so far, by column and with length 1.
type selector struct {
	byColumn [][]entry
	cosines  []float64
	order    []ranked
}

// room limits the entries of a round's cuts.
func (s *system) room() int { return 300 + int(s.columns) }

// entries counts those of the candidates.
func (s *Separator) entries() (count int) {
	for k := range s.candidates {
		count += len(s.candidates[k].Index)
	}
	return count
}

// selectCuts takes the candidates, best first, that are not nearly parallel to one taken before,
// until they would make the LP much larger.
func (s *Separator) selectCuts() (rows []Cut) {
	const maxCosine, minScoreShare = 0.7, 0.02
	sel := &s.selector
	if sel.byColumn == nil {
		sel.byColumn = make([][]entry, s.columns)
	}
	sel.order, sel.cosines = sel.order[:0], sel.cosines[:0]
	for k := range s.candidates {
		sel.order = append(sel.order, ranked{int32(k), s.candidates[k].score})
	}
	sortBestFirst(sel.order)
	room := s.room()
	for _, next := range sel.order {
		if room <= 0 || next.score < minScoreShare*sel.order[0].score {
			break
		}
		if c := &s.candidates[next.index]; s.greatestCosine(c) <= maxCosine {
			for k, j := range c.Index {
				sel.byColumn[j] = append(sel.byColumn[j], entry{int32(len(rows)), c.Coef[k] / c.norm})
			}
			s.records[c.family] = record{}
			rows, sel.cosines, room = append(rows, Cut{c.Row, c.family}), append(sel.cosines, 0), room-len(c.Index)
		}
	}
	for _, r := range rows {
		for _, j := range r.Index {
			sel.byColumn[j] = sel.byColumn[j][:0]
		}
	}
	return rows
}

// greatestCosine is that of the angles between a candidate and the chosen cuts.
func (s *Separator) greatestCosine(c *candidate) (greatest float64) {
	sel := &s.selector
	for k, j := range c.Index {
		for _, e := range sel.byColumn[j] {
			sel.cosines[e.index] += e.coef * c.Coef[k]
		}
		s.spend(2 + len(sel.byColumn[j])/2)
	}
	for _, j := range c.Index {
		for _, e := range sel.byColumn[j] {
			if sum := sel.cosines[e.index]; sum > greatest {
				greatest = sum
			}
			sel.cosines[e.index] = 0
		}
	}
	return greatest / c.norm
}
