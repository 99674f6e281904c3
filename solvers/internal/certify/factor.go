package certify

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// A pivot is at least this share of the largest entry left in its row.
	pivotThreshold = 0.1
	// A row depends on the earlier ones if elimination leaves less than this share of it.
	rankTolerance = 1e-9
)

// factor is the sparse LU factorization of a wide matrix, a row at a time. It drops the rows that
// depend on earlier ones, and picks a column for each of the others, which makes a regular square
// matrix A. Rows and columns of A are numbered by pivot.
type factor struct {
	pivots  []pivot
	pivotOf []int32 // by column, or -1
	// count is the number of rows still to come that have each column. Rare columns make little fill.
	count []int32

	work    []float64 // by column; zero between uses
	touched []int32
	pending bitset // of pivots
}

type pivot struct {
	column   int32
	diagonal float64
	lower    []entry // by earlier pivot
	upper    []entry // by column
}

// newFactor prepares for the given rows, which are to be added in any order.
func newFactor(columns int, rows [][]entry) *factor {
	f := &factor{
		pivotOf: make([]int32, columns), count: make([]int32, columns),
		work: make([]float64, columns), pending: make(bitset, len(rows)/64+1),
	}
	for j := range f.pivotOf {
		f.pivotOf[j] = -1
	}
	for _, row := range rows {
		for _, e := range row {
			f.count[e.index]++
		}
	}
	return f
}

// frontalOrder sorts some rows of a matrix for little fill: the next is always one that brings in the fewest new columns.
func frontalOrder(rows []int, matrix [][]entry, columns int) (order []int) {
	users, fresh := make([][]int, columns), make([]int, len(matrix))
	buckets := make([][]int, columns+1) // by the number of new columns, with stale entries
	for _, i := range slices.Backward(rows) {
		fresh[i] = len(matrix[i])
		buckets[fresh[i]] = append(buckets[fresh[i]], i)
		for _, e := range matrix[i] {
			users[e.index] = append(users[e.index], i)
		}
	}
	for least := 0; len(order) < len(rows); {
		last := len(buckets[least]) - 1
		if last < 0 {
			least++
			continue
		}
		i := buckets[least][last]
		if buckets[least] = buckets[least][:last]; fresh[i] != least {
			continue
		}
		order, fresh[i] = append(order, i), -1
		for _, e := range matrix[i] {
			for _, user := range users[e.index] {
				if fresh[user]--; fresh[user] >= 0 {
					buckets[fresh[user]], least = append(buckets[fresh[user]], user), min(least, fresh[user])
				}
			}
			users[e.index] = nil
		}
	}
	return order
}

// add reports whether a row, whose largest entry is 1, is independent of the earlier ones.
func (f *factor) add(row []entry) bool {
	for _, e := range row {
		f.count[e.index]--
	}
	p, growth, largest := pivot{lower: f.eliminate(row, nil)}, 1.0, 0.0
	for _, e := range p.lower {
		growth = max(growth, math.Abs(e.value*f.pivots[e.index].diagonal))
	}
	for _, j := range f.touched {
		if v := f.work[j]; math.Abs(v) > 1e-17*growth {
			p.upper, largest = append(p.upper, entry{j, v}), max(largest, math.Abs(v))
		}
		f.work[j] = 0
	}
	if !(largest > rankTolerance*growth) {
		return false
	}
	best := -1
	for k, e := range p.upper {
		if math.Abs(e.value) >= pivotThreshold*largest && (best < 0 || f.prefers(e, p.upper[best])) {
			best = k
		}
	}
	last := len(p.upper) - 1
	p.column, p.diagonal = p.upper[best].index, p.upper[best].value
	p.upper[best], p.upper = p.upper[last], p.upper[:last]
	f.pivotOf[p.column], f.pivots = int32(len(f.pivots)), append(f.pivots, p)
	return true
}

func (f *factor) prefers(a, b entry) bool {
	if f.count[a.index] != f.count[b.index] {
		return f.count[a.index] < f.count[b.index]
	}
	return math.Abs(a.value) > math.Abs(b.value)
}

// eliminate clears the pivot columns of a row with the rows of U, and appends the multipliers.
// It leaves the rest of the row in work, at the columns in touched.
func (f *factor) eliminate(row, multipliers []entry) []entry {
	f.touched = f.touched[:0]
	scatter := func(entries []entry, weight float64) {
		for _, e := range entries {
			if k := f.pivotOf[e.index]; k >= 0 {
				f.pending.add(k)
			} else if f.work[e.index] == 0 {
				f.touched = append(f.touched, e.index)
			}
			f.work[e.index] += weight * e.value
		}
	}
	scatter(row, 1)
	for k := f.pending.takeFirst(0); k >= 0; k = f.pending.takeFirst(k) {
		p := &f.pivots[k]
		multiplier := f.work[p.column] / p.diagonal
		if f.work[p.column] = 0; math.Abs(multiplier) > negligible {
			multipliers = append(multipliers, entry{k, multiplier})
			scatter(p.upper, -multiplier)
		}
	}
	return multipliers
}

// negligible is where a decaying solution is cut off, which keeps the inverse of a band matrix sparse.
const negligible = 1e-30

// finish drops the columns without a pivot, after the last add.
func (f *factor) finish() {
	for k := range f.pivots {
		p := &f.pivots[k]
		kept := p.upper[:0]
		for _, e := range p.upper {
			if f.pivotOf[e.index] >= 0 {
				kept = append(kept, e)
			}
		}
		p.upper = kept
	}
}

// solve overwrites b with A⁻¹b.
func (f *factor) solve(b []float64) {
	for k := range f.pivots {
		for _, e := range f.pivots[k].lower {
			b[k] -= e.value * b[e.index]
		}
	}
	for k := len(f.pivots) - 1; k >= 0; k-- {
		p := &f.pivots[k]
		for _, e := range p.upper {
			b[k] -= e.value * b[f.pivotOf[e.index]]
		}
		b[k] /= p.diagonal
	}
}

// inverseRow is row k of A⁻¹, in the memory of buffer. Its cost follows the number of its nonzeros.
func (f *factor) inverseRow(k int, buffer []entry) []entry {
	scatter := func(entries []entry, weight float64) {
		for _, e := range entries {
			f.pending.add(e.index)
			f.work[e.index] += weight * e.value
		}
	}
	row := f.eliminate([]entry{{f.pivots[k].column, 1}}, buffer[:0])
	scatter(row, 1)
	row = row[:0]
	for i := f.pending.takeLast(int32(len(f.pivots))); i >= 0; i = f.pending.takeLast(i) {
		v := f.work[i]
		if f.work[i] = 0; math.Abs(v) > negligible {
			row = append(row, entry{i, v})
			scatter(f.pivots[i].lower, -v)
		}
	}
	return row
}

type bitset []uint64

func (s bitset) add(k int32) { s[k>>6] |= 1 << (k & 63) }

// takeFirst removes the least member, which is not below from, or gives -1.
func (s bitset) takeFirst(from int32) int32 {
	for w := int(from >> 6); w < len(s); w++ {
		if word := s[w]; word != 0 {
			s[w] &= word - 1
			return int32(w<<6 + bits.TrailingZeros64(word))
		}
	}
	return -1
}

// takeLast removes the greatest member, which is not above from, or gives -1.
func (s bitset) takeLast(from int32) int32 {
	for w := int(from >> 6); w >= 0; w-- {
		if s[w] != 0 {
			bit := bits.Len64(s[w]) - 1
			s[w] &^= 1 << bit
			return int32(w<<6 + bit)
		}
	}
	return -1
}
