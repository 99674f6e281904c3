package simplex

import (
	"math"
	"math/bits"
)

// entry is a nonzero of a sparse vector.
type entry struct {
	index int32
	twin  int32 // in the matrix, the place of the same nonzero in the transposed copy
	value float64
}

func dot(entries []entry, dense []float64) float64 {
	var sum float64
	for _, e := range entries {
		sum += e.value * dense[e.index]
	}
	return sum
}

func largest(entries []entry) float64 {
	var size float64
	for _, e := range entries {
		if a := math.Abs(e.value); a > size {
			size = a
		}
	}
	return size
}

// oneIf lets hot loops count where a branch could not be predicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// larger is max for numbers that are not negative, and faster.
func larger(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// bitset is a set of indices.
type bitset []uint64

func (b bitset) add(i int32)      { b[i>>6] |= 1 << (i & 63) }
func (b bitset) has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }
func (b bitset) remove(i int32)   { b[i>>6] &^= 1 << (i & 63) }

func words(size int) int { return (size + 63) / 64 }

// lowest and highest give the extreme indices in word w of a bitset.
func lowest(w int, word uint64) int32  { return int32(w<<6 + bits.TrailingZeros64(word)) }
func highest(w int, word uint64) int32 { return int32(w<<6 + bits.Len64(word) - 1) }

// accumulator is a dense vector that knows where it may be nonzero. Walking its bitset visits
// the nonzeros in order, which makes triangular solves hypersparse without a depth-first search.
// Between uses it is all zero.
type accumulator struct {
	value   []float64
	touched bitset
}

func (a *accumulator) resize(size int) {
	a.value, a.touched = resized(a.value, size), resized(a.touched, words(size))
}

func (a *accumulator) add(i int32, v float64) {
	a.value[i] += v
	a.touched.add(i)
}

func (a *accumulator) addMultiple(factor float64, entries []entry) {
	value, touched := a.value, a.touched
	for _, e := range entries {
		value[e.index] += factor * e.value
		touched.add(e.index)
	}
}

// drain appends the entries larger than drop to out, and leaves the accumulator zero.
func (a *accumulator) drain(out []entry, drop float64) []entry {
	value := a.value
	for w, word := range a.touched {
		for ; word != 0; word &= word - 1 {
			i := lowest(w, word)
			if v := value[i]; math.Abs(v) > drop {
				out = append(out, entry{index: i, value: v})
			}
			value[i] = 0
		}
	}
	clear(a.touched)
	return out
}

// packed is a list of sparse vectors that grows and shrinks at its end.
type packed struct {
	start   []int32
	entries []entry
}

func (p *packed) reset()             { p.start, p.entries = append(p.start[:0], 0), p.entries[:0] }
func (p *packed) at(k int32) []entry { return p.entries[p.start[k]:p.start[k+1]] }
func (p *packed) finish()            { p.start = append(p.start, int32(len(p.entries))) }
func (p *packed) truncate(length int) {
	p.start, p.entries = p.start[:length+1], p.entries[:p.start[length]]
}

func (p *packed) push(i int32, v float64) { p.entries = append(p.entries, entry{index: i, value: v}) }

// transpose makes p the transpose of the square matrix q.
func (p *packed) transpose(q *packed) {
	size := len(q.start) - 1
	start, entries := resized(p.start, size+2), resized(p.entries, len(q.entries))
	clear(start)
	for _, e := range q.entries {
		start[e.index+2]++
	}
	var sum int32
	for i, count := range start {
		sum += count
		start[i] = sum
	}
	for k := range int32(size) {
		for _, e := range q.at(k) {
			entries[start[e.index+1]] = entry{index: k, value: e.value}
			start[e.index+1]++
		}
	}
	p.start, p.entries = start[:size+1], entries
}

// resized gives s the length size. It keeps all that s holds, also beyond its length.
func resized[S ~[]E, E any](s S, size int) S {
	if size > cap(s) {
		s = append(s[:cap(s)], make(S, size-cap(s))...)
	}
	return s[:size]
}

func fill[E any](s []E, v E) {
	for i := range s {
		s[i] = v
	}
}
