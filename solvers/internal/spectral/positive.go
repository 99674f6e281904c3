package spectral

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// spareVectors is the number of eigenvectors that are followed beyond those with positive values.
const spareVectors = 2

// Projector estimates the positive parts of matrices that change slowly and have few positive eigenvalues. Each call makes one
// Rayleigh–Ritz step on the last eigenvectors and their residuals (after Rontsis, Goulart and Nakatsukasa 2022).
type Projector struct {
	Eigen
	basis, images, small []float64
	order                []int
}

// SubtractPositive takes the positive part out of the n×n matrix a. It is given the vectors that it has returned
// for the last such matrix, or none, and overwrites them.
func (p *Projector) SubtractPositive(a []float64, n int, vectors []float64) []float64 {
	k := len(vectors) / n
	whole := k == 0 || 3*k > n
	if whole {
		p.Decompose(a, n, true)
	} else {
		p.ritz(a, n, vectors)
	}
	p.order = p.order[:0]
	rank := 0
	for i, value := range p.Values {
		if p.order = append(p.order, i); value > 0 {
			rank++
		}
	}
	slices.SortFunc(p.order, func(i, j int) int { return cmp.Compare(p.Values[j], p.Values[i]) })
	p.order = p.order[:min(rank+spareVectors, len(p.order))]
	vectors = reuse.Zeroed(vectors, len(p.order)*n)
	for place, i := range p.order {
		v := vectors[place*n:][:n]
		if whole {
			copy(v, p.Vector(i))
		} else {
			for j, weight := range p.Vector(i) {
				floats.AddScaled(v, weight, p.basis[j*n:][:n])
			}
		}
		for j := 0; j < n && place < rank; j++ {
			floats.AddScaled(a[j*n:][:n], -p.Values[i]*v[j], v)
		}
	}
	p.Operations += int64(n * (rank*n + 2*k*k) / 2)
	return vectors
}

// ritz decomposes a within the span of some vectors and their images.
func (p *Projector) ritz(a []float64, n int, vectors []float64) {
	k := len(vectors) / n
	p.basis, p.images = p.basis[:0], slices.Grow(p.images[:0], 2*k*n)
	for i := range k {
		p.extend(a, vectors[i*n:][:n])
	}
	for i := range len(p.basis) / n {
		p.extend(a, p.images[i*n:][:n])
	}
	m := len(p.basis) / n
	p.small = reuse.Zeroed(p.small, m*m)
	for i := range m {
		for j := range i + 1 {
			p.small[i*m+j] = floats.Dot(p.basis[i*n:][:n], p.images[j*n:][:n])
		}
	}
	p.Operations += int64(m * n * (n + 3*m) / 2)
	if p.Values = p.Values[:0]; m > 0 {
		p.Decompose(p.small, m, true)
	}
}

// extend adds to the basis the part of v that is orthogonal to it, unless that is lost in rounding.
func (p *Projector) extend(a, v []float64) {
	const lost, cancelled = 1e-20, 1e-4 // shares of the squared length
	n, end := len(v), len(p.basis)
	p.basis = append(p.basis, v...)
	w, first := p.basis[end:], floats.Dot(v, v)
	length := first
	for before := math.Inf(1); length < cancelled*before && length > lost*first; {
		for start := 0; start < end; start += n {
			floats.AddScaled(w, -floats.Dot(w, p.basis[start:][:n]), p.basis[start:][:n])
		}
		before, length = length, floats.Dot(w, w)
	}
	if !(length > lost*first) {
		p.basis = p.basis[:end]
		return
	}
	floats.Scale(1/math.Sqrt(length), w)
	for i := range n {
		p.images = append(p.images, floats.Dot(a[i*n:][:n], w))
	}
}
