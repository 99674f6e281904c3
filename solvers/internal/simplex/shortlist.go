package simplex

import (
	"math"
	"slices"
)

// A scan of more suspects than this makes a shortlist.
const shortlistFrom = 600

// shortlist spares a large LP the scan of all its violated variables at each pivot. It holds those with the best scores at
// the last full scan, and those that have moved since. While one of them reaches the threshold, no other can be better.
type shortlist struct {
	active    bool
	threshold float64
	variables []int32
	listed    bitset
	sample    []float64
}

func (l *shortlist) add(v int32) {
	if l.active && !l.listed.has(v) {
		l.listed.add(v)
		l.variables = append(l.variables, v)
	}
}

// score is the squared miss of a variable over its weight, or 0 if it is within its bounds.
func (s *Solver) score(v int32) float64 {
	x, b := s.value[v], s.bounds[v]
	miss := -min(x-b.Lo, b.Hi-x)
	switch {
	case miss <= s.tolerance[v]*s.run.leniency:
		return 0
	case b.Lo == b.Hi:
		return fixedPreference * miss * miss / s.weight[v]
	}
	return miss * miss / s.weight[v]
}

// makeShortlist takes about the square root of the suspects, which balances its scans against the full ones.
func (s *Solver) makeShortlist() {
	const sampleEvery = 8
	l := &s.shortlist
	l.sample = l.sample[:0]
	count := 0
	for w, word := range s.suspects {
		for ; word != 0; word &= word - 1 {
			if v := lowest(w, word); count%sampleEvery == 0 {
				l.sample = append(l.sample, s.score(v))
			}
			count++
		}
	}
	length := 4 * int(math.Sqrt(float64(count)))
	slices.Sort(l.sample)
	l.active, l.variables, l.listed = true, l.variables[:0], resized(l.listed, len(s.suspects))
	l.threshold = max(l.sample[max(len(l.sample)-1-length/sampleEvery, 0)], math.SmallestNonzeroFloat64)
	clear(l.listed)
	for w, word := range s.suspects {
		for ; word != 0; word &= word - 1 {
			v := lowest(w, word)
			if score := s.score(v); score > l.threshold || score == l.threshold && len(l.variables) < length {
				l.add(v)
			}
		}
	}
	s.spend(10 * count)
}

// chooseFromShortlist gives none if the list is used up.
func (s *Solver) chooseFromShortlist() int32 {
	l, best, bestScore := &s.shortlist, none, 0.0
	kept := l.variables[:0]
	for _, v := range l.variables {
		score := s.score(v)
		if !(score >= l.threshold) {
			l.listed.remove(v)
			continue
		}
		if kept = append(kept, v); score > bestScore {
			best, bestScore = v, score
		}
	}
	s.spend(4 * len(l.variables))
	l.variables, l.active = kept, best != none
	return best
}
