// Package spectral has the dense symmetric eigenvalue routines of the semidefinite bounds. They work on small matrices, stored
// by rows, millions of times, so they keep their memory and pass over rows alone. Only LeastEigenvalue proves anything.
package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

const roundoff = 0x1p-53

// Eigen decomposes symmetric matrices by Householder's reduction and the implicit QL method (Golub and Van Loan, section 8.3).
type Eigen struct {
	// Values are in no order. Row k of Vectors belongs to value k.
	Values, Vectors []float64
	// Operations counts the multiplications so far.
	Operations int64

	n                       int
	work, beside, reflected []float64
}

// Decompose finds the eigenvalues of the n×n matrix a, and its eigenvectors if they are wanted.
func (e *Eigen) Decompose(a []float64, n int, vectors bool) {
	e.n, e.work = n, append(e.work[:0], a[:n*n]...)
	e.Values, e.beside, e.reflected = reuse.Zeroed(e.Values, n), reuse.Zeroed(e.beside, n), reuse.Zeroed(e.reflected, n)
	e.tridiagonalize()
	e.Operations += int64(n * n * (n + 60))
	if e.Vectors = e.Vectors[:0]; vectors {
		e.accumulate()
		e.Operations += int64(5 * n * n * n)
	}
	for l := range n {
		for sweeps := 0; sweeps < 60 && e.sweep(l); {
			sweeps++
		}
	}
}

// Vector is the eigenvector of value k.
func (e *Eigen) Vector(k int) []float64 { return e.Vectors[k*e.n:][:e.n] }

// tridiagonalize works on the lower triangle. It leaves in row i the vector u of the reflection I − u·uᵀ that has cleared the row.
func (e *Eigen) tridiagonalize() {
	n, a := e.n, e.work
	for i := n - 1; i > 0; i-- {
		u, p := a[i*n:][:i], e.reflected[:i]
		e.Values[i] = a[i*n+i]
		norm := math.Copysign(math.Sqrt(floats.Dot(u, u)), u[i-1])
		if math.Abs(norm) < 1e-150 {
			clear(u)
			continue
		}
		e.beside[i-1] = -norm
		u[i-1] += norm
		floats.Scale(1/math.Sqrt(norm*u[i-1]), u)
		for j, uj := range u {
			row, sum := a[j*n:][:j], a[j*n+j]*uj
			p, u := p[:len(row)], u[:len(row)]
			for k, v := range row {
				sum += v * u[k]
				p[k] += v * uj
			}
			e.reflected[j] = sum
		}
		floats.AddScaled(p, -floats.Dot(u, p)/2, u)
		for j, uj := range u {
			row, pj := a[j*n:][:j+1], p[j]
			p, u := p[:len(row)], u[:len(row)]
			for k := range row {
				row[k] -= uj*p[k] + pj*u[k]
			}
		}
	}
	e.Values[0] = a[0]
}

// accumulate multiplies the reflections.
func (e *Eigen) accumulate() {
	n := e.n
	e.Vectors = reuse.Zeroed(e.Vectors, n*n)
	for i := range n {
		e.Vectors[i*n+i] = 1
		u := e.work[i*n:][:i]
		for j := range i {
			row := e.Vectors[j*n:][:i]
			floats.AddScaled(row, -floats.Dot(row, u), u)
		}
	}
}

// sweep is one QL step with Wilkinson's shift. It reports false once value l has converged.
func (e *Eigen) sweep(l int) bool {
	d, b, m := e.Values, e.beside, l
	for m < e.n-1 && math.Abs(b[m]) > roundoff*(math.Abs(d[m])+math.Abs(d[m+1]))+1e-150 {
		m++
	}
	if m == l {
		return false
	}
	g := (d[l+1] - d[l]) / (2 * b[l])
	g = d[m] - d[l] + b[l]/(g+math.Copysign(math.Sqrt(g*g+1), g))
	sin, cos, moved := 1.0, 1.0, 0.0
	for i := m - 1; i >= l; i-- {
		f, h := sin*b[i], cos*b[i]
		r := math.Sqrt(f*f + g*g)
		if b[i+1] = r; r == 0 {
			d[i+1], b[m] = d[i+1]-moved, 0
			return true
		}
		sin, cos, g = f/r, g/r, d[i+1]-moved
		r = (d[i]-g)*sin + 2*cos*h
		moved = sin * r
		d[i+1], g = g+moved, cos*r-h
		if len(e.Vectors) > 0 {
			rotate(e.Vector(i), e.Vector(i+1), sin, cos)
		}
	}
	d[l], b[l], b[m] = d[l]-moved, g, 0
	return true
}

func rotate(x, y []float64, sin, cos float64) {
	y = y[:len(x)]
	for k, v := range x {
		x[k], y[k] = cos*v-sin*y[k], sin*v+cos*y[k]
	}
}
