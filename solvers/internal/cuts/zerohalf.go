package cuts

import (
	"iter"
	"math"
	"math/bits"
)

const (
	maxParityRows, maxZeroHalfCuts = 1000, 100
	// maxParitySlack is the total slack below which a sum of rows gives a cut worth having.
	maxParitySlack = 0.9
)

type bitset []uint64

func words(size int) int { return (size + 63) / 64 }

func (b bitset) set(i int)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }

// members yields the set's members in rising order.
func (b bitset) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// first is the least member, or -1.
func (b bitset) first() int {
	for i := range b.members() {
		return i
	}
	return -1
}

// paritySystem is the integer rows modulo 2, with each variable measured from its nearer bound.
// A parity row has a bit for each of the variables, and a last one for an odd right-hand side.
type paritySystem struct {
	// variables are the columns that are not at a bound, farthest first, and then the rows, tightest
	// first. The scores are their slacks.
	variables []ranked
	columns   int
	bit       map[int32]int // of each column among the variables
}

// separateZeroHalf looks for sums of integer rows with an odd right-hand side, whose odd variables
// have a total slack below 1. Half of such a sum, rounded down, is violated (Caprara and Fischetti
// 1996). Gaussian elimination modulo 2 removes the columns with the most slack first.
func (s *Separator) separateZeroHalf() {
	p := s.newParitySystem()
	pivots := make([]bitset, p.columns)
	limit := len(s.candidates) + maxZeroHalfCuts
	for k := p.columns; k < len(p.variables) && !s.exhausted() && len(s.candidates) < limit; k++ {
		sum := s.parityRow(p, k)
		for offered := false; ; {
			if !offered && p.isViolated(sum) {
				offered = true
				s.offerZeroHalf(p, sum)
			}
			lead := sum.first()
			if lead >= p.columns {
				break
			}
			if pivots[lead] == nil {
				pivots[lead] = sum
				break
			}
			for w, word := range pivots[lead] {
				sum[w] ^= word
			}
			s.spend(5 + len(sum)/2)
		}
	}
}

func (s *Separator) newParitySystem() *paritySystem {
	var rows []ranked
	for v := s.columns; int(v) < len(s.box); v++ {
		if slack := s.slack(v); s.integer[v] && slack < maxParitySlack {
			rows = append(rows, ranked{v, -slack - 1e-4*scatter(v, s.round)*float64(len(s.rows[v-s.columns].Index))})
		}
	}
	sortBestFirst(rows)
	rows = rows[:min(len(rows), maxParityRows)]
	p := &paritySystem{bit: map[int32]int{}}
	for k, r := range rows {
		rows[k].score = s.slack(r.index)
		for _, j := range s.rows[r.index-s.columns].Index {
			if s.slack(j) > tolerance && p.bit[j] == 0 {
				p.bit[j], p.variables = 1, append(p.variables, ranked{j, s.slack(j)})
			}
		}
		s.spend(20 + 3*len(s.rows[r.index-s.columns].Index))
	}
	sortBestFirst(p.variables)
	for k, column := range p.variables {
		p.bit[column.index] = k
	}
	p.columns, p.variables = len(p.variables), append(p.variables, rows...)
	return p
}

// parityRow is the equation of the system's variable k.
func (s *Separator) parityRow(p *paritySystem, k int) bitset {
	v := p.variables[k].index
	r := &s.rows[v-s.columns]
	sum := make(bitset, words(len(p.variables)+1))
	sum.set(k)
	side := s.nearerBound(v)
	for n, j := range r.Index {
		if !isOdd(r.Coef[n] / r.unit) {
			continue
		}
		if side += s.nearerBound(j); s.slack(j) > tolerance {
			sum.set(p.bit[j])
		}
	}
	if isOdd(side) {
		sum.set(len(p.variables))
	}
	s.spend(10 + 3*len(r.Index))
	return sum
}

func (s *system) nearerBound(v int32) float64 {
	if s.nearsUpper(v) {
		return s.box[v].Hi
	}
	return s.box[v].Lo
}

func isOdd(v float64) bool { return math.Abs(v) < 1e15 && int64(v)&1 != 0 }

func (p *paritySystem) isViolated(sum bitset) bool {
	if !sum.has(len(p.variables)) {
		return false
	}
	var slack float64
	for k := range sum.members() {
		if k == len(p.variables) || slack >= maxParitySlack {
			break
		}
		slack += p.variables[k].score
	}
	return slack < maxParitySlack
}

func (s *Separator) offerZeroHalf(p *paritySystem, sum bitset) {
	s.equation.reset(len(s.box))
	for k := range sum.members() {
		if k < p.columns || k == len(p.variables) {
			continue
		}
		if v := p.variables[k].index; s.nearsUpper(v) {
			s.aggregate(v-s.columns, 1)
		} else {
			s.aggregate(v-s.columns, -1)
		}
	}
	if s.substituteBounds(1) {
		s.offerMIR(2)
	}
}
