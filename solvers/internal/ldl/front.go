package ldl

import (
	"math"

	"gonum.org/v1/gonum/blas/gonum"
)

// front is a dense symmetric matrix, held in the upper triangle of a square stored by rows.
// Its first rows are done, those up to summed may be pivots, and the rest are the border.
type front struct {
	indices      []int32
	entries      []float64
	done, summed int
	candidate    int // where the search for a pivot goes on, so that failures are retried last
	threshold    float64
}

// negligible is the magnitude below which a pivot counts as zero.
const negligible = 1e-40

func (f *front) row(k int) []float64 { return f.entries[k*len(f.indices):][:len(f.indices)] }

func (f *front) at(i, j int) *float64 { return &f.entries[min(i, j)*len(f.indices)+max(i, j)] }

// eliminateNext eliminates one stable pivot of order 1 or 2, and reports whether there was one.
func (f *front) eliminateNext(out *factor, operations *int64) bool {
	left := len(f.indices) - f.done
	for range f.summed - f.done {
		if f.candidate < f.done || f.candidate >= f.summed {
			f.candidate = f.done
		}
		k := f.candidate
		f.candidate++
		*operations += int64(20 + 4*left)
		largest := f.largestBeside(k, k)
		if d := math.Abs(*f.at(k, k)); d > negligible && d >= f.threshold*largest {
			f.swap(f.done, k)
			*operations += f.eliminateSingle(out)
			return true
		}
		if l := f.partner(k); l != none && f.stablePair(k, l) {
			f.swap(f.done, min(k, l))
			f.swap(f.done+1, max(k, l))
			*operations += f.eliminatePair(out)
			return true
		}
	}
	return false
}

// largestBeside is the largest magnitude left in row k, outside the columns k and skip.
func (f *front) largestBeside(k, skip int) float64 {
	largest, n := 0.0, len(f.indices)
	for i := f.done; i < k; i++ {
		if a := math.Abs(f.entries[i*n+k]); a > largest && i != skip {
			largest = a
		}
	}
	for j, v := range f.row(k)[k+1:] {
		if a := math.Abs(v); a > largest && k+1+j != skip {
			largest = a
		}
	}
	return largest
}

// partner is the possible pivot that k is most strongly coupled to, or none.
func (f *front) partner(k int) int {
	best, largest := none, negligible
	for l := f.done; l < f.summed; l++ {
		if a := math.Abs(*f.at(k, l)); a > largest && l != k {
			best, largest = l, a
		}
	}
	return best
}

func (f *front) stablePair(k, l int) bool {
	a, b, c := *f.at(k, k), *f.at(k, l), *f.at(l, l)
	determinant := math.Abs(a*c - b*b)
	a, b, c = math.Abs(a), math.Abs(b), math.Abs(c)
	inK, inL := f.largestBeside(k, l), f.largestBeside(l, k)
	return determinant > 1e-3*b*b && f.threshold*max(c*inK+b*inL, b*inK+a*inL) <= determinant
}

// swap exchanges the rows and columns k ≤ l.
func (f *front) swap(k, l int) {
	if k == l {
		return
	}
	f.indices[k], f.indices[l] = f.indices[l], f.indices[k]
	*f.at(k, k), *f.at(l, l) = *f.at(l, l), *f.at(k, k)
	for i := range f.indices {
		if i != k && i != l {
			a, b := f.at(i, k), f.at(i, l)
			*a, *b = *b, *a
		}
	}
}

func (f *front) eliminateSingle(out *factor) (operations int64) {
	row := f.row(f.done)
	inverse := 1 / row[f.done]
	for i := f.done + 1; i < len(row); i++ {
		if row[i] != 0 {
			multiplier := row[i] * inverse
			operations += subtract(f.row(i)[i:], multiplier, row[i:])
			row[i] = multiplier
		}
	}
	if inverse < 0 {
		out.negative++
	}
	f.record(out, inverse, 0)
	return operations
}

func (f *front) eliminatePair(out *factor) (operations int64) {
	k := f.done
	first, second := f.row(k), f.row(k+1)
	determinant := first[k]*second[k+1] - first[k+1]*first[k+1]
	a, b, c := second[k+1]/determinant, -first[k+1]/determinant, first[k]/determinant
	for i := k + 2; i < len(first); i++ {
		if first[i] != 0 || second[i] != 0 {
			p, q := a*first[i]+b*second[i], b*first[i]+c*second[i]
			operations += subtract(f.row(i)[i:], p, first[i:]) + subtract(f.row(i)[i:], q, second[i:])
			first[i], second[i] = p, q
		}
	}
	if determinant < 0 {
		out.negative++
	} else if a < 0 {
		out.negative += 2
	}
	first[k+1] = 0
	f.record(out, a, b)
	f.record(out, c, 0)
	return operations
}

func (f *front) record(out *factor, diagonal, coupling float64) {
	out.pivots = append(out.pivots, pivot{int32(len(out.indices) + f.done), int32(len(f.indices) - f.done - 1), diagonal, coupling})
	f.done++
}

// subtract takes multiplier·x from y, and returns its effort.
func subtract(y []float64, multiplier float64, x []float64) int64 {
	const worthAssembly = 24
	if len(x) >= worthAssembly {
		gonum.Implementation{}.Daxpy(len(x), -multiplier, x, 1, y, 1)
		return int64(worthAssembly + len(x))
	}
	y = y[:len(x)]
	for k, v := range x {
		y[k] -= multiplier * v
	}
	return int64(6 + 2*len(x))
}
