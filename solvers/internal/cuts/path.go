package cuts

import (
	"cmp"
	"math"
	"slices"
)

// pathFinder holds what the aggregation of rows needs.
type pathFinder struct {
	// tight lists, by continuous column, the rows without slack that can eliminate it.
	tight  [][]entry
	starts []ranked
	// failures counts, by model row, the paths from it since the last that gave a cut.
	failures []int
}

type entry struct {
	index int32
	coef  float64
}

// ranked is an index with a score.
type ranked struct {
	index int32
	score float64
}

func sortBestFirst(list []ranked) {
	slices.SortFunc(list, func(a, b ranked) int {
		if a.score != b.score {
			return cmp.Compare(b.score, a.score)
		}
		return int(a.index - b.index)
	})
}

// separatePaths starts from each promising row, and adds rows that eliminate the continuous columns
// farthest from their bounds until the sum gives a cut (Marchand and Wolsey 2001).
func (s *Separator) separatePaths() {
	p := &s.paths
	s.rankRows()
	for _, start := range p.starts {
		if s.exhausted() {
			return
		}
		found := s.followPath(start.index)
		if i := int(start.index); i < s.ModelRows {
			if p.failures[i]++; found {
				p.failures[i] = 0
			}
		}
	}
}

// rankRows lists the rows to start from and those to eliminate with.
func (s *Separator) rankRows() {
	const maxStartSlack = 0.1
	p := &s.paths
	if p.tight == nil {
		p.tight, p.failures = make([][]entry, s.columns), make([]int, s.ModelRows)
	}
	for j := range p.tight {
		p.tight[j] = p.tight[j][:0]
	}
	p.starts = p.starts[:0]
	for i := range int32(len(s.rows)) {
		r, slack := &s.rows[i], s.slack(s.columns+i)
		if !(slack <= maxStartSlack*r.norm) || len(r.Index) > s.maxLength() || s.isVariableBound(r) {
			continue
		}
		var promise float64
		for k, j := range r.Index {
			if !s.integer[j] && slack <= tolerance && r.Coef[k] != 0 {
				p.tight[j] = append(p.tight[j], entry{i, r.Coef[k]})
			}
			promise += s.promise(j)
		}
		s.spend(10 + 2*len(r.Index))
		if promise > tolerance && s.isDue(i) {
			p.starts = append(p.starts, ranked{i, s.startScore(i, promise)})
		}
	}
	sortBestFirst(p.starts)
}

// isDue lets a row start fewer paths, the more have failed.
func (s *Separator) isDue(i int32) bool {
	failures := 1
	if int(i) < s.ModelRows {
		failures = s.paths.failures[i]
	}
	return scatter(i, -s.round)*float64(1+failures) < 1
}

func (s *Separator) startScore(i int32, promise float64) float64 {
	score := promise / float64(len(s.rows[i].Index))
	if s.Duals[i] != 0 {
		score *= 2
	}
	if int(i) >= s.ModelRows {
		return score / 4
	}
	return math.Ldexp(score, -s.paths.failures[i])
}

func (s *Separator) isVariableBound(r *row) bool {
	return len(r.Index) == 2 && s.integer[r.Index[0]] != s.integer[r.Index[1]] &&
		(s.isBinary(r.Index[0]) || s.isBinary(r.Index[1]))
}

// promise is the fractionality that a column brings to a knapsack.
func (s *Separator) promise(j int32) (sum float64) {
	if s.integer[j] {
		return fractionality(s.value[j])
	}
	for side := range s.bounds[j] {
		if b := &s.bounds[j][side]; b.slope != 0 {
			sum += fractionality(s.value[b.y])
		}
	}
	return sum
}

func (s *Separator) followPath(start int32) bool {
	const maxRows = 6
	s.equation.reset(len(s.box))
	s.aggregate(start, 1)
	for rows := 1; ; rows++ {
		forward, backward := s.cutEquation(1), s.cutEquation(-1)
		if forward || backward {
			return true
		}
		if rows == maxRows || !s.eliminate() {
			return false
		}
	}
}

// eliminate adds a row that cancels the continuous column that costs the cut most, if it can.
func (s *Separator) eliminate() bool {
	best, farthest := entry{index: -1}, tolerance
	for _, t := range s.equation.terms {
		j := t.variable
		if j >= s.columns || s.integer[j] {
			continue
		}
		distance := t.coef.Mag() * min(s.bounds[j][0].distance, s.bounds[j][1].distance, 1e9)
		if distance <= farthest {
			continue
		}
		if e, ok := s.chooseRow(j, t.coef.Lo); ok {
			best, farthest = e, distance
		}
	}
	s.spend(len(s.equation.terms))
	if best.index >= 0 {
		s.aggregate(best.index, best.coef)
	}
	return best.index >= 0
}

// chooseRow gives an unused row and the weight with which it cancels coef·x[j]. It prefers short
// rows of the model, and varies from round to round.
func (s *Separator) chooseRow(j int32, coef float64) (chosen entry, ok bool) {
	const maxWeight = 1e4
	least := infinity
	for _, e := range s.paths.tight[j] {
		weight := -coef / e.coef
		if s.equation.place[s.columns+e.index] != 0 || math.Abs(weight) > maxWeight || math.Abs(weight) < 1/maxWeight {
			continue
		}
		cost := float64(len(s.rows[e.index].Index)) * (1 + scatter(e.index, s.round))
		if int(e.index) >= s.ModelRows {
			cost *= 2
		}
		if cost < least {
			chosen, least = entry{e.index, weight}, cost
		}
	}
	s.spend(2 * len(s.paths.tight[j]))
	return chosen, least < infinity
}

// scatter is a number in [0, 1) that looks random.
func scatter(index int32, round int) float64 {
	h := (uint32(index) + uint32(round)*0x85ebca6b) * 0x9e3779b1
	return float64((h^h>>15)*0xc2b2ae35) * 0x1p-32
}
