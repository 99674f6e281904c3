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

	// A large front is eliminated in panels. Pivots come from the rows before panelEnd, and update only those at once.
	// The other rows get the updates of all pivots from flushed on together, which keeps them in the cache.
	panelEnd, flushed int
	// unscaled has the rows of those pivots as they were before they became multipliers.
	unscaled []float64
}

// panelWidth is the number of rows by which a panel advances, in a front whose order is at least leastPanelled.
const panelWidth, leastPanelled = 24, 48

// begin starts the elimination of an assembled front.
func (f *front) begin() {
	f.done, f.candidate, f.flushed, f.panelEnd = 0, 0, 0, len(f.indices)
	if len(f.indices) >= leastPanelled && f.summed >= 4 {
		f.panelEnd = min(panelWidth, f.summed)
	}
	f.unscaled = f.unscaled[:0]
}

// pivotsEnd is the end of the rows that may be the next pivot.
func (f *front) pivotsEnd() int { return min(f.panelEnd, f.summed) }

// eliminateNext eliminates one stable pivot of order 1 or 2, and reports whether there was one.
func (f *front) eliminateNext(out *factor, operations *int64) bool {
	for !f.eliminateInPanel(out, operations) {
		if *operations += f.flush(); f.panelEnd >= f.summed {
			return false
		}
		f.candidate, f.panelEnd = f.panelEnd, min(f.panelEnd+max(panelWidth, f.panelEnd-f.done), f.summed)
	}
	return true
}

// flush updates the rows beyond the panel.
func (f *front) flush() (operations int64) {
	n := len(f.indices)
	for i := f.panelEnd; i < n; i++ {
		target, p := f.row(i)[i:], f.flushed
		for ; p+4 <= f.done; p += 4 {
			if m := [4]float64{f.entries[p*n+i], f.entries[(p+1)*n+i], f.entries[(p+2)*n+i], f.entries[(p+3)*n+i]}; m != [4]float64{} {
				subtractFour(target, &m, f.unscaled[(p-f.flushed)*n+i:], n)
				operations += int64(24 + len(target))
			}
		}
		for ; p < f.done; p++ {
			if multiplier := f.entries[p*n+i]; multiplier != 0 {
				operations += subtract(target, multiplier, f.unscaled[(p-f.flushed)*n+i:][:len(target)])
			}
		}
	}
	f.flushed, f.unscaled = f.done, f.unscaled[:0]
	return operations
}

// keepUnscaled saves the rows of the next pivots for the flush.
func (f *front) keepUnscaled(pivots int) {
	if n := len(f.indices); f.panelEnd < n {
		f.unscaled = append(f.unscaled, f.entries[f.done*n:(f.done+pivots)*n]...)
	}
}

// negligible is the magnitude below which a pivot counts as zero.
const negligible = 1e-40

func (f *front) row(k int) []float64 { return f.entries[k*len(f.indices):][:len(f.indices)] }

func (f *front) at(i, j int) *float64 { return &f.entries[min(i, j)*len(f.indices)+max(i, j)] }

func (f *front) eliminateInPanel(out *factor, operations *int64) bool {
	left := len(f.indices) - f.done
	for range f.pivotsEnd() - f.done {
		if f.candidate < f.done || f.candidate >= f.pivotsEnd() {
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
	for l := f.done; l < f.pivotsEnd(); l++ {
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
	f.keepUnscaled(1)
	for i := f.done + 1; i < len(row); i++ {
		multiplier := row[i] * inverse
		if multiplier != 0 && i < f.panelEnd {
			operations += subtract(f.row(i)[i:], multiplier, row[i:])
		}
		row[i] = multiplier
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
	f.keepUnscaled(2)
	for i := k + 2; i < len(first); i++ {
		p, q := a*first[i]+b*second[i], b*first[i]+c*second[i]
		if (p != 0 || q != 0) && i < f.panelEnd {
			operations += subtract(f.row(i)[i:], p, first[i:]) + subtract(f.row(i)[i:], q, second[i:])
		}
		first[i], second[i] = p, q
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
